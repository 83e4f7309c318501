"""The methods that decompose a recording with no operator."""

import math
from dataclasses import replace
from pathlib import Path

from ..conditioning.initial_settings import choose_settings
from ..model import Decomposition, MuaptError, Progress, Recording, Settings, no_progress
from .catalogue import AUTO, PUBLISHED, Changes, package_of, settings_of


def decompose(
    recording: Recording,
    method: str = AUTO,
    *,
    settings: Changes | None = None,
    given: Decomposition | None = None,
    within_s: tuple[float, float] | None = None,
    checkpoint: Path | None = None,
    progress: Progress = no_progress,
) -> Decomposition:
    """Find the units and their firings. What an operator decided in `given` is kept.

    Only firings from the first time of `within_s` up to the second may change. A long run keeps
    its state in the file `checkpoint`, and resumes from it. The caller removes that file, once the
    result is safe. A published method starts from nothing, so it refuses decisions and a range.
    """
    chosen = settings_of(method, settings)
    recording.require_rate()
    whole_s = (0.0, recording.duration_s)
    within_s = _inside(recording, *(within_s or whole_s))
    decided = given is not None and _holds_decisions(given)
    if method == AUTO:
        if given and given.method in PUBLISHED and within_s == whole_s and not decided:
            given = None
        result = _run_own(recording, given, within_s, checkpoint, progress)
    elif within_s != whole_s:
        raise MuaptError(
            f"The method {method} decomposes only a whole record. "
            f"Leave out the range, or use the method {AUTO}."
        )
    elif decided:
        raise MuaptError(
            f"The method {method} starts from nothing, and would lose the operator's decisions. "
            f"Run it with --session NEW.muapt, or build on them with the method {AUTO}."
        )
    else:
        result = package_of(method).decompose(recording, chosen, progress)
    progress(1.0, "done")
    return replace(result, method=method)


def guided_settings(recording: Recording, method: str, changes: Changes | None = None) -> Settings:
    """Return the settings with which a method's guided scan starts."""
    chosen = settings_of(method, changes)
    if method == AUTO:
        return choose_settings(recording)
    if not hasattr(chosen, "for_scan"):
        raise MuaptError(
            f"The method {method} has no guided form. Leave out --guided, or choose lefever."
        )
    settings: Settings = chosen.for_scan(recording.rate_hz)
    return settings


def needs_compiling(method: str) -> bool:
    if method != AUTO:
        return False
    from ..matching.search.blocks import is_compiled  # numba is slow to import

    return not is_compiled()


def _run_own(
    recording: Recording,
    given: Decomposition | None,
    within_s: tuple[float, float],
    checkpoint: Path | None,
    progress: Progress,
) -> Decomposition:
    from . import auto  # numba is slow to import
    from .auto.constraints import Constraints
    from .retired import without_retired

    report = _announcing_compilation(progress) if needs_compiling(AUTO) else progress
    given = given or Decomposition(choose_settings(recording))
    result = auto.decompose(recording, given, report, within_s, checkpoint)
    return without_retired(result, Constraints(given, within_s, recording.duration_s))


def _holds_decisions(given: Decomposition) -> bool:
    owned = any(unit.by_operator or unit.accepted or unit.name for unit in given.units.values())
    return owned or bool(len(given.marks) or given.firings.by_operator.any())


def _inside(recording: Recording, start_s: float, stop_s: float) -> tuple[float, float]:
    first_s, last_s = max(float(start_s), 0.0), min(float(stop_s), recording.duration_s)
    if not first_s < last_s:
        end = "the end" if stop_s == math.inf else f"{stop_s:g} s"
        raise MuaptError(
            f"There is no signal from {start_s:g} s to {end}. "
            f"Give a start before the end, between 0 and {recording.duration_s:g} s."
        )
    return first_s, last_s


def _announcing_compilation(progress: Progress) -> Progress:
    def report(share: float, stage: str) -> None:
        progress(share, stage if share > 0 else "compiling, first run only (under a minute)")

    return report
