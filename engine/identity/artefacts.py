"""Telling a train of artefacts from a motor unit's, by what no muscle does."""

import numpy as np

from ..model import FindingKind, Recording, Samples, Times
from ..trains.intervals import is_regular

CLOCKED_INTERVAL_S = 0.045  # a slower train that is just as exact may be a stimulated unit's
CLOCK_HZ = np.arange(400.0, 900.0, 2.0)  # any clock of 50 Hz or more has a harmonic here
CLOCK_LOCKING = 0.6  # the mean cosine of the intervals' phases; a unit's is about 0
LEAST_CLOCKED = 12  # intervals
MAINS_HARMONIC_HZ = 600.0  # of the half cycles of both 50 and 60 Hz
HALF_CYCLES_S = (1 / 100, 1 / 120)
LONGEST_FILLED_S = 0.3
FASTEST_INTERVAL_S = 0.007  # no unit keeps up a shorter one
LEAST_RATE_HZ = 2000.0  # at a lower one, every potential is a step
MOST_READ = 24  # waveforms of one train
BEFORE_S, AFTER_S = 0.016, 0.03  # an M wave follows its stimulus within these
EDGE_S = 0.0001  # in which an electrical step rises
CALM_S = (0.00015, 0.00115)  # before the edge: a potential announces itself here, as it approaches
MOST_PRECURSOR = 0.045  # of the edge's slope; potentials have 0.06 or more
LEAST_STEP = 0.8  # of the spike's height, which an artefact gains in one edge
STEEP_STEP = 0.5  # and a step that has passed an amplifier's filter
SETTLED_S = (0.0015, 0.003)  # after the edge, when a potential has returned and a pop has not
LEAST_OFFSET = 0.65  # of the spike's height, which a pop keeps then
SLOWEST_UNIT_S = 0.25  # a voluntary unit does not fire evenly at longer intervals
LEAST_JITTER = 0.03  # of its period, by which a unit's next interval differs; a stimulator's less
EVEN_RATIO = 1.6  # to the median interval, within which lie
EVEN_SHARE = 0.8  # of those between stimuli, but not of those between fasciculations
LEAST_EVEN = 5  # intervals
LATE_WAVE_SHARE = 0.25  # of the spike's height, from which a late wave is a response to it
LATE_WAVE_SCATTER = 0.5  # of its size, by which it may differ from one time to the next


def clocked_kind(times_s: Times) -> FindingKind | None:
    """Return MAINS or RADIO if the intervals are whole cycles of a fast clock."""
    intervals_s = np.diff(times_s)
    if intervals_s.size < LEAST_CLOCKED or np.median(intervals_s) > CLOCKED_INTERVAL_S:
        return None
    short_s = intervals_s[intervals_s < CLOCKED_INTERVAL_S][:1000]
    locking = np.cos(2 * np.pi * np.outer(CLOCK_HZ, short_s)).mean(axis=1)
    if np.interp(MAINS_HARMONIC_HZ, CLOCK_HZ, locking) > CLOCK_LOCKING:
        return FindingKind.MAINS
    chance = 3 / np.sqrt(short_s.size)  # the best of so many frequencies
    fast = np.median(intervals_s) < FASTEST_INTERVAL_S
    return FindingKind.RADIO if fast or locking.max() > max(CLOCK_LOCKING, chance) else None


def mains_times_s(seen_s: Times) -> Times:
    """Return the times of a dimmer's spikes, with those that lie in short gaps filled in."""
    seen_s = seen_s[np.diff(seen_s, prepend=-np.inf) > HALF_CYCLES_S[1] / 2]
    gaps_s = np.diff(seen_s)
    half_s = max(HALF_CYCLES_S, key=lambda each_s: np.cos(2 * np.pi * gaps_s / each_s).sum())
    steps = np.where(gaps_s < LONGEST_FILLED_S, np.maximum(np.round(gaps_s / half_s), 1), 1)
    counts = np.append(0, np.cumsum(steps))
    return np.asarray(np.interp(np.arange(counts[-1] + 1), counts, seen_s))


def artefact_of(recording: Recording, times_s: Times) -> tuple[FindingKind, float] | None:
    """Return what kind of artefact a train is and how long after its times it strikes, or None."""
    if kind := clocked_kind(times_s):
        return kind, 0.0
    if (rate_hz := recording.rate_hz) < LEAST_RATE_HZ or _fires_like_a_unit(times_s):
        return None
    before, after = round(BEFORE_S * rate_hz), round(AFTER_S * rate_hz)
    some_s = times_s[:: 1 + times_s.size // MOST_READ]
    centres = np.round(some_s * rate_hz).astype(int).tolist()
    waves = np.stack([recording.read_emg(at - 2 * before, at + 2 * after) for at in centres])
    waves -= np.median(waves[..., :: max(before // 50, 1)], axis=2, keepdims=True)
    lag = max(round(EDGE_S * rate_hz), 1)
    slopes = waves[..., lag:] - waves[..., :-lag]
    usual = np.abs(np.median(slopes[..., before : 2 * before + before // 4], axis=0))
    channel = int(usual.max(axis=1).argmax())
    edge = before + int((usual[channel] >= 0.5 * usual.max()).argmax())
    pairs = zip(waves[:, channel], slopes[:, channel], strict=True)
    measures = [_edge_measures(wave, slope, edge, rate_hz) for wave, slope in pairs]
    precursor, step, offset = np.median(measures, axis=0)
    delay_s = (edge + lag / 2 - 2 * before) / rate_hz
    if (
        step > STEEP_STEP
        and offset > LEAST_OFFSET
        and _keeps_offset(waves[:, channel], edge, rate_hz)
    ):
        return FindingKind.MOVEMENT, delay_s
    sudden = bool(precursor < MOST_PRECURSOR and step > LEAST_STEP)
    paced = _is_paced(times_s, SLOWEST_UNIT_S * (not sudden))
    if paced and (sudden or _has_late_wave(waves[:, channel], edge, rate_hz)):
        return FindingKind.STIMULUS, delay_s
    return (FindingKind.MOVEMENT, delay_s) if sudden else None


def _fires_like_a_unit(times_s: Times) -> bool:
    """Tell whether it has a unit's rate and rhythm. Then no shape makes it an artefact.

    A fibre that ends beside the electrode can give a step as sudden as a stimulator's.
    """
    intervals_s = np.diff(times_s)
    if not is_regular(times_s) or np.median(intervals_s) > SLOWEST_UNIT_S:
        return False
    return bool(np.median(np.abs(np.diff(intervals_s))) > LEAST_JITTER * np.median(intervals_s))


def _edge_measures(wave: Samples, slope: Samples, near: int, rate_hz: float) -> tuple[float, ...]:
    """Return the slope before an edge over the edge's, and its step and offset over the height."""
    calm, far = max(round(CALM_S[0] * rate_hz), 2), max(round(CALM_S[1] * rate_hz), 5)
    first, last = (max(round(each_s * rate_hz), 1) for each_s in SETTLED_S)
    size = np.abs(slope[near - calm : near + far])
    edge = near - calm + int((size >= 0.5 * size.max()).argmax())
    ahead = slope[edge - far : edge - calm + 1]
    height = np.ptp(wave[edge - calm : edge + far]) + 1e-20
    offset = np.median(wave[edge + first : edge + last + 1]) - wave[edge - far : edge - calm].mean()
    precursor = np.abs(ahead - np.median(ahead)).max() / (size.max() + 1e-20)
    return float(precursor), float(size.max() / height), float(abs(offset) / height)


def _keeps_offset(waves: Samples, edge: int, rate_hz: float) -> bool:
    """Tell whether the baseline is level before the edge and decays after it, as a pop's does."""
    wave, reach = np.median(waves, axis=0), round(SETTLED_S[1] * rate_hz)
    calm = max(round(CALM_S[0] * rate_hz), 2)
    before, after = wave[edge - reach : edge - calm], wave[edge + 2 * calm : edge + reach + 1]
    return bool(max(np.ptp(before), np.ptp(after)) < 0.5 * abs(after.mean() - before.mean()))


def _is_paced(times_s: Times, shortest_s: float) -> bool:
    """Tell whether the intervals are even, and mostly longer than `shortest_s`."""
    intervals_s = np.diff(times_s)
    if intervals_s.size < LEAST_EVEN:
        return False
    usual_s = np.median(intervals_s)
    even = np.abs(np.log(intervals_s / usual_s + 1e-9)) < np.log(EVEN_RATIO)
    return bool(usual_s > shortest_s and even.mean() >= EVEN_SHARE)


def _has_late_wave(waves: Samples, edge: int, rate_hz: float) -> bool:
    """Tell whether a second wave follows the first, with a calm between them."""
    wave, step = np.median(waves, axis=0), max(round(0.001 * rate_hz), 2)
    slope = np.abs(np.diff(wave[edge - step : edge + round(AFTER_S * rate_hz)]))
    travel = slope[: slope.size // step * step].reshape(-1, step).sum(axis=1)  # in each ms
    late = 3 + int(travel[3:].argmax())
    height = np.ptp(wave[edge - step : edge + 2 * step])
    window = slice(edge + (late - 3) * step, edge + (late + 2) * step)
    size = np.ptp(wave[window])
    steady = np.median(np.ptp(waves[:, window] - wave[window], axis=1)) < LATE_WAVE_SCATTER * size
    calm = travel[2:late].min() < 0.3 * travel[late]
    return bool(size > LATE_WAVE_SHARE * height and steady and calm)
