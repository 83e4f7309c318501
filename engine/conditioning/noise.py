"""The level of the background, measured on a sample of the record so that length costs nothing."""

import numpy as np

from ..model import Band, Recording, Samples
from ..model.stretches import outside
from .filters import read_filtered

EXCERPTS = 24
EXCERPT_S = 0.25
MEDIAN_TO_SD = 1 / 0.6745  # for the absolute value of a Gaussian


def excerpts(recording: Recording) -> list[tuple[int, int]]:
    """Return ranges of samples of one length, spread evenly over what is not excluded."""
    length = min(max(round(EXCERPT_S * recording.rate_hz), 1), recording.samples)
    kept_s = outside(recording.excluded_s, 0, recording.duration_s)
    parts = [(round(a * recording.rate_hz), round(b * recording.rate_hz)) for a, b in kept_s]
    parts = [(a, b) for a, b in parts if b - a >= length] or [(0, recording.samples)]
    total, starts = sum(b - a for a, b in parts), []
    for first, last in parts:
        count = min(max(EXCERPTS * (last - first) // total, 1), (last - first) // length)
        starts += np.linspace(first, last - length, count).astype(int).tolist()
    return [(start, start + length) for start in starts]


def noise_sd_mv(recording: Recording, band: Band) -> Samples:
    """Return each channel's robust standard deviation. It is 0 for a flat channel."""
    pieces = [read_filtered(recording, band, *excerpt) for excerpt in excerpts(recording)]
    return robust_sd(np.concatenate(pieces, axis=1))


def robust_sd(signal: Samples) -> Samples:
    return np.asarray(np.median(np.abs(signal), axis=-1) * MEDIAN_TO_SD, dtype=np.float32)
