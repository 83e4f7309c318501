"""Where a train's shape suddenly changes: does the unit go on, or is the rest another's?"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..matching.waveforms.cutting import read_residuals, templates_at
from ..matching.waveforms.distance import shape_distance
from ..matching.waveforms.interpolation import centred
from ..matching.waveforms.templates import PIECE_S
from ..model import Decomposition, Recording, Samples, Times
from .same_unit import MAX_LAG_S, Profile, same_unit
from .timing import LONGEST_PERIOD_S

HALF_S = 0.003  # compared on each side of a firing
SUSPECT_DISTANCE = 0.04  # between templates of neighbouring stretches, from which they are read
MOST_SUSPECTS = 6  # in one train
MOST_READ_WHOLE = 250  # firings
LEAST_FIRINGS = 5  # on each side of a jump
NEAR_FIRINGS = 14  # on each side, which give the shape and the rate there
NEAR_S = 3.0  # within which they must lie
JUMP_DISTANCE = 0.1  # between the shapes on each side
MOST_STRAYS = 0.2  # of those firings, which may look like the other side
APART_NATS = -4.0  # no join counts for less, since the two sides could simply be parted
SWAP_NATS = 3.0  # by which exchanging two units must beat leaving them


@dataclass(frozen=True, eq=False)
class Sides:
    """A unit just before and just after a time. A side with few or only stray firings is None."""

    unit: int
    time_s: float
    before: Profile | None
    after: Profile | None

    @property
    def nats(self) -> float:
        """The log odds that both sides are one unit."""
        return _joining_nats(self.before, self.after)


def mean_potential(
    recording: Recording, decomposition: Decomposition, unit: int, times_s: Times, half: int
) -> tuple[Samples, float]:
    """Return the median of a unit's potentials at some firings, and the energy of its noise."""
    waves = potentials(recording, decomposition, unit, times_s, half)
    wave = np.median(waves, axis=0)
    return wave, float(np.pi / 2 * np.median(np.square(waves - wave).sum(axis=(1, 2))) / len(waves))


def potentials(
    recording: Recording, decomposition: Decomposition, unit: int, times_s: Times, half: int
) -> Samples:
    """Return a unit's potentials with the other units subtracted, by (firing, channel, sample)."""
    left = read_residuals(recording, decomposition, times_s, half)
    return left + templates_at(decomposition, unit, times_s, half)


def sides_at(recording: Recording, decomposition: Decomposition, unit: int, time_s: float) -> Sides:
    train_s, half = decomposition.train(unit), _half(recording)
    at = int(np.searchsorted(train_s, time_s))

    def side(times_s: Times) -> Profile | None:
        times_s = times_s[np.abs(times_s - time_s) < NEAR_S]
        if times_s.size < LEAST_FIRINGS or np.median(np.diff(times_s)) > LONGEST_PERIOD_S:
            return None
        wave, error = mean_potential(recording, decomposition, unit, times_s, half)
        noise = error * times_s.size / wave.size
        return Profile(times_s, lambda _: wave, recording.rate_hz, wave[None][:0], noise, error)

    early_s, late_s = train_s[max(at - NEAR_FIRINGS, 0) : at], train_s[at : at + NEAR_FIRINGS]
    return Sides(unit, time_s, side(early_s), side(late_s))


def jumps(recording: Recording, decomposition: Decomposition, unit: int) -> list[Sides]:
    """Return the places where the unit's potentials step from one shape to another."""
    train_s, half = decomposition.train(unit), _half(recording)
    found: dict[float, Sides] = {}
    for range_s in _suspect_ranges_s(recording, decomposition, unit):
        times_s = train_s[slice(*np.searchsorted(train_s, range_s))]
        if times_s.size < 2 * LEAST_FIRINGS:
            continue
        for at in _steps(potentials(recording, decomposition, unit, times_s, half)):
            if (time_s := float(times_s[at - 1 : at + 1].mean())) not in found:
                found[time_s] = sides_at(recording, decomposition, unit, time_s)
    return [
        each
        for each in found.values()
        if each.before
        and each.after
        and same_unit(each.before, each.after).likeness.distance > JUMP_DISTANCE
    ]


def best_swap(
    recording: Recording, decomposition: Decomposition, jump: Sides, others: list[int]
) -> tuple[int, float, float] | None:
    """Return the unit that this one has changed places with, from when, and the nats for it."""
    offers = []
    for unit in others:
        time_s = _parting_time_s(recording, decomposition, jump, unit)
        other = sides_at(recording, decomposition, unit, time_s)
        joins = _joining_nats(jump.before, other.after), _joining_nats(other.before, jump.after)
        if max(joins) > 0:
            offers.append((sum(joins) - jump.nats - other.nats, unit, time_s))
    nats, unit, time_s = max(offers, default=(0.0, 0, 0.0))
    return (unit, time_s, nats) if nats > SWAP_NATS else None


def _joining_nats(before: Profile | None, after: Profile | None) -> float:
    return max(same_unit(before, after).nats, APART_NATS) if before and after else 0.0


def _half(recording: Recording) -> int:
    return max(round(HALF_S * recording.rate_hz), 15)


def _suspect_ranges_s(
    recording: Recording, decomposition: Decomposition, unit: int
) -> list[tuple[float, float]]:
    """Return the ranges over which the templates change most. A short train is read whole."""
    train_s, half = decomposition.train(unit), _half(recording)
    edges_s = train_s[np.diff(train_s // PIECE_S, prepend=-1) > 0]
    if edges_s.size < 3 or train_s.size <= MOST_READ_WHOLE:
        return [(0.0, np.inf)]
    edges_s = np.append(edges_s, train_s[-1])
    owner = decomposition.units[unit]
    waves = np.stack([centred(owner.template_at(each_s).wave, half) for each_s in edges_s.tolist()])
    energies = np.square(waves).sum(axis=(1, 2)) + 1e-20
    steps = 2 * np.square(np.diff(waves, axis=0)).sum(axis=(1, 2)) / (energies[1:] + energies[:-1])
    steps = (np.sqrt(steps[1:]) + np.sqrt(steps[:-1])) ** 2  # the middle one may blend both
    worst = np.argsort(-steps)[:MOST_SUSPECTS]
    return [
        (edges_s[at] - PIECE_S / 2, edges_s[at + 2] + PIECE_S / 2)
        for at in worst[steps[worst] > SUSPECT_DISTANCE].tolist()
    ]


def _steps(waves: Samples) -> Iterator[int]:
    """Yield the indices at which potentials change from one mean to another, the clearest first.

    With a and b of them just before and after, that is where |step|² · a · b / (a + b) peaks.
    """
    flat = waves.reshape(len(waves), -1).astype(float)
    usual = np.median(flat, axis=0)
    size = np.linalg.norm(flat - usual, axis=1, keepdims=True) + 1e-20
    scale = np.minimum(np.quantile(size, 0.9) / size, 1)  # another potential may lie on one
    flat = usual + (flat - usual) * scale
    sums = np.cumsum(np.pad(flat, ((1, 0), (0, 0))), axis=0)
    at = np.arange(LEAST_FIRINGS, len(flat) - LEAST_FIRINGS + 1)
    a, b = np.minimum(at, NEAR_FIRINGS), np.minimum(len(flat) - at, NEAR_FIRINGS)
    early, late = (sums[at] - sums[at - a]) / a[:, None], (sums[at + b] - sums[at]) / b[:, None]
    squared = np.square(late - early).sum(axis=1)
    large = 2 * squared > JUMP_DISTANCE * (np.square(early) + np.square(late)).sum(axis=1)
    gains = large * squared * a * b / (a + b)
    while gains[best := int(gains.argmax())]:
        index = int(at[best])
        along = (flat[index - a[best] : index + b[best]] - (early[best] + late[best]) / 2) @ (
            late[best] - early[best]
        )
        if max((along[: a[best]] > 0).mean(), (along[a[best] :] < 0).mean()) <= MOST_STRAYS:
            yield index
        gains[np.abs(at - index) < NEAR_FIRINGS] = 0


def _parting_time_s(
    recording: Recording, decomposition: Decomposition, jump: Sides, other: int
) -> float:
    """Return a time in the jump's interval, before which the other unit has the later shape."""
    assert jump.before and jump.after  # a jump has both sides
    ends_s, train_s = (jump.before.times_s[-1], jump.after.times_s[0]), decomposition.train(other)
    between_s = train_s[slice(*np.searchsorted(train_s, ends_s))]
    if not 0 < between_s.size <= NEAR_FIRINGS:
        return jump.time_s
    reach = round(MAX_LAG_S * recording.rate_hz)
    early = sum(
        shape_distance(wave, jump.after.wave_at(0), reach)[0]
        < shape_distance(wave, jump.before.wave_at(0), reach)[0]
        for wave in potentials(recording, decomposition, other, between_s, _half(recording))
    )
    return float(np.array([ends_s[0], *between_s, ends_s[1]])[early : early + 2].mean())
