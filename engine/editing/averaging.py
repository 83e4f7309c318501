"""Averaging templates for an edit, from the repaired signal as an automatic run does."""

from collections.abc import Collection
from weakref import WeakKeyDictionary, WeakSet

from ..conditioning.repair import repair
from ..matching.waveforms.templates import average_templates
from ..model import Decomposition, Progress, Recording, no_progress

_REPAIRED: WeakKeyDictionary[Recording, Recording] = WeakKeyDictionary()
_RESULTS: WeakSet[Recording] = WeakSet()  # which a second repair would only blunt


def repaired(recording: Recording) -> Recording:
    """Return the EMG without clipping, wrap-around and crackles. They are sought only once."""
    if recording in _RESULTS:
        return recording
    if recording not in _REPAIRED:
        _REPAIRED[recording] = repair(recording).recording
        _RESULTS.add(_REPAIRED[recording])
    return _REPAIRED[recording]


def averaged(
    recording: Recording,
    decomposition: Decomposition,
    units: Collection[int] | None = None,
    progress: Progress = no_progress,
) -> Decomposition:
    """Return the decomposition with new templates for these units, or by default for all."""
    return average_templates(repaired(recording), decomposition, units, progress)
