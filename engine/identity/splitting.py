"""Ways to divide one train in two, by the shapes of its potentials and by their timing."""

from dataclasses import dataclass

import numpy as np

from ..model import Flags, Progress, Samples, Times
from ..trains.intervals import MIN_INTERVALS, NEIGHBOURS, Rhythm, fit_rhythm
from .labelling import (
    COMPONENTS,
    at_widest_gap,
    by_shape,
    by_timing,
    shape_nats,
    shape_scores,
    smaller,
)
from .same_unit import ONE_CLOUD_SD, Likeness, Verdict, separation
from .timing import LONGEST_PERIOD_S, Train, timing_nats

SPLIT_NATS = -2.0  # the log odds of one unit, below which a train is divided
RARE_SPLIT_NATS = -1.0  # the same where firings are so rare that timing can add nothing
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
TIMING_ROUNDS = 3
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
    scores, rare = shape_scores(flat), Train(times_s).is_rare
    sides = [*by_shape(scores, COMPONENTS - 1)]
    if rare:
        sides.append(at_widest_gap(scores[:, 0], least))
    sides = [side for side in sides if smaller(side) >= least]
    sides = [*{(side ^ side[0]).tobytes(): side for side in sides[::-1]}.values()]  # each once
    offers = [(parts_verdict(times_s, flat, energy, side).nats, i) for i, side in enumerate(sides)]
    nats, index = min(offers, default=(0.0, 0))
    return sides[index] if nats < (RARE_SPLIT_NATS if rare else SPLIT_NATS) else None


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
    one, two = Train(times_s[side]), Train(times_s[~side])
    apart = separation(distance, energy, variance, one.is_rare and two.is_rare)
    return Verdict(lambda: Likeness(distance, apart, turns), timing_nats(one, two))


def divisions(
    times_s: Times, views: list[Samples], least: int, progress: Progress
) -> list[Division]:
    """Return divisions with `least` firings in each part, the likeliest first.

    Each view holds the potentials by (firing, value), and the first holds them whole.
    """
    found, energy = [], float(np.square(views[0].mean(axis=0)).sum()) + 1e-20
    starts = [(scores, side) for scores in map(shape_scores, views) for side in by_shape(scores)]
    starts.append((starts[0][0], np.arange(times_s.size) % 2 == 0))
    for index, (scores, side) in enumerate(starts):
        progress(index / len(starts), "dividing")
        for _ in range(TIMING_ROUNDS):
            if smaller(side) <= MIN_INTERVALS:
                break
            side = by_timing(times_s, side, shape_nats(scores, side))
        if smaller(side) >= least:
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
