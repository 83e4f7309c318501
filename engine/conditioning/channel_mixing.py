"""How a recording's channels relate: what they share, and which lie near each other."""

import numpy as np

from ..model import Floats, Indices, Samples
from .odd_channels import COPY_CORRELATION

DEAD_LEVEL = 1e-6  # of the loudest channel's
LEAST_EIGENVALUE = 1e-4  # of the correlations; a direction with less holds only rounding
SPARED_VARIANCE = 0.003  # added to each direction's, so that none is lifted without bound
FEW_CHANNELS = 8  # of more, a potential is taken to cover only some
PATCH_CHANNELS = 5
ENVELOPE_S = 0.002


def unmixing(covariance: Floats) -> tuple[Samples, Indices]:
    """Return rows that decorrelate the channels, and the channel of each: none is flat or a copy.

    The rows are the symmetric root of the inverse, so each stays nearest its own channel, and a
    potential stays on the few channels that it has.
    """
    level = np.sqrt(np.diag(covariance))
    scale = np.divide(1, level, out=np.zeros_like(level), where=level > DEAD_LEVEL * level.max())
    correlation = covariance * np.outer(scale, scale)
    used = (scale > 0) & ~np.tril(np.abs(correlation) > COPY_CORRELATION, -1).any(axis=1)
    rows = np.zeros((max(used.sum(), 1), len(covariance)), np.float32)
    if used.any():
        values, vectors = np.linalg.eigh(correlation[np.ix_(used, used)])
        gains = (values > LEAST_EIGENVALUE) / np.sqrt(np.abs(values) + SPARED_VARIANCE)
        rows[:, used] = (vectors * gains) @ vectors.T * scale[used]
    return rows, np.flatnonzero(used) if used.any() else np.arange(1)


def find_patches(signal: Samples, rate_hz: float) -> Indices | None:
    """Return for each channel of an array itself and those that are most often loud with it.

    Return None if the channels are too few for that.
    """
    if len(signal) <= FEW_CHANNELS:
        return None
    step = max(round(ENVELOPE_S * rate_hz), 1)
    pieces = signal[:, : signal.shape[1] // step * step].reshape(len(signal), -1, step)
    envelopes = np.linalg.norm(pieces, axis=2)
    envelopes -= envelopes.mean(axis=1, keepdims=True)
    envelopes /= np.linalg.norm(envelopes, axis=1, keepdims=True) + 1e-20
    nearness = envelopes @ envelopes.T + np.eye(len(signal))
    return np.ascontiguousarray(np.argsort(-nearness, axis=1, kind="stable")[:, :PATCH_CHANNELS])
