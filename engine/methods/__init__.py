"""The methods that decompose a recording with no operator."""

from dataclasses import replace

from ..conditioning.choice import choose_settings
from ..matching.search import is_compiled
from ..model import Decomposition, MuaptError, Progress, Recording, no_progress
from . import auto

METHODS = {"auto": auto.decompose}


def decompose(
    recording: Recording,
    method: str = "auto",
    *,
    given: Decomposition | None = None,
    progress: Progress = no_progress,
) -> Decomposition:
    """Find the units and their firings. What an operator decided in `given` is kept."""
    if method not in METHODS:
        raise MuaptError(f"There is no method '{method}'. Choose from: {', '.join(METHODS)}.")
    report = progress if is_compiled() else _announcing_compilation(progress)
    given = given or Decomposition(choose_settings(recording))
    result = METHODS[method](recording, given, report)
    progress(1.0, "done")
    return replace(result, method=method)


def _announcing_compilation(progress: Progress) -> Progress:
    def report(share: float, stage: str) -> None:
        progress(share, stage if share > 0 else "compiling, first run only")

    return report
