"""What the times of two trains say of whether they are one unit's.

Two kinds of evidence need no steady rhythm, so they also serve bursts and tremor. A unit does not
fire twice within a short gap, while two units do so by chance. And a unit whose shape changes goes
on firing, so that one train stops just as the other starts.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from ..model import Flags, Floats, Indices, Times

GAP_SHARE = 0.65  # the gap is this × the tenth percentile of a train's intervals
GAP_RANGE_S = (0.005, 0.1)
TOGETHER_S = 0.002  # two firings this near say nothing: one potential may be explained by both
BURST_GAP_S = 0.018  # the gap of a unit that fires in bursts, which its parts need not show
BURST_NATS = -2.5  # its prior; it can only excuse, as two units of one rate may keep it too
CHANCE_WINDOW_S = 0.5  # on each side of a firing, over which the other train's rate is taken
MOST_CHANCE = 0.9  # of falling into the other train's gap; it bounds one firing's evidence
LEAKS = np.array([0.02, 0.2])  # P(in the gap | one unit) / chance, for a clean and a noisy train
LEAK_PRIORS = np.log([0.9, 0.1])
PRIOR_SHORT = 1.0  # short intervals that chance would give and the trains lack, before any is seen
MOST_COUNTED = 400  # firings; more would add nothing to the certainty
BOUT_INTERVALS = 3  # in a row, which show that a train has started
LONE_PERIODS = 1.8  # a firing with no other this near belongs to no bout
LONGEST_PERIOD_S = 0.3
SILENCE_PERIODS = 3.5  # without a firing, which show that it has stopped
STARTS_HZ = 0.12  # how often an unrelated train starts
MISSED_SHARES = np.array([0.6, 0.25, 0.1])  # of handovers that take one, two and three periods
INTERVAL_SD = 0.22  # of an interval, in periods
RATE_SD = (0.12, 0.25)  # of the log ratio of two periods: for one unit, and for two


@dataclass(frozen=True, eq=False)
class Train:
    """Firing times in rising order, with what is asked of them again for every other train."""

    times_s: Times

    def __len__(self) -> int:
        return self.times_s.size

    @cached_property
    def compared(self) -> "WeakKeyDictionary[Train, float]":
        """`timing_nats` with each shorter train, as far as it has been worked out."""
        return WeakKeyDictionary()

    @cached_property
    def gap_s(self) -> float:
        """How near each other two of its firings seldom lie, or inf if it is too sparse to show."""
        intervals_s = self._intervals_s
        shortest_s = intervals_s[intervals_s.size // 10] if intervals_s.size else np.inf
        if (intervals_s < LONGEST_PERIOD_S).sum() < max(0.25 * intervals_s.size, 1):
            return np.inf
        return float(min(max(GAP_SHARE * shortest_s, GAP_RANGE_S[0]), GAP_RANGE_S[1]))

    @property
    def is_rare(self) -> bool:
        """Whether it fires too seldom for its timing to say anything, as at rest."""
        return self.gap_s == np.inf

    @cached_property
    def crowding_hz(self) -> float:
        """The sum of its rates around each firing. Times a gap, that is how many chance puts in."""
        reaches_s = np.array([[-CHANCE_WINDOW_S], [CHANCE_WINDOW_S]])
        first, last = np.searchsorted(self.times_s, self.times_s + reaches_s)
        return float((last - first - 1).sum() / (2 * CHANCE_WINDOW_S))

    @cached_property
    def _intervals_s(self) -> Times:
        return np.sort(np.diff(self.times_s))

    @cached_property
    def _in_bouts_s(self) -> Times:
        """Its firings without the lone ones, which would hide where a bout begins or ends."""
        if len(self) <= BOUT_INTERVALS + 1:
            return self.times_s
        gaps_s = np.diff(self.times_s, prepend=-np.inf, append=np.inf)
        usual_s = self._intervals_s[self._intervals_s.size // 3]
        nearest_s = np.minimum(gaps_s[1:], gaps_s[:-1])
        return np.asarray(self.times_s[nearest_s < LONE_PERIODS * usual_s])

    def short_intervals(self, gap_s: float) -> int:
        return int(self._intervals_s.searchsorted(gap_s))

    @cached_property
    def starts(self) -> tuple[Times, Times]:
        """The first firing of each bout of activity, and the period there."""
        return _starts(self._in_bouts_s)

    @cached_property
    def stops(self) -> tuple[Times, Times]:
        """The last firing of each bout, and the period there."""
        times_s, periods_s = _starts(-self._in_bouts_s[::-1])
        return -times_s[::-1], periods_s[::-1]


def timing_nats(one: Train, other: Train) -> float:
    """Return log P(times | one unit) − log P(times | two units)."""
    few, many = sorted((one, other), key=len)
    if not len(few):
        return 0.0
    compare_ahead(many, [few])
    return many.compared[few]


def compare_ahead(many: Train, others: Sequence[Train]) -> None:
    """Work out at once, which is much faster, what `timing_nats` will be asked of these trains."""
    if new := [each for each in others if 0 < len(each) <= len(many) and each not in many.compared]:
        many.compared.update(zip(new, timings_nats(many, new).tolist(), strict=True))


def timings_nats(many: Train, others: Sequence[Train]) -> Floats:
    """Return `timing_nats` with each of several trains, which are no longer and not empty."""
    gaps_s = np.minimum([other.gap_s for other in others], many.gap_s)
    known = np.isfinite(gaps_s)
    nats = known * _gap_nats(many, others, np.where(known, gaps_s, BURST_GAP_S))
    nats += _handover_nats(many, others)
    if (against := np.flatnonzero((gaps_s > BURST_GAP_S) & (nats < 0))).size:
        trains = [others[index] for index in against.tolist()]
        bursts = _gap_nats(many, trains, np.full(against.size, BURST_GAP_S))
        nats[against] = np.maximum(nats[against], np.minimum(bursts + BURST_NATS, 0))
    return nats


def interval_density(periods: Floats) -> Floats:
    """Return the density of one unit's interval across a change of shape, given in periods."""
    multiples = np.arange(1, MISSED_SHARES.size + 1)
    spread = INTERVAL_SD * np.sqrt(multiples)
    scores = np.minimum(np.abs(periods[..., None] - multiples) / spread, 30)
    return np.asarray(np.exp(-0.5 * scores**2) / (np.sqrt(2 * np.pi) * spread) @ MISSED_SHARES)


def rate_nats(period_s: Times, other_s: Times) -> Floats:
    """Return the nats in favour of one unit, given its period on each side of a change."""
    near, far = (np.exp(-0.5 * (np.log(period_s / other_s) / sd) ** 2) / sd for sd in RATE_SD)
    return np.asarray(np.log(0.85 * near / (far + 1e-300) + 0.15))


def _gap_nats(many: Train, others: Sequence[Train], gaps_s: Times) -> Floats:
    """Count how often each shorter train fires within its gap around the longer one's firings.

    With p the share of the time nearby that those gaps cover, a firing inside one adds log(leak),
    and a firing outside adds log((1 − leak·p) / (1 − p)). The leak is at least what the trains
    show in their own intervals, so that of trains which fire at random this says nothing.
    """
    few_s, owner = _gathered([each.times_s[:: 1 + len(each) // MOST_COUNTED] for each in others])

    def within(reach_s: Times | float) -> Indices:
        first, last = np.searchsorted(many.times_s, [few_s - reach_s, few_s + reach_s])
        return np.asarray(last - first)

    def summed(values: Floats | Flags) -> Floats:
        return np.bincount(owner, values, len(others)).astype(float)

    inside, gap_s = within(gaps_s[owner]) > 0, gaps_s[owner] - TOGETHER_S
    chance = np.minimum(within(CHANCE_WINDOW_S) * gap_s / CHANCE_WINDOW_S, MOST_CHANCE) * ~inside
    own = [
        (many.short_intervals(gap_s) + other.short_intervals(gap_s))
        / (gap_s * (many.crowding_hz + other.crowding_hz) + PRIOR_SHORT)
        for other, gap_s in zip(others, gaps_s.tolist(), strict=True)
    ]
    counts = summed(inside & (within(TOGETHER_S) == 0))
    clean, noisy = (
        counts * np.log(leak) + summed(np.log1p(-leak[owner] * chance)) + prior
        for leak, prior in zip(np.clip(own, LEAKS[:, None], 1), LEAK_PRIORS, strict=True)
    )
    return np.asarray(np.logaddexp(clean, noisy) - summed(np.log1p(-chance)))


def _handover_nats(one: Train, others: Sequence[Train]) -> Floats:
    """Sum log(density of the interval / `STARTS_HZ`), wherever one stops and the other starts."""
    total = np.zeros(len(others))
    for sign, (own_s, own_period_s), edges in (
        (1, one.stops, [other.starts for other in others]),
        (-1, one.starts, [other.stops for other in others]),
    ):
        theirs_s, owner = _gathered([times_s for times_s, _ in edges])
        if not (own_s.size and theirs_s.size):
            continue
        their_period_s = np.concatenate([periods_s for _, periods_s in edges])
        nearest = np.abs(np.subtract.outer(own_s + sign * own_period_s, theirs_s)).argmin(axis=0)
        period_s = np.sqrt(own_period_s[nearest] * their_period_s)
        periods = sign * (theirs_s - own_s[nearest]) / period_s
        # While a shape is between two templates, its firings may go to each in turn.
        density = np.where(periods > 0, interval_density(periods), 0.15 * (periods > -4))
        nats = np.log(density / (period_s * STARTS_HZ) + 1e-9)
        nats += rate_nats(own_period_s[nearest], their_period_s)
        total += np.bincount(owner, np.maximum(nats, 0), len(others))
    return total


def _gathered(parts: list[Times]) -> tuple[Times, Indices]:
    """Return all their values, and the index of each one's part."""
    return np.concatenate(parts), np.repeat(np.arange(len(parts)), [*map(len, parts)])


def _starts(times_s: Times) -> tuple[Times, Times]:
    if times_s.size <= BOUT_INTERVALS:
        return np.zeros(0), np.zeros(0)
    intervals_s = np.diff(times_s)
    following_s = np.sort(np.lib.stride_tricks.sliding_window_view(intervals_s, BOUT_INTERVALS))
    period_s = np.maximum(following_s[:, BOUT_INTERVALS // 2], 1e-4)
    silence_s = np.append(np.inf, intervals_s)[: period_s.size]
    begins = (period_s < LONGEST_PERIOD_S) & (following_s[:, -1] < SILENCE_PERIODS * period_s)
    begins &= silence_s > np.maximum(SILENCE_PERIODS * period_s, LONGEST_PERIOD_S)
    return times_s[: period_s.size][begins], period_s[begins]
