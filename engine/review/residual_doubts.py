"""The doubts in the residual: waveforms that nothing explains, and shapes that recur among them."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..editing.previews import Preview
from ..editing.units import add_unit
from ..identity.pairs import locked_lag_s
from ..identity.splitting import LONGEST_SHORT_S
from ..matching.guided.detection import ScanSignal, peaks_between
from ..matching.waveforms.cutting import read_residuals
from ..matching.waveforms.distance import shape_distances
from ..matching.waveforms.residual import reconstruct
from ..model import ANY_UNIT, Decomposition, Firings, MarkKind, Samples, Times
from ..trains.intervals import MAX_PERIOD_S, fit_rhythm
from .doubt import Doubt

ANSWERED_LOBES = 1.5  # a peak this near an answer was part of what the operator saw
SMALLEST_SHARE = 0.8  # of the smallest unit's height; what is lower is background, unless it recurs
JITTER_SHARE = 0.4  # of a neighbour's height, which the jitter of its fibres may leave behind
MOST_SEVERITY = 0.5  # severity = this · (1 - threshold / height)²
COMPARED_LOBES = 1.5  # on each side of a peak
MOST_COMPARED = 600  # peaks; the rest of a new unit's firings are then found as its gaps
SAME_SHAPE = 0.3  # the squared distance of two waveforms, over their mean energy
LEAST_RECURRENCES = 8
RHYTHM_NATS = 0.15  # for each peak, from which faint or few ones are taken for a train
MOST_TOO_SOON = 0.25  # of their intervals; even two units at 10 Hz have only a fifth so short
SHOWN = 30  # peaks, whose mean shows the shape
NEW_CONFIDENCE = 0.999  # the operator saw their shape, but not each of them


def residual_doubts(
    signal: ScanSignal, decomposition: Decomposition, start: int, stop: int
) -> list[Doubt]:
    """Return a doubt for each residual peak that neither an answer nor a unit's jitter explains."""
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
        near = decomposition.firings.between(time_s - reach_s, time_s + reach_s)
        holding = (marks.kind == MarkKind.REJECTED) & np.isin(marks.time_s, near.time_s)
        if ANY_UNIT in marks.unit[~holding]:  # a mark that holds a firing answers nothing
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
        typical = int(counts.argmax())
        members = np.flatnonzero(alike[typical])
        if _may_be_a_unit(decomposition, [highest[index] for index in members]):
            groups.append(times_s[[typical, *members[members != typical]]])
        alike[members], alike[:, members] = False, False
    return groups


def new_unit_preview(signal: ScanSignal, before: Decomposition, peaks_s: Times) -> Preview:
    """Return the making of a unit that fires at the peaks, aligned with the first."""
    recording, unit = signal.recording, before.next_unit_id
    lags = _distances(signal, before, peaks_s, references=1)[1][0]
    times_s = np.clip(peaks_s + lags / signal.rate_hz, 0, recording.duration_s)
    train = Firings.of(times_s, unit, NEW_CONFIDENCE)
    waves = read_residuals(recording, before, times_s[:SHOWN], signal.span(before.settings, 4))
    return Preview(
        action=f"make it MU {unit}",
        units=(unit,),
        waves={"mean": waves.mean(axis=0), "one": waves[-1]},
        before={},
        after={unit: train.time_s},
        apply=partial(add_unit, recording, before, train),
    )


def _may_be_a_unit(decomposition: Decomposition, peaks: Sequence[Doubt]) -> bool:
    """Tell whether like peaks are clear or rhythmic, and not what a unit's potentials leave.

    Clear ones that come in disordered bursts are no unit's: a moving needle sets those off.
    """
    times_s = np.sort([peak.time_s for peak in peaks])
    trains = decomposition.firings.times_by_unit().values()
    if any(locked_lag_s(train_s, times_s) is not None for train_s in trains):
        return False
    clear = 2 * sum(peak.faint for peak in peaks) < len(peaks) >= 2 * LEAST_RECURRENCES
    clear &= bool(np.mean(np.diff(times_s) < LONGEST_SHORT_S) <= MOST_TOO_SOON)
    frequent = float(np.median(np.diff(times_s))) <= MAX_PERIOD_S  # a few seldom ones prove nothing
    return clear or (frequent and fit_rhythm(times_s).evidence > RHYTHM_NATS * times_s.size)


def _distances(
    signal: ScanSignal, decomposition: Decomposition, times_s: Times, references: int | None = None
) -> tuple[Samples, Times]:
    """Return `shape_distances` of the first residual waveforms, by default all, from all."""
    half = signal.span(decomposition.settings, COMPARED_LOBES)
    reach = signal.span(decomposition.settings, 0.5)
    on_samples_s = np.round(times_s * signal.rate_hz) / signal.rate_hz
    waves = read_residuals(signal.recording, decomposition, on_samples_s, half)
    return shape_distances(waves[:references], waves, reach)
