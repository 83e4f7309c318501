"""The rate and the pauses that a stored vector of times implies, without reading all of it."""

from pathlib import Path

import numpy as np

from ...model import MissingOptionError
from ..errors import damaged, missing_rate
from ..units import per_second
from .stored_samples import Read, Run, runs_of

_HEAD_SAMPLES = 4096
_MOST_TOLERANCE = 1e-4  # the share by which a rate may move to become a round one
_MOST_JUMPS = 0.1  # of the steps; times that jump more often are no clock
_MIN_RATE_HZ = 500.0  # times that give less, if taken as seconds, may well be milliseconds


def looks_like_time(read: Read, samples: int) -> bool:
    """Tell whether the first values rise by nearly equal steps, as no signal does."""
    steps = np.diff(read(0, min(samples, _HEAD_SAMPLES)))
    usual = np.median(steps)
    return bool(steps.min() > 0 and np.mean(np.abs(steps - usual) < 0.1 * usual) > 0.95)


def timing_of(
    path: Path, read: Read, samples: int, rate_hz: float | None, unit: str | None
) -> tuple[float, float, list[Run]]:
    """Return the rate, which stays if it is known, the first time in seconds, and the runs."""
    head = read(0, min(samples, _HEAD_SAMPLES))
    steps = np.diff(head)
    if not np.all(steps > 0):
        if rate_hz is not None:
            return rate_hz, 0.0, [(0, samples, 0)]
        raise damaged(path, "has times that do not rise, and no rate (which --rate can give)")
    steps = steps[steps < 1.75 * np.median(steps)]
    step = float(steps.mean())

    single = np.array_equal(head, head.astype(np.float32))
    last = read(samples - 1, samples)[0]
    if single and np.any(head % 1) and np.spacing(np.float32(last)) > step / 4:
        runs, step = [(0, samples, 0)], (last - head[0]) / (samples - 1)  # too coarse to show gaps
    else:  # rounded times blur the step, and the error adds up, so it takes a second pass
        for _ in range(2):
            runs, step = _runs_and_step(path, read, samples, step)
    if len(runs) > 2 + samples * _MOST_JUMPS:
        if rate_hz is not None:
            return rate_hz, 0.0, [(0, samples, 0)]
        raise missing_rate(path, "has times that do not rise evenly, so its rate is unknown")
    if rate_hz is not None:
        return rate_hz, float(head[0] / step / rate_hz), runs
    if unit is None and 1 / step < _MIN_RATE_HZ:
        raise MissingOptionError(
            f"The times in {path} step by {step:g}, in no stated unit. "
            "Give --time-unit s or --time-unit ms, or else --rate.",
            "time_unit",
            "Are its times in seconds or in milliseconds?",
            ("s", "ms"),
        )
    seconds = 1 / (per_second(unit or "s") or 1.0)
    rounding = np.ptp(steps) + np.spacing(np.float32(abs(last)) if single else abs(last))
    tolerance = min(float(rounding / (step * max(count for _, count, _ in runs))), _MOST_TOLERANCE)
    return _roundest(1 / (step * seconds), tolerance), float(head[0] * seconds), runs


def _roundest(rate_hz: float, tolerance: float) -> float:
    """Return the rate with the fewest digits that the rounding of the times allows."""
    plain = (float(f"{rate_hz:.{digits}g}") for digits in range(1, 13))
    return next((rate for rate in plain if abs(rate / rate_hz - 1) <= tolerance + 1e-11), rate_hz)


def _runs_and_step(path: Path, read: Read, samples: int, step: float) -> tuple[list[Run], float]:
    """Return the runs at about this step, and the exact step of the longest."""

    def time(index: int) -> float:
        return float(read(index, index + 1)[0])

    runs = runs_of(path, lambda index: (time(index) - time(0)) / step, samples)
    first, count, _ = max(runs, key=lambda run: run[1])
    return runs, (time(first + count - 1) - time(first)) / (count - 1) if count > 1 else step
