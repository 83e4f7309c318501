"""A stretch of whitened signal, and the level of its noise."""

from dataclasses import dataclass, field

import numpy as np

from ...model import Indices, Samples, Times

PIECE_S = 0.001  # over which the noise has one variance
NOISE_STEP_S = 0.25  # the background follows the force, and so changes no faster
POOLED_CHANNELS = 4  # of an array, so many are often quiet together


@dataclass(frozen=True, eq=False)
class Segment:
    """Whitened signal from sample `origin` on. All times are samples of the whole record."""

    signal: Samples
    origin: int
    rate_hz: float
    share: float  # of the samples that are independent: a noise level of 1 has this variance
    banned: Indices = field(default_factory=lambda: np.zeros((0, 3), np.int64))  # by id; see Trains
    slowness: float = 1.0  # how many times longer the potentials' phases last than a needle's
    unknown: Samples | None = None  # by sample: the noise's variance is 1 + this times the usual
    patches: Indices | None = None  # see `WhitenedSignal.patches`

    def samples(self, seconds: float) -> int:
        return max(round(seconds * self.rate_hz), 1)

    def slowed(self, seconds: float) -> int:
        """Return the samples that stand here for so many seconds of a needle's potential."""
        return self.samples(seconds * self.slowness)

    @property
    def piece(self) -> int:
        return max(self.slowed(PIECE_S), 6)


def smoothed(values: Samples, width: int) -> Samples:
    """Return the centred running mean along the last axis, over an odd number of samples."""
    half = width // 2
    total = np.zeros((*values.shape[:-1], values.shape[-1] + 2 * half + 1))
    total[..., half + 1 : half + 1 + values.shape[-1]] = values
    np.cumsum(total, axis=-1, out=total)
    difference = total[..., 2 * half + 1 :] - total[..., : -2 * half - 1]
    return np.asarray(difference / (2 * half + 1), np.float32)


def noise_levels(segment: Segment, residual: Samples, times: Times) -> Samples:
    """Return the background's level at some times, from the median power of the residual."""
    piece = segment.piece
    count = residual.shape[1] // piece
    pools = 1 if segment.patches is None else len(residual) // POOLED_CHANNELS
    group = min(segment.samples(NOISE_STEP_S) // piece, count)
    medians = []
    for pool in np.array_split(residual[:, : count // group * group * piece], pools):
        power = np.einsum("cs,cs->s", pool, pool).reshape(-1, piece) @ np.ones(piece, np.float32)
        groups = power.reshape(-1, group) / (piece * len(pool))
        medians.append(np.partition(groups, group // 2, axis=1)[:, group // 2])
    levels = np.mean(medians, axis=0) / segment.share
    levels = np.maximum(levels, 0.02)  # a gap has no noise, and its edges are no potentials
    knots = segment.origin + (np.arange(levels.size) + 0.5) * group * piece
    return np.asarray(np.interp(times, knots, levels), np.float32)
