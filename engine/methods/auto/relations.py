"""How two sources relate: by shape, and by the times at which they fire."""

from collections.abc import Iterator

import numpy as np

from ...matching.waveforms.interpolation import cut
from ...model import Indices, Samples
from .source import Source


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
    firsts = np.flatnonzero(sizes >= least)
    firsts = firsts[np.argsort(-sizes[firsts], kind="stable")]
    fullest = np.unique(pair[order[firsts]], return_index=True)[1]
    for first in firsts[np.sort(fullest)].tolist():
        chosen = order[first : first + sizes[first]]
        chosen = chosen[np.argsort(one[chosen], kind="stable")]
        a, b = one[chosen], two[chosen]
        yield sources[owner[a[0]]], sources[owner[b[0]]], index[a], index[b]
