"""The doubts in the residual: waveforms that nothing explains, and shapes that recur among them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..matching.guided.detection import ScanSignal, peaks_between
from ..matching.waveforms.interpolation import cut
from ..matching.waveforms.residual import read_residual, reconstruct
from ..matching.waveforms.templates import average_templates
from ..model import ANY_UNIT, Decomposition, Firings, Indices, Samples, Template, Times, Unit
from .doubt import Doubt

ANSWERED_LOBES = 1.5  # a peak this near an answer was part of what the operator saw
SMALLEST_SHARE = 0.8  # of the smallest unit's height; what is lower is background, unless it recurs
JITTER_SHARE = 0.4  # of a neighbour's height, which the jitter of its fibres may leave behind
MOST_SEVERITY = 0.5  # of a peak that towers over the threshold
COMPARED_LOBES = 1.5  # on each side of a peak
MOST_COMPARED = 600  # peaks; the rest of a new unit's firings are then found as its gaps
SAME_SHAPE = 0.3  # the squared distance of two waveforms, over their mean energy
LEAST_RECURRENCES = 8
NEW_CONFIDENCE = 0.999  # the operator saw their shape, but not each of them


def residual_doubts(
    signal: ScanSignal, decomposition: Decomposition, start: int, stop: int
) -> list[Doubt]:
    settings, rate_hz = decomposition.settings, signal.rate_hz
    heights_sd = [
        float(signal.in_sd(settings, unit.template_at(start / rate_hz).wave).max())
        for unit in decomposition.units.values()
    ]
    least_sd = SMALLEST_SHARE * min(heights_sd, default=0)
    reach_s, reach = ANSWERED_LOBES * signal.lobe_s(settings), signal.span(settings, 1.5)
    doubts = []
    for sample, height_sd in peaks_between(signal, decomposition, start, stop):
        time_s = sample / rate_hz
        marks = decomposition.marks.between(time_s - reach_s, time_s + reach_s)
        if ANY_UNIT in marks.unit:
            continue
        fit = reconstruct(signal.recording, decomposition, sample - reach, sample + reach + 1)
        if height_sd > JITTER_SHARE * signal.in_sd(settings, fit).max():
            severity = MOST_SEVERITY * (1 - settings.threshold_sd / height_sd) ** 2
            reason = f"A peak of {height_sd:.0f} SD is unexplained"
            faint = height_sd < least_sd
            doubts.append(Doubt("residual", ANY_UNIT, (time_s,), severity, reason, faint=faint))
    return doubts


def recurring_shapes(
    signal: ScanSignal, decomposition: Decomposition, peaks: Sequence[Doubt]
) -> list[Times]:
    """Return the times of each group of peaks that look alike, the most typical first."""
    highest = sorted(peaks, key=lambda peak: -peak.severity)[:MOST_COMPARED]
    if len(highest) < LEAST_RECURRENCES:
        return []
    times_s = np.array([peak.time_s for peak in highest])
    alike = _distances(signal, decomposition, times_s)[0] < SAME_SHAPE
    groups = []
    while (counts := alike.sum(axis=1)).max() >= LEAST_RECURRENCES:
        leader = int(counts.argmax())
        members = np.flatnonzero(alike[leader])
        groups.append(times_s[[leader, *members[members != leader]]])
        alike[members], alike[:, members] = False, False
    return groups


def with_new_unit(signal: ScanSignal, before: Decomposition, peaks_s: Times) -> Decomposition:
    """Make a unit of a recurring shape, with a firing at each of its places."""
    lags = _distances(signal, before, peaks_s, leaders=1)[1][0]
    times_s = np.clip(peaks_s + lags / signal.rate_hz, 0, signal.recording.duration_s)
    blank = Template(0.0, np.zeros((len(signal.recording.emg_channels), 1), np.float32))
    unit = Unit(before.next_unit_id, (blank,), by_operator=True)
    firings = before.firings.plus(Firings.of(times_s, unit.id, NEW_CONFIDENCE))
    after = replace(before.with_unit(unit), firings=firings)
    return average_templates(signal.recording, after, [unit.id])


def _distances(
    signal: ScanSignal, decomposition: Decomposition, times_s: Times, leaders: int | None = None
) -> tuple[Samples, Times]:
    """Compare the first waveforms with all. Also return how many samples later each lies."""
    half = signal.span(decomposition.settings, COMPARED_LOBES)
    reach = signal.span(decomposition.settings, 0.5)
    lags = np.linspace(-reach, reach, 41)
    wide = half + 2 * reach
    samples: Indices = np.round(times_s * signal.rate_hz).astype(int)
    waves = np.concatenate(
        [
            read_residual(signal.recording, decomposition, at - wide, at + wide + 1)
            for at in samples.tolist()
        ]
    )
    fixed = waves[:, wide - half : wide + half + 1].reshape(times_s.size, -1)[:leaders]
    least = np.full((len(fixed), times_s.size), np.inf, np.float32)
    best = np.zeros(least.shape)
    for lag in lags.tolist():
        moved = cut(waves, wide + lag, half).reshape(times_s.size, -1)
        energy = np.add.outer(np.square(fixed).sum(axis=1), np.square(moved).sum(axis=1))
        distance = 2 - 4 * (fixed @ moved.T) / (energy + 1e-30)
        best[distance < least] = lag
        least = np.minimum(least, distance)
    return least, best
