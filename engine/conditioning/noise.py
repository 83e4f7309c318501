"""The level of the background, measured on a sample of the record so that length costs nothing."""

import numpy as np

from ..model import Band, Recording, Samples
from .filters import read_filtered

EXCERPTS = 24
EXCERPT_S = 0.25
MEDIAN_TO_SD = 1 / 0.6745  # for the absolute value of a Gaussian


def excerpts(recording: Recording) -> list[tuple[int, int]]:
    """Return ranges of samples of one length, spread evenly over the record."""
    length = min(max(round(EXCERPT_S * recording.rate_hz), 1), recording.samples)
    count = min(EXCERPTS, recording.samples // length)
    starts = np.linspace(0, recording.samples - length, count).astype(int).tolist()
    return [(start, start + length) for start in starts]


def noise_sd_mv(recording: Recording, band: Band) -> Samples:
    """Return each channel's robust standard deviation. It is 0 for a flat channel."""
    pieces = [read_filtered(recording, band, *excerpt) for excerpt in excerpts(recording)]
    return robust_sd(np.concatenate(pieces, axis=1))


def robust_sd(signal: Samples) -> Samples:
    return np.asarray(np.median(np.abs(signal), axis=-1) * MEDIAN_TO_SD, dtype=np.float32)
