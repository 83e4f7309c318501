"""Edits of a stretch of a train: deleting it, giving it to another unit, and swapping two."""

from dataclasses import replace

import numpy as np

from ..identity.jumps import mean_potential
from ..matching.waveforms.distance import shape_distance
from ..matching.waveforms.interpolation import centred
from ..model import Decomposition, Firings, MuaptError, Progress, Recording, Samples, no_progress
from ..trains.lags import MAX_LAG_S
from .averaging import averaged, repaired
from .firings import reject_firings
from .units import existing_unit, fires_at, held, vouching

MOST_AVERAGED = 40  # potentials, which show a stretch's shape
UNLIKE_DISTANCE = 1.0  # between shapes that have no point in common to align

Range = tuple[float, float]


def firings_in(decomposition: Decomposition, unit: int, range_s: Range) -> Firings:
    """Return a unit's firings in a range. Raise `MuaptError` if it has none."""
    own = decomposition.firings.between(*range_s).of_unit(existing_unit(decomposition, unit).id)
    if not len(own):
        raise MuaptError(
            f"Unit {unit} has no firing from {range_s[0]:.3f} to {range_s[1]:.3f} s. "
            "Choose another unit or stretch."
        )
    return own


def delete_stretch(before: Decomposition, unit: int, range_s: Range) -> Decomposition:
    """Remove a unit's firings in a range. No rerun gives them to it, or to a new unit."""
    gone = firings_in(before, unit, range_s)
    after = reject_firings(vouching(before, unit, *gone.time_s[[0, -1]].tolist()), gone)
    return replace(after, marks=after.marks.plus(held(gone.time_s)))


def reassign_stretch(
    recording: Recording,
    before: Decomposition,
    moved: Firings,
    target: int,
    lag_s: float,
    progress: Progress = no_progress,
) -> Decomposition:
    """Give one unit's firings to another, `lag_s` later, and average both units anew."""
    source, ends_s = int(moved.unit[0]), moved.time_s[[0, -1]].tolist()
    after = vouching(vouching(before, source, *ends_s), target, *ends_s)
    after = _given(recording, reject_firings(after, moved), moved, target, lag_s)
    if not after.train(source).size:
        after = after.without_unit(source)
    return averaged(recording, after, [source, target], progress)


def swap_units(
    recording: Recording,
    before: Decomposition,
    units: tuple[int, int],
    range_s: Range,
    lags_s: tuple[float, float],
    progress: Progress = no_progress,
) -> Decomposition:
    """Exchange two units' firings in a range. `lags_s` are added to what each gives up."""
    inside = before.firings.between(*range_s)
    moved = [inside.of_unit(unit) for unit in units]
    marks = before.marks.between(*range_s)
    after = replace(
        before,
        firings=before.firings.minus(moved[0].plus(moved[1])),
        marks=before.marks.minus(marks).plus(marks.renumbered(dict([units, units[::-1]]))),
    )
    ends_s = [each_s for each_s in range_s if 0 < each_s < recording.duration_s]
    for own, target, lag_s in zip(moved, units[::-1], lags_s, strict=True):
        after = _given(recording, vouching(after, target, *ends_s), own, target, lag_s)
    for unit in units:
        if not after.train(unit).size:
            after = after.without_unit(unit)
    return averaged(recording, after, units, progress)


def shape_of(recording: Recording, decomposition: Decomposition, firings: Firings) -> Samples:
    """Return the mean potential of some firings of one unit, with the other units subtracted."""
    times_s = firings.time_s[:: 1 + len(firings) // MOST_AVERAGED]
    unit = int(firings.unit[0])
    half = decomposition.units[unit].template_at(times_s[0]).half
    return mean_potential(repaired(recording), decomposition, unit, times_s, half)[0]


def lag_onto_s(wave: Samples, target: Samples, rate_hz: float) -> float:
    """Return what to add to a wave's firings for them to mark the same point as the target's."""
    half = max(wave.shape[1], target.shape[1]) // 2
    reach = min(round(MAX_LAG_S * rate_hz), half)
    distance, lag = shape_distance(centred(target, half), centred(wave, half), reach)
    return lag / rate_hz if distance < UNLIKE_DISTANCE else 0.0


def _given(
    recording: Recording, before: Decomposition, firings: Firings, target: int, lag_s: float
) -> Decomposition:
    """Add firings, which were taken from another unit, to a train that does not have them yet."""
    times_s = np.clip(firings.time_s + lag_s, 0, (recording.samples - 1) / recording.rate_hz)
    new = Firings.of(times_s, target, firings.confidence, firings.by_operator)
    new = new[~fires_at(before.train(target), new.time_s)]
    overruled = before.marks.of_unit(target)
    overruled = overruled[fires_at(new.time_s, overruled.time_s)].plus(held(firings.time_s))
    marks = before.marks.minus(overruled).plus(held(new.time_s))
    return replace(before, firings=before.firings.plus(new), marks=marks)
