"""The size and complexity of one averaged MUAP. docs/measures.md defines each measure."""

import math
from dataclasses import dataclass

import numpy as np

from ...model import Floats, Samples, Times
from ..signal.amplitude import Turns
from .measures import SHAPE, Absent, Value, all_absent, keyed

HALF_S = 0.025  # of the window: room for a long MUAP, with baseline at each end
FINE_HZ = 40_000  # the least rate at which a wave is measured
BASELINE_S = 0.005  # at each end of the window
CORE_S = 0.003  # the highest peak lies this near the firing time
QUIET_S = 0.002  # on the baseline for this long, the MUAP has ended
SLOPE_S = 0.0001  # the step of the rise rate, so that it depends little on the sampling rate
EDGE_MV, PHASE_MV, TURN_MV = 0.010, 0.020, 0.025
LEVEL_NOISES, TURN_NOISES = 3.0, 4.0  # in noise, the thresholds rise to these
SURE_NOISES = 4.5  # noise alone often passes 3 within a few ms, but seldom this


@dataclass(frozen=True)
class ShapeMeasures:
    values: dict[str, Value]
    span_s: tuple[float, float] | None = None  # onset and end, from the firing time


def without_baseline(waves: Samples | Floats, rate_hz: float) -> Floats:
    """Return each wave, along the last axis, less the line through the means of its two ends."""
    count, size = max(round(BASELINE_S * rate_hz), 1), waves.shape[-1]
    first, last = (
        end.mean(axis=-1, keepdims=True) for end in (waves[..., :count], waves[..., -count:])
    )
    along = (np.arange(size) - (count - 1) / 2) / max(size - count, 1)
    return np.asarray(waves - first - (last - first) * along, float)


def upsampled(wave: Times, rate_hz: float, *, blurred: bool = True) -> tuple[Times, float]:
    """Return a wave of odd length and no baseline at `FINE_HZ` or more, and its new rate.

    An average around the nearest samples is blurred by sinc(f / rate). With `blurred`, that is
    undone.
    """
    factor = math.ceil(FINE_HZ / rate_hz)
    spectrum = np.fft.rfft(wave) / (np.sinc(np.fft.rfftfreq(wave.size)) if blurred else 1)
    fine = np.fft.irfft(spectrum, factor * wave.size)[: factor * (wave.size - 1) + 1]
    return factor * fine, factor * rate_hz


def measure_shape(wave_mv: Times, rate_hz: float, noise_mv: float) -> ShapeMeasures:
    """Return the `SHAPE` measures of a wave without baseline, centred on the firing time."""
    middle, core = wave_mv.size // 2, round(CORE_S * rate_hz)
    peak = middle - core + int(np.abs(wave_mv[middle - core : middle + core + 1]).argmax())
    level_mv, sure_mv = LEVEL_NOISES * noise_mv, SURE_NOISES * noise_mv
    if abs(wave_mv[peak]) <= sure_mv:
        return ShapeMeasures(all_absent(SHAPE, "the average does not stand out from its noise"))
    span = extent(wave_mv, peak, max(EDGE_MV, level_mv), sure_mv, QUIET_S * rate_hz)
    first, last = span or (peak, peak)
    near = wave_mv[max(min(first, peak - core), 0) : max(last, peak + core) + 1]
    step = max(round(SLOPE_S * rate_hz), 1)
    rise_rate = float(np.abs(near[step:] - near[:-step]).max(initial=0)) * rate_hz / step / 1000
    small = Absent("the MUAP stays under this measure's threshold")
    duration: Value = 1000 * (last + 1 - first) / rate_hz if span else small
    span_s = ((first - 0.5 - middle) / rate_hz, (last + 0.5 - middle) / rate_hz) if span else None
    if max(middle - first, last - middle) > middle - BASELINE_S * rate_hz:
        duration, span_s = Absent("the MUAP does not return to the baseline in the window"), None
    inside = wave_mv[first : last + 1]
    phases = count_phases(inside, max(PHASE_MV, level_mv)) or small
    turns = count_turns(inside, max(TURN_MV, TURN_NOISES * noise_mv)) or small
    return ShapeMeasures(
        keyed(SHAPE, 1000 * float(np.ptp(near)), duration, phases, turns, rise_rate), span_s
    )


def extent(
    wave: Times, peak: int, level: float, sure: float, quiet: float
) -> tuple[int, int] | None:
    """Return the first and last sample beyond `level` around the peak, or None if it is under.

    An excursion counts only if it passes `sure`. A gap of more than `quiet` samples between two
    that count ends the extent.
    """
    size = np.abs(wave)
    excursions = np.cumsum(size <= level)  # one number all through each
    beyond = np.flatnonzero(
        (size > level) & np.isin(excursions, excursions[size > max(sure, level)])
    )
    runs = np.split(beyond, np.flatnonzero(np.diff(beyond) > quiet) + 1)
    return next(((int(run[0]), int(run[-1])) for run in runs if peak in run), None)


def count_phases(wave: Times, level: float) -> int:
    """Count the excursions beyond a level, on alternate sides of the baseline."""
    sides = np.sign(wave[np.abs(wave) > level])
    return int(np.count_nonzero(np.diff(sides, prepend=0)))


def count_turns(wave: Times, level: float) -> int:
    """Count the peaks that the wave both reaches and leaves by more than a level, from 0 to 0."""
    begun = np.logical_or.accumulate(np.abs(wave) > level)
    turns = Turns(level)
    turns.add(np.pad(wave[begun], 1))
    return turns.count
