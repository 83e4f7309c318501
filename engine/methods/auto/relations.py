"""How two sources relate: by shape, and by the times at which they fire."""

from collections.abc import Iterator

import numpy as np

from ...matching.search.kernels.correlation import STEPS
from ...matching.waveforms.interpolation import cut
from ...model import Indices, Samples, Times
from .source import Source


def shape_distances(waves: Samples, others: Samples, reach: int) -> tuple[Samples, Times]:
    """Compare each wave with each of the others, at its best lag of up to `reach` samples.

    Return the squared distance over the mean energy, and how much later the other one lies.
    """
    size = 1 << (waves.shape[-1] + reach).bit_length()
    cross = np.einsum("acf,bcf->abf", np.fft.rfft(waves, size).conj(), np.fft.rfft(others, size))
    steps = np.arange(-reach * STEPS, reach * STEPS + 1)
    products = np.fft.irfft(cross, size * STEPS)[..., steps] * STEPS
    energy = np.add.outer(np.square(waves).sum(axis=(1, 2)), np.square(others).sum(axis=(1, 2)))
    return 2 - 4 * products.max(axis=2) / (energy + 1e-20), steps[products.argmax(axis=2)] / STEPS


def meeting_waves(a: Source, b: Source) -> tuple[Samples, Samples]:
    """Return the waves of two sources where they are nearest in time."""
    first = max(a.shape.knots[0], b.shape.knots[0])
    last = min(a.shape.knots[-1], b.shape.knots[-1])
    return a.shape.at((first + last) / 2), b.shape.at((first + last) / 2)


def realigned(waveforms: Samples, lag: float) -> Samples:
    """Return waveforms as they are when cut that many samples later."""
    count, channels, length = waveforms.shape
    moved = cut(waveforms.reshape(-1, length), length // 2 + lag, length // 2)
    return moved.reshape(count, channels, length)


def locked_pairs(
    sources: list[Source], reach: float, width: float, least: int
) -> Iterator[tuple[Source, Source, Indices, Indices]]:
    """Yield pairs that fire at least `least` times at one lag, give or take `width` / 2.

    With them come the indices of those firings in each.
    """
    if len(sources) < 2:
        return
    times = np.concatenate([source.times for source in sources])
    owner = np.repeat(np.arange(len(sources)), [len(source) for source in sources])
    index = np.concatenate([np.arange(len(source)) for source in sources])
    order = np.argsort(times, kind="stable")
    counts = np.searchsorted(times[order], times[order] + reach) - np.arange(order.size) - 1
    early = np.repeat(np.arange(order.size), counts)
    late = early + 1 + np.arange(early.size) - np.repeat(np.cumsum(counts) - counts, counts)
    early, late = order[early], order[late]
    swap = owner[early] > owner[late]
    one, two = np.where(swap, late, early), np.where(swap, early, late)
    one, two = one[owner[one] != owner[two]], two[owner[one] != owner[two]]
    pair = owner[one] * len(sources) + owner[two]
    key = pair * 4 * reach + times[two] - times[one]
    order = np.argsort(key, kind="stable")
    sizes = np.searchsorted(key[order], key[order] + width) - np.arange(order.size)
    seen = set()
    for first in sorted(np.flatnonzero(sizes >= least).tolist(), key=lambda i: -sizes[i]):
        chosen = order[first : first + sizes[first]]
        if pair[chosen[0]] not in seen:
            seen.add(pair[chosen[0]])
            chosen = chosen[np.argsort(one[chosen], kind="stable")]
            a, b = one[chosen], two[chosen]
            yield sources[owner[a[0]]], sources[owner[b[0]]], index[a], index[b]
