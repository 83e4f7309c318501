"""Ways to divide one train in two, by the shapes of its potentials and by their timing."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..model import Flags, Floats, Progress, Samples, Times
from ..trains.intervals import LONGEST_INTERVAL, MIN_INTERVALS, NEIGHBOURS, Rhythm, fit_rhythm
from .same_unit import ONE_CLOUD_SD, Likeness, Verdict, separation
from .timing import LONGEST_PERIOD_S, Train, timing_nats

SPLIT_NATS = -2.0  # the log odds of one unit, below which a train is divided
STRAY_SHARE, WIDE_VARIATION = 0.1, 0.24  # a train with fewer stray intervals, and steadier, is one
MIXED_SHARE = 0.15  # of foreign firings, from which a train is called two units
LEAST_INTERVALS = 15  # in which that can be seen
SHORTEST_S, LONGEST_SHORT_S = 0.005, 0.02  # bound the intervals that are too short for one unit
SHORT_SHARE = 0.5  # as does this × the 30th percentile of all
LONE_SHARE = 0.65  # of the short intervals in a mixed train lie between two long ones
DOUBLET_SHARE = 0.01  # of a unit's own intervals may be that short
RHYTHM_NATS = (0.5, 0.9)  # for each firing: in a train this regular, short intervals are doublets
PRIOR_PAIRS = 6.0  # expected by chance and not seen, so that one doublet weighs little
MEAN_TO_SD = 1.25  # for the absolute value of a Gaussian
COMPONENTS = 4  # of the shapes' variation, which are kept
TRIED_AXES = 2
MOST_LEARNED = 150  # potentials, which give the components
OUTLIER = 2.0  # times the median deviation; a potential with another on it counts no more
MEANS_ROUNDS = 8
TIMING_ROUNDS = 3
MEMORY = 6  # firings in a row of one part, after which the other's last firing is forgotten
MOST_SHAPE_NATS = 6.0  # so that timing can overrule a potential that another lies on
CLEAR_NATS = 2.5  # for each firing that leaves, times log(separation / ONE_CLOUD_SD)
SAME_SHARE = 0.95  # of the firings, on which two divisions agree that are offered as one


@dataclass(frozen=True, eq=False)
class Division:
    leaving: Flags  # the firings of the smaller part
    gain_nats: float  # by which the two trains are more regular than the one
    verdict: Verdict  # on whether the two parts are one unit


def foreign_share(times_s: Times) -> float:
    """Return the share of a train's firings that its too short intervals put down to another unit.

    With a share f foreign, such intervals are 2·f·(1 − f) times as common as in a random train.
    One that starts a burst, or lies in a fast run, is the unit's own.
    """
    intervals_s = np.diff(times_s)
    if intervals_s.size < LEAST_INTERVALS:
        return 0.0
    short_s = min(
        SHORT_SHARE * np.sort(intervals_s)[round(0.3 * intervals_s.size)], LONGEST_SHORT_S
    )
    inner_s, around_s = intervals_s[1:-1], np.stack([intervals_s[:-2], intervals_s[2:]])
    odd = (inner_s > SHORTEST_S) & (inner_s < short_s) & (around_s.min(axis=0) > 2 * inner_s)
    odd &= around_s[0] < LONGEST_PERIOD_S
    first, last = np.searchsorted(times_s, times_s + np.array([[-1], [1]]) * LONGEST_PERIOD_S)
    chance = (last - first - 1).sum() * max(short_s - SHORTEST_S, 0) / (2 * LONGEST_PERIOD_S)
    ratio = np.clip(
        (odd.sum() - DOUBLET_SHARE * odd.size) / (LONE_SHARE * chance + PRIOR_PAIRS), 0, 0.5
    )
    if not ratio:
        return 0.0
    disorder = np.interp(fit_rhythm(times_s).evidence / times_s.size, RHYTHM_NATS, (1, 0))
    return float(disorder * (1 - np.sqrt(1 - 2 * ratio)) / 2)


def may_be_mixed(rhythm: Rhythm) -> bool:
    """Tell whether a train is irregular enough to hold two units."""
    return bool(rhythm.shares[3] >= STRAY_SHARE or rhythm.variation >= WIDE_VARIATION)


def two_units(times_s: Times, deviations: Samples, energy: float, least: int) -> Flags | None:
    """Return one side of the division by shape that is most surely two units, or None.

    `deviations` holds each potential less its template, whose energy is `energy`.
    """
    flat = deviations.reshape(times_s.size, -1)
    sides = [side for side in _by_shape(_scores(flat), COMPONENTS - 1) if _smaller(side) >= least]
    sides = [*{(side ^ side[0]).tobytes(): side for side in sides[::-1]}.values()]  # each once
    offers = [(parts_verdict(times_s, flat, energy, side).nats, i) for i, side in enumerate(sides)]
    nats, index = min(offers, default=(0.0, 0))
    return sides[index] if nats < SPLIT_NATS else None


def parts_verdict(times_s: Times, flat: Samples, energy: float, side: Flags) -> Verdict:
    """Judge whether two parts of a train are one unit. `flat` is by (firing, value).

    Means separate the very potentials that gave them, whatever those are. So each potential is
    placed along the step between the parts' means as they are without it.
    """
    flat = flat - flat.mean(axis=0)
    sides = np.stack([~side, side])
    sums = sides.astype(flat.dtype) @ flat
    counts, own, other = sides.sum(axis=1), side * 1, ~side * 1
    means, rows = sums / counts[:, None], np.arange(side.size)
    with_sums, energies = (flat @ sums.T).astype(float), np.einsum("fv,fv->f", flat, flat)
    rest, sizes = np.maximum(counts[own] - 1, 1), np.square(sums, dtype=float).sum(axis=1)

    # x·m − |m|² / 2 for its own part's mean without it, less the same for the other part's mean
    mine = with_sums[rows, own]
    along = (mine - energies) / rest - (sizes[own] - 2 * mine + energies) / (2 * rest**2)
    along -= with_sums[rows, other] / counts[other] - sizes[other] / (2 * counts[other] ** 2)
    centres = np.median(along[~side]), np.median(along[side])
    squared_step = max(float(sum(centres)), 0)
    spread = MEAN_TO_SD * np.abs(along - np.where(side, centres[1], centres[0])).mean()
    variance = spread**2 / (np.square(means[1] - means[0]).sum() + 1e-20)
    distance, turns = squared_step / energy, int(np.count_nonzero(np.diff(side)))
    shapes = Likeness(distance, separation(distance, energy, variance), turns)
    return Verdict(lambda: shapes, timing_nats(Train(times_s[side]), Train(times_s[~side])))


def divisions(
    times_s: Times, views: list[Samples], least: int, progress: Progress
) -> list[Division]:
    """Return divisions with `least` firings in each part, the likeliest first.

    Each view holds the potentials by (firing, value), and the first holds them whole.
    """
    found, energy = [], float(np.square(views[0].mean(axis=0)).sum()) + 1e-20
    starts = [(scores, side) for scores in map(_scores, views) for side in _by_shape(scores)]
    starts.append((starts[0][0], np.arange(times_s.size) % 2 == 0))
    for index, (scores, side) in enumerate(starts):
        progress(index / len(starts), "dividing")
        for _ in range(TIMING_ROUNDS):
            if _smaller(side) <= MIN_INTERVALS:
                break
            side = _by_timing(times_s, side, _shape_nats(scores, side))
        if _smaller(side) >= least:
            leaving = side if side.mean() < 0.5 else ~side
            found.append(
                Division(
                    leaving,
                    nats_apart(times_s, side),
                    parts_verdict(times_s, views[0], energy, side),
                )
            )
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
    clear = CLEAR_NATS * float(np.log(max(division.verdict.likeness.separation / ONE_CLOUD_SD, 1)))
    return division.gain_nats + clear * float(division.leaving.sum())


def _smaller(side: Flags) -> int:
    return int(min(side.sum(), (~side).sum()))


def _scores(view: Samples) -> Floats:
    """Return each potential's place along the main ways in which they differ."""
    flat = view.astype(float) - view.mean(axis=0)
    size = np.linalg.norm(flat, axis=1, keepdims=True) + 1e-20
    flat *= np.minimum(OUTLIER * np.median(size) / size, 1)
    some = flat[np.linspace(0, len(flat) - 1, min(len(flat), MOST_LEARNED)).astype(int)]
    axes = np.linalg.eigh(some @ some.T)[1][:, : -COMPONENTS - 1 : -1].T @ some
    axes /= np.linalg.norm(axes, axis=1, keepdims=True) + 1e-20
    return np.asarray(flat @ axes.T)


def _by_shape(scores: Floats, axes: int = TRIED_AXES) -> Iterator[Flags]:
    for along in scores.T[:axes]:
        side = along > along.mean()
        for _ in range(MEANS_ROUNDS):
            before = side
            if not _smaller(side) or ((side := _shape_nats(scores, side) > 0) == before).all():
                break
        yield side


def _shape_nats(scores: Floats, side: Flags) -> Floats:
    """Return the nats by which each potential belongs to `side`."""
    one, two = scores[side].mean(axis=0), scores[~side].mean(axis=0)
    distance = float(np.linalg.norm(one - two)) + 1e-20
    along = (scores - (one + two) / 2) @ (one - two) / distance
    variance = float(np.mean((along - np.where(side, distance, -distance) / 2) ** 2)) + 1e-20
    return np.asarray(along * distance / variance)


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
