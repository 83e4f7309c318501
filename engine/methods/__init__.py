"""The methods that decompose a recording with no operator."""

import math
from dataclasses import replace
from pathlib import Path

from ..conditioning.choice import choose_settings
from ..matching.search import is_compiled
from ..model import Decomposition, MuaptError, Progress, Recording, no_progress
from . import auto
from .auto.constraints import Constraints
from .retired import without_retired

METHODS = {"auto": auto.decompose}


def decompose(
    recording: Recording,
    method: str = "auto",
    *,
    given: Decomposition | None = None,
    within_s: tuple[float, float] | None = None,
    checkpoint: Path | None = None,
    progress: Progress = no_progress,
) -> Decomposition:
    """Find the units and their firings. What an operator decided in `given` is kept.

    Only firings from the first time of `within_s` up to the second may change. A long run keeps
    its state in the file `checkpoint`, and resumes from it. The caller removes that file, once the
    result is safe.
    """
    require_method(method)
    within_s = _inside(recording, *(within_s or (0.0, recording.duration_s)))
    report = progress if is_compiled() else _announcing_compilation(progress)
    given = given or Decomposition(choose_settings(recording))
    result = METHODS[method](recording, given, report, within_s, checkpoint)
    result = without_retired(result, Constraints(given, within_s, recording.duration_s))
    progress(1.0, "done")
    return replace(result, method=method)


def require_method(method: str) -> None:
    if method not in METHODS:
        raise MuaptError(f"There is no method '{method}'. Choose from: {', '.join(METHODS)}.")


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
        progress(share, stage if share > 0 else "compiling, first run only")

    return report
