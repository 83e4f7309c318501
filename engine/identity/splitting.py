"""Ways to divide one train in two, by the shapes of its potentials and by their timing."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..model import Flags, Floats, Progress, Samples, Times
from ..trains.intervals import LONGEST_INTERVAL, MIN_INTERVALS, NEIGHBOURS, fit_rhythm

COMPONENTS = 4  # of the shapes' variation, which are kept
TRIED_AXES = 2
MOST_LEARNED = 400  # potentials, which give the components
OUTLIER = 2.0  # times the median deviation; a potential with another on it counts no more
MEANS_ROUNDS = 8
TIMING_ROUNDS = 3
MEMORY = 6  # firings in a row of one part, after which the other's last firing is forgotten
MOST_SHAPE_NATS = 6.0  # so that timing can overrule a potential that another lies on
ONE_SHAPE_SD = 3.0  # the separation that halving a single shape gives
SAME_SHARE = 0.95  # of the firings, on which two divisions agree that are offered as one


@dataclass(frozen=True, eq=False)
class Division:
    leaving: Flags  # the firings of the smaller part
    gain_nats: float  # by which the two trains are more regular than the one
    separation: float  # of the two mean shapes, in standard deviations


def divisions(
    times_s: Times, views: list[Samples], least: int, progress: Progress
) -> list[Division]:
    """Return divisions with `least` firings in each part, the likeliest first.

    Each view holds the potentials by (firing, value).
    """
    found = []
    starts = [(scores, side) for scores in map(_scores, views) for side in _by_shape(scores)]
    starts.append((starts[0][0], np.arange(times_s.size) % 2 == 0))
    for index, (scores, side) in enumerate(starts):
        progress(index / len(starts), "dividing")
        for _ in range(TIMING_ROUNDS):
            if _smaller(side) <= MIN_INTERVALS:
                break
            side = _by_timing(times_s, side, _shape_nats(scores, side)[0])
        if _smaller(side) >= least:
            leaving = side if side.mean() < 0.5 else ~side
            found.append(Division(leaving, nats_apart(times_s, side), _shape_nats(scores, side)[1]))
    offered: list[Division] = []
    for each in sorted(found, key=_merit, reverse=True):
        shares = [(each.leaving == other.leaving).mean() for other in offered]
        if all(1 - SAME_SHARE < share < SAME_SHARE for share in shares):
            offered.append(each)
    return offered


def nats_apart(times_s: Times, side: Flags) -> float:
    """Return the nats by which two trains explain the times better than one does.

    The labels have a price, or every second firing of one unit would pass for a steadier unit.
    """
    if not times_s.size:
        return 0.0
    window = np.ones(2 * NEIGHBOURS + 1)
    around, count = (
        np.convolve(each, window)[NEIGHBOURS:-NEIGHBOURS] for each in (side, np.ones(side.size))
    )
    price = -float(np.log(np.where(side, around, count - around) / count).sum())
    apart = fit_rhythm(times_s[side]).evidence + fit_rhythm(times_s[~side]).evidence
    return apart - price - fit_rhythm(times_s).evidence


def _merit(division: Division) -> float:
    """Shapes that clearly differ count for up to a few nats for each firing that leaves."""
    clear = min(max(division.separation - ONE_SHAPE_SD, 0), ONE_SHAPE_SD)
    return division.gain_nats + clear * float(division.leaving.sum())


def _smaller(side: Flags) -> int:
    return int(min(side.sum(), (~side).sum()))


def _scores(view: Samples) -> Floats:
    """Return each potential's place along the main ways in which they differ."""
    flat = view.astype(float) - view.mean(axis=0)
    size = np.linalg.norm(flat, axis=1, keepdims=True) + 1e-20
    flat *= np.minimum(OUTLIER * np.median(size) / size, 1)
    some = flat[np.linspace(0, len(flat) - 1, min(len(flat), MOST_LEARNED)).astype(int)]
    axes = np.linalg.svd(some, full_matrices=False)[2][:COMPONENTS]
    return np.asarray(flat @ axes.T)


def _by_shape(scores: Floats) -> Iterator[Flags]:
    for along in scores.T[:TRIED_AXES]:
        side = along > along.mean()
        for _ in range(MEANS_ROUNDS):
            if _smaller(side):
                side = _shape_nats(scores, side)[0] > 0
        yield side


def _shape_nats(scores: Floats, side: Flags) -> tuple[Floats, float]:
    """Return the nats by which each potential belongs to `side`, and the parts' separation."""
    one, two = scores[side].mean(axis=0), scores[~side].mean(axis=0)
    distance = float(np.linalg.norm(one - two)) + 1e-20
    along = (scores - (one + two) / 2) @ (one - two) / distance
    variance = float(np.mean((along - np.where(side, distance, -distance) / 2) ** 2)) + 1e-20
    return along * distance / variance, distance / variance**0.5


def _by_timing(times_s: Times, side: Flags, shape_nats: Floats) -> Flags:
    """Label the firings anew, for the likeliest shapes and intervals together (Viterbi).

    A state is the part of the newest firing, and how many firings in a row that part has had.
    """
    count, parts = times_s.size, np.arange(2)
    earlier = np.arange(count)[:, None] - np.arange(1, MEMORY + 2)
    gaps_s = times_s[:, None] - times_s[np.maximum(earlier, 0)]
    nats = np.empty((count, 2, MEMORY + 1))
    for part, own in enumerate((~side, side)):
        rhythm = fit_rhythm(times_s[own])
        period_s = rhythm.period_s(times_s)[:, None]
        periods = np.minimum(gaps_s / period_s, LONGEST_INTERVAL)
        periods[earlier < 0] = 1
        nats[:, part] = rhythm.log_density(periods.ravel()).reshape(count, -1) - np.log(period_s)
    nats[:, 1] += np.clip(shape_nats, -MOST_SHAPE_NATS, MOST_SHAPE_NATS)[:, None]
    best = np.full((count, 2, MEMORY), -np.inf)
    best[0, :, 0] = nats[0, :, 0]
    for i in range(1, count):
        stay = best[i - 1] + nats[i, :, :1]
        best[i, :, 0] = (best[i - 1, 1 - parts] + nats[i, :, 1:]).max(axis=1)
        best[i, :, 1:] = stay[:, :-1]
        best[i, :, -1] = stay[:, -2:].max(axis=1)
    labels = np.empty(count, bool)
    part, run = divmod(int(best[-1].argmax()), MEMORY)
    for i in range(count - 1, -1, -1):
        labels[i] = part
        if run == 0:
            part, run = 1 - part, int((best[i - 1, 1 - part] + nats[i, part, 1:]).argmax())
        elif run < MEMORY - 1 or best[i - 1, part, -2] >= best[i - 1, part, -1]:
            run -= 1
    return labels
