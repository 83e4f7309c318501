"""The best sums of templates for one waveform, for an operator to choose from."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from ...model import Samples
from ..waveforms.interpolation import REACH, centred, cut
from .blocks import REFRACTORY_S
from .kernels.beam import GRID_BITS, GRID_MASK, grow, new_beam
from .kernels.correlation import STEPS, correlate, new_scratch, overlaps, supports_of
from .kernels.loops import padded

Combination: TypeAlias = tuple[tuple[int, float], ...]

BEAM_WIDTH = 16
MOST_MEMBERS = 6
MEMBER_PENALTY = 0.25  # a further template must explain about this share of what remains
FAINT_CHANNEL = 0.005  # of a wave's energy on its strongest channel; on an array, most have less
VARIATION = 0.005  # of the waveform's energy, which no fit should be asked to explain


def resolve(
    signal: Samples,
    waves: Sequence[Samples],
    first: float,
    last: float,
    rate_hz: float,
    count: int = 8,
    *,
    width: int = BEAM_WIDTH,
    most: int = MOST_MEMBERS,
) -> list[Combination]:
    """Return the best combinations of different waves, best first.

    Each member is an index into `waves` and its centre, a fractional sample from first to last.
    """
    if not waves:
        return []
    half = max(wave.shape[1] // 2 for wave in waves)
    stacked = np.stack([centred(wave, half) for wave in waves]).astype(np.float32)
    by_channel = np.square(stacked).sum(axis=2)
    stacked[by_channel < FAINT_CHANNEL * by_channel.max(axis=1, keepdims=True)] = 0
    samples = min(max(int(last - first), 1), GRID_MASK // STEPS - REACH)
    reach = half + REACH + samples // 2 + 1
    excerpt = padded(len(signal), 2 * reach + 1)
    excerpt[:] = cut(signal, first - half - REACH + reach, reach)[0]
    gain, scratch = padded(len(waves), samples * STEPS), new_scratch(samples)
    for wave, support, row in zip(stacked, supports_of(stacked), gain, strict=True):
        correlate(excerpt, 0, wave, support, samples, row, scratch)
    gain -= np.square(stacked).sum(axis=(1, 2))[:, None]
    every = np.arange(len(waves))
    overlap = overlaps(stacked, samples, round(REFRACTORY_S * rate_hz), every)
    energy = float(np.square(excerpt).sum()) + 1e-30

    found: dict[tuple[int, ...], tuple[float, Combination]] = {}
    beam, parents = new_beam(width), 1
    for size in range(min(most, len(waves))):
        parents = grow(gain, overlap, every, gain.shape[1], beam, parents, size, width)
        for row, worth in zip(beam.members[:parents], beam.scores[:parents], strict=True):
            codes = sorted(row[: size + 1].tolist())
            units = tuple(code >> GRID_BITS for code in codes)
            if len(set(units)) == len(units) and units not in found:
                left = max(energy - worth, 0) + VARIATION * energy
                members = tuple((c >> GRID_BITS, first + (c & GRID_MASK) / STEPS) for c in codes)
                found[units] = (float(np.log(left)) + MEMBER_PENALTY * size, members)
    return [members for _, members in sorted(found.values())[:count]]


def warm_up() -> None:
    """Load the kernels, or compile them on a first run."""
    wave = np.ones((1, 3), np.float32)
    resolve(np.ones((1, 9), np.float32), [wave], 3, 5, 1000.0)
