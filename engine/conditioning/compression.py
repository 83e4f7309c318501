"""Time compression: keeping only the stretches around peaks that pass a threshold.

LeFever and De Luca (1982) stored a record so, with the count of skipped samples between them.
"""

from collections.abc import Iterator

import numpy as np

from ..model import Band, Indices, Recording, Samples
from .filters import read_filtered

MARGIN_S = 0.001  # is kept on each side of a sample that passes, for the potential's small phases
BLOCK_S = 0.5  # is read at a time


def kept_ranges(signal: Samples, threshold_mv: Samples, margin: int) -> Indices:
    """Return the start and stop of each stretch in which some channel passes its threshold.

    Each is widened by `margin` samples, also past the signal's ends. Those that touch are one.
    """
    loud = np.flatnonzero((np.abs(signal) > threshold_mv[:, None]).any(axis=0))
    breaks = np.flatnonzero(np.diff(loud) > 2 * margin + 1)
    starts, lasts = np.append(loud[:1], loud[breaks + 1]), np.append(loud[breaks], loud[-1:])
    return np.column_stack([starts - margin, lasts + margin + 1])


def compress(
    recording: Recording, band: Band, threshold_mv: Samples, start: int, stop: int
) -> Iterator[tuple[int, int]]:
    """Yield the ranges of samples that are kept between two, reading no more than is asked for."""
    start, stop = max(start, 0), min(stop, recording.samples)
    margin, block = (max(round(each_s * recording.rate_hz), 1) for each_s in (MARGIN_S, BLOCK_S))
    held: tuple[int, int] | None = None
    for first in range(start - margin, stop + margin, block):
        signal = read_filtered(recording, band, first, min(first + block, stop + margin))
        ranges = (kept_ranges(signal, threshold_mv, margin) + first).clip(start, stop)
        for begin, end in ranges.tolist():
            if held and begin > held[1]:
                yield held
                held = None
            if begin < end:
                held = (held[0] if held else begin, end)
    if held:
        yield held
