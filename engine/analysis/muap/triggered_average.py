"""The average of any channel around a unit's firings: its twitch, or its surface potential."""

import math
from dataclasses import dataclass

import numpy as np

from ...model import Channel, Floats, Times

FORCE_WINDOW_MS, OTHER_WINDOW_MS = (50.0, 250.0), (50.0, 50.0)  # before and after a firing
FLANK_S = 0.5  # on each side of a force's window, which gives the contraction's own course
FORCE_RATE_HZ = 1000.0  # a force that was sampled faster is averaged down to about this
FEWEST_FIRINGS = 10
NOISE_AVERAGES = 8
CLEAR_NOISES = 8.0  # noise alone seldom swings by this many times its rms


@dataclass(frozen=True, eq=False)
class TriggeredAverage:
    """Values are in the channel's unit."""

    firings: int
    amplitude: float  # peak to peak
    peak_ms: float  # of the greatest distance from the baseline; for a force, the contraction time
    noise: float  # the rms of averages in which each firing has a random sign
    clear: bool  # the amplitude stands out from that
    lag_ms: Floats
    values: Floats


def triggered_average(
    channel: Channel, train_s: Times, window_ms: tuple[float, float] | None = None
) -> TriggeredAverage | None:
    """Return the mean around the firings with whole windows, or None if those are too few.

    A force loses the parabola through its flanks, which is the ramp that the firings lie on, and
    is 0 at the firing. Any other channel loses its mean before the firing.
    """
    is_force = channel.kind == "force"
    before_ms, after_ms = window_ms or (FORCE_WINDOW_MS if is_force else OTHER_WINDOW_MS)
    step = max(int(channel.rate_hz / FORCE_RATE_HZ), 1) if is_force else 1
    step_ms, flank_ms = 1000 * step / channel.rate_hz, 1000 * FLANK_S * is_force
    before, after = (math.ceil((ms + flank_ms) / step_ms) for ms in (before_ms, after_ms))
    lag_ms = np.arange(-before, after + 1.0) * step_ms
    sums, count = np.zeros((1 + NOISE_AVERAGES, lag_ms.size)), 0
    random = np.random.default_rng(0)
    for place in np.rint((train_s - channel.start_s) * channel.rate_hz).astype(int).tolist():
        start = place - before * step - step // 2
        values = channel.read(start, start + lag_ms.size * step)
        if start >= 0 and values.size == lag_ms.size * step and np.isfinite(values).all():
            sweep = values.reshape(-1, step).mean(axis=1, dtype=float)
            sums += np.outer([1, *random.choice((-1, 1), NOISE_AVERAGES)], sweep - sweep.mean())
            count += 1
    inside = (lag_ms >= -before_ms - 1e-6) & (lag_ms <= after_ms + 1e-6)
    if count < FEWEST_FIRINGS or inside.sum() < 3:
        return None
    means = sums / count
    if is_force:
        terms = np.vander(lag_ms / 1000, 3)
        means -= (terms @ np.linalg.lstsq(terms[~inside], means[:, ~inside].T)[0]).T
    mean = means[0] - (means[0, before] if is_force else means[0, :before].mean())
    lag_ms, mean, noise = lag_ms[inside], mean[inside], float(means[1:, inside].std())
    sought = lag_ms >= 0 if is_force else np.ones(lag_ms.size, bool)
    if is_force:  # the next twitch may have begun, so it ends at its peak, not at a later trough
        top = int(mean[sought].argmax())
        amplitude = float(mean[sought][top] - mean[sought][: top + 1].min())
    else:
        top, amplitude = int(np.abs(mean).argmax()), float(np.ptp(mean))
    clear = amplitude > CLEAR_NOISES * noise
    return TriggeredAverage(
        count, amplitude, float(lag_ms[sought][top]), noise, clear, lag_ms, mean
    )
