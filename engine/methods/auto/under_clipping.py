"""Mending the trains of a finished result where the signal is clipped."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ...conditioning.repair import LONGEST_DAMAGE_S
from ...conditioning.whitening import WhitenedSignal
from ...matching.clipped.hidden_firings import HiddenFirings
from ...matching.clipped.whole_fit import SAME_S, WholeFit
from ...matching.search.segment import smoothed
from ...model import Decomposition, Firings, Flags, Indices, Progress, Times
from ...trains.lags import near
from .constraints import Constraints

STRETCH_S = 10.0  # over which a unit has one whole potential
MARGIN_S = 0.05  # of signal beyond a stretch
LEAST_FIRINGS = 8  # in a stretch, which give a unit's whole potential
HIDDEN_S = 0.002  # on each side of a clipped sample, in which a firing may be hidden
MOST_CONFIDENCE, DOUBTFUL_NATS = 0.95, 15.0  # a new firing's confidence nears that on this scale
STAGE = "looking under clipped peaks"


def with_hidden_firings(
    signal: WhitenedSignal,
    found: Decomposition,
    constraints: Constraints,
    changes: Sequence[int],
    shapes: Mapping[int, Indices],
    progress: Progress,
) -> tuple[Decomposition, dict[int, Indices]] | None:
    """Return it mended, and each firing's shape; None if nothing changes.

    An array is left alone, since its other channels see what one has lost.
    """
    if signal.patches is not None or signal.repaired.outward(0, 1) is None:
        return None
    stretches_s = list(_stretches_s(constraints, np.array(changes) / signal.rate_hz))
    firings = found.firings
    for index, (start_s, stop_s) in enumerate(stretches_s):
        progress(index / len(stretches_s), STAGE)
        own = firings.between(start_s, stop_s)
        gone, new = _mended(signal, own, constraints.kept.time_s, start_s, stop_s)
        firings = firings.minus(gone.minus(constraints.kept))
        firings = firings.plus(constraints.admitted(new, firings))
    if firings == found.firings:
        return None
    mended = replace(found, firings=firings)
    return mended, {
        id_: own.take(np.searchsorted(found.train(id_), mended.train(id_)), mode="clip")
        for id_, own in shapes.items()
    }


def _stretches_s(constraints: Constraints, changes_s: Times) -> Iterator[tuple[float, float]]:
    for start_s, stop_s in pairwise([constraints.start_s, *changes_s, constraints.stop_s]):
        count = max(round((stop_s - start_s) / STRETCH_S), 1)
        yield from pairwise(np.linspace(start_s, stop_s, count + 1).tolist())


def _mended(
    signal: WhitenedSignal, firings: Firings, kept_s: Times, start_s: float, stop_s: float
) -> tuple[Firings, Firings]:
    """Return the firings of a stretch that should go, and the new ones."""
    repaired, recorded_hz = signal.repaired, signal.recording.rate_hz
    step = max(round(recorded_hz / signal.rate_hz), 1)
    start, stop = (round(at_s * recorded_hz) for at_s in (start_s - MARGIN_S, stop_s + MARGIN_S))
    rate_hz, origin_s = recorded_hz / step, start / recorded_hz
    trains = {id_: t for id_, t in firings.times_by_unit().items() if t.size >= LEAST_FIRINGS}
    gone, new, outward = Firings(), Firings(), repaired.outward(start, stop)
    if outward is None or not (trains and outward.any()):
        return gone, new
    outward = outward[:, ::step]
    guess, recorded = (
        each.read_emg(start, stop)[:, ::step] for each in (repaired.recording, repaired.recorded)
    )
    times = [(train_s - origin_s) * rate_hz for train_s in trains.values()]
    fit = WholeFit(np.where(outward, recorded, guess), guess, outward, rate_hz, times)
    hiding = _hiding(np.asarray(outward.any(axis=0)), rate_hz)
    finder = HiddenFirings(fit, hiding, (kept_s - origin_s) * rate_hz, rate_hz)
    finder.settle()
    for unit, (id_, before_s) in enumerate(trains.items()):
        after_s = fit.trains[unit] / rate_hz + origin_s
        gone = gone.plus(firings.of_unit(id_)[~near(before_s, after_s, SAME_S)])
        fresh = ~near(after_s, before_s, SAME_S)
        nats = np.array([finder.nats_of(unit, time) for time in fit.trains[unit][fresh].tolist()])
        doubt = (MOST_CONFIDENCE - 0.5) * np.exp(-np.maximum(nats, 0) / DOUBTFUL_NATS)
        new = new.plus(Firings.of(after_s[fresh], id_, MOST_CONFIDENCE - doubt))
    return gone, new


def _hiding(clipped: Flags, rate_hz: float) -> Flags:
    """Tell where a firing may be hidden and yet be found: not amid a long saturation."""
    near_share, wide_share = (
        smoothed(clipped.astype(np.float32), round(width_s * rate_hz))
        for width_s in (2 * HIDDEN_S, LONGEST_DAMAGE_S)
    )
    hiding: Flags = (near_share > 0) & (wide_share < 1)
    margin = round(MARGIN_S * rate_hz)
    hiding[:margin] = hiding[-margin:] = False
    return hiding
