"""Finding the places in the residual that look like a wave."""

import numpy as np

from ...model import Decomposition, Match, Samples
from .alignment import Aligner, core_of
from .detection import SEPARATION_LOBES, ScanSignal, running_max


def look_alikes(
    signal: ScanSignal, rest: Decomposition, wave: Samples, span_s: tuple[float, float], most: int
) -> list[tuple[float, Match]]:
    """Return the times in a span at which the shortened wave fits best, the best first.

    Only places where |r − s|² is less than both |s|² and |r|² count. They are found to a sample,
    and then aligned finely.
    """
    rate_hz, margin = signal.rate_hz, 2 * wave.shape[1]
    start, stop = (round(time_s * rate_hz) for time_s in span_s)
    if stop <= start:
        return []
    residual = signal.residual(rest, start - margin, stop + margin)
    core = core_of(signal.in_sd(rest.settings, wave))
    short, middle = wave[:, core], wave.shape[1] // 2
    cross = np.sum([np.correlate(*pair) for pair in zip(residual, short, strict=True)], axis=0)
    energy = np.correlate(np.square(residual).sum(axis=0), np.ones(short.shape[1], np.float32))
    first = margin - middle + core.start  # where the core begins if the middle lies at `start`
    merit = np.maximum(2 * cross - energy, 0)[first : first + stop - start]
    merit *= 2 * cross[first : first + stop - start] > np.square(short).sum()
    apart = signal.span(rest.settings, SEPARATION_LOBES)
    peaks = np.flatnonzero((merit > 0) & (merit == running_max(merit, apart)))
    found = []
    for at in peaks[np.argsort(-merit[peaks])[:most]].tolist():
        aligner = Aligner(residual[:, at : at + 2 * margin + 1], rate_hz)
        centre, match = aligner.align(wave, core, margin - middle + (core.start + core.stop) // 2)
        found.append(((start - margin + at + centre) / rate_hz, match))
    return sorted(found, key=lambda each: each[1].error)
