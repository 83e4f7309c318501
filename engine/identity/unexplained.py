"""The clear potentials that no unit explains."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..conditioning.filters import read_filtered
from ..conditioning.noise import robust_sd
from ..matching.guided.detection import ScanSignal, running_max
from ..matching.waveforms.residual import reconstruct
from ..model import Decomposition, FindingKind, Findings, Floats, Recording, Samples, Times
from ..model.cores import side_by_side
from ..trains.lags import near

CLEAR_SD = 9.0  # an expert marks potentials from about 8; noise lifts smaller ones over that
RECURRING_SD = 6.0  # less will do for the median peak of a shape that recurs
REMNANT_SHARE = 0.6  # of a fitted potential's height, which its variation may leave nearby
APART_LOBES = 3.0  # peaks nearer than this belong to one potential
NOISE_S = 0.2  # over which the noise is taken, since it rises with the force
READ_S = 4.0
MOST_THREADS = 4  # since each holds several copies of what it has read
ARTEFACT_S = (0.002, 0.03)  # before and after an artefact, in which a peak is part of it
SWAMPING = (FindingKind.STIMULUS, FindingKind.MOVEMENT, FindingKind.RADIO)  # while they last
LONGEST_GAP_S = 0.5  # between the potentials of one stretch
LEAST_IN_STRETCH = 3  # unless the potentials number SCATTERED_SHARE of the firings in all
SCATTERED_SHARE = 0.05


def with_unexplained(
    recording: Recording,
    found: Decomposition,
    ignored_s: Times | None = None,
    within_s: tuple[float, float] | None = None,
    recurring: Sequence[Times] = (),
) -> Decomposition:
    """Return it with its UNEXPLAINED findings made anew. Spikes at `ignored_s` are known.

    `recurring` holds the trains of shapes that recur but were not taken for units.
    """
    kept = found.findings[found.findings.kind != FindingKind.UNEXPLAINED]
    seen_s, heights_sd = _peaks(recording, found, within_s or (0, recording.duration_s))
    peaks_s = seen_s[heights_sd > CLEAR_SD]
    for train_s in recurring:
        if near(train_s, seen_s, ARTEFACT_S[0]).mean() > 0.5:
            peaks_s = np.union1d(peaks_s, train_s[~near(train_s, peaks_s, ARTEFACT_S[0])])
    ignored_s = np.sort(np.zeros(0) if ignored_s is None else ignored_s)
    first, last = np.searchsorted(ignored_s, [peaks_s - ARTEFACT_S[0], peaks_s + ARTEFACT_S[0]])
    peaks_s, struck = peaks_s[first == last], kept[np.isin(kept.kind, SWAMPING)]
    begun = np.searchsorted(struck.time_s, peaks_s + ARTEFACT_S[0])
    peaks_s = peaks_s[begun == np.searchsorted(np.sort(struck.stop_s), peaks_s - ARTEFACT_S[1])]
    least = 1 if peaks_s.size >= max(SCATTERED_SHARE * len(found.firings), 3) else LEAST_IN_STRETCH
    stretches = as_stretches(peaks_s, FindingKind.UNEXPLAINED)
    return replace(found, findings=kept.plus(stretches[stretches.count >= least]))


def as_stretches(times_s: Times, kind: FindingKind, gap_s: float = LONGEST_GAP_S) -> Findings:
    """Return a finding for each run of rising times, with their count."""
    firsts = np.flatnonzero(np.diff(times_s, prepend=-np.inf) > gap_s)
    counts = np.diff(firsts, append=times_s.size)
    return Findings.of(times_s[firsts], times_s[firsts + counts - 1], kind, counts)


def _peaks(
    recording: Recording, found: Decomposition, within_s: tuple[float, float]
) -> tuple[Times, Floats]:
    """Return the times of the residual's peaks in a range, and their heights over the noise.

    What a unit's own variation may leave is taken off each height.
    """
    signal, settings, rate_hz = ScanSignal(recording), found.settings, recording.rate_hz
    step, apart = round(READ_S * rate_hz), signal.span(settings, APART_LOBES)
    first, last = (round(each_s * rate_hz) for each_s in within_s)
    signal.noise_mv(settings.band)  # once, before the threads ask for it

    def peaks_from(start: int) -> Floats:
        low, high = start - 2 * apart, min(start + step, last) + 2 * apart
        fit = reconstruct(recording, found, low, high)
        whole = read_filtered(recording, settings.band, low, high)
        size = signal.in_sd(settings, whole - fit)
        noise = _local_noise(signal.in_sd(settings, whole), round(NOISE_S * rate_hz))
        remnant = REMNANT_SHARE * running_max(signal.in_sd(settings, fit), apart // 2)
        height = (np.sqrt(np.maximum(size**2 - remnant**2, 0)) / noise).max(axis=0)
        here = np.flatnonzero((height > RECURRING_SD) & (height == running_max(height, apart)))
        here = here[(here >= 2 * apart) & (here < high - low - 2 * apart)]
        return np.stack([(here + low) / rate_hz, height[here]])

    peaks = side_by_side(peaks_from, range(first, last, step), MOST_THREADS)
    times_s, heights_sd = np.hstack([np.zeros((2, 0)), *peaks])
    return times_s, heights_sd


def _local_noise(size_sd: Samples, length: int) -> Samples:
    """Return for each sample the greatest noise of its own and the neighbouring stretches, or 1."""
    parts = np.array_split(size_sd, max(size_sd.shape[1] // length, 1), axis=1)
    levels = running_max(np.maximum(np.stack([robust_sd(part) for part in parts], axis=1), 1), 1)
    return np.repeat(levels, [part.shape[1] for part in parts], axis=1)
