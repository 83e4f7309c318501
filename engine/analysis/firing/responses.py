"""A unit's response to stimuli: its peristimulus time histogram and frequencygram.

A response is a deflection of the cumulative sum that is larger than any before the stimulus, which
is the error-box rule. Chance alone often passes that rule, so the deflection must also stand out
from those around events that were moved at random. docs/measures.md gives the method.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...model import Floats, Indices, MuaptError, Times
from ...ranges import require_in_range
from .train import PAUSE_S

MIN_EVENTS = 5
ACTIVE_FIRINGS = 3  # in the second before a window; the stimuli alone would evoke fewer
MAX_BINS = 2000  # on each side of the event
SURROGATES, CHUNK = 1999, 100  # sets of moved events, and how many are in memory at a time
ENOUGH_EXCEEDING = 20  # of them; then the p value is known well enough, and far from any level
MOVE_S = 0.5  # at most, either way: several intervals, but too little for the rate to drift
SOONEST_FALL_MS = 5.0  # no reflex is as quick: an earlier fall is firings that the artefact hid
LEAST_COUNT = 0.5  # firings assumed before the stimuli, for a unit that is silent there
LEAST_RATE_SD_HZ = 0.1  # likewise, for one that is as regular as a clock


@dataclass(frozen=True)
class ResponseOptions:
    before_ms: float = 200.0
    after_ms: float = 200.0  # about a reaction time; what comes later may be voluntary
    bin_ms: float = 1.0
    blank_ms: float = 0.0  # no response is sought before this, where an artefact may hide firings
    level: float = 0.001  # the chance that a unit with no response is given one

    def __post_init__(self) -> None:
        require_in_range("--bin", self.bin_ms, "responses")
        require_in_range("--level", self.level, "responses")
        rules = {
            f"5 to {MAX_BINS} bins before and after the event": all(
                5 * self.bin_ms <= ms <= MAX_BINS * self.bin_ms
                for ms in (self.before_ms, self.after_ms)
            ),
            "a blank that ends in the window": 0 <= self.blank_ms <= self.after_ms - self.bin_ms,
        }
        if broken := [rule for rule, holds in rules.items() if not holds]:
            raise MuaptError(f"The responses need {broken[0]}. Give other values.")

    @property
    def bins_before(self) -> int:
        return round(self.before_ms / self.bin_ms)

    @property
    def edges_ms(self) -> Floats:
        return np.arange(-self.bins_before, round(self.after_ms / self.bin_ms) + 1.0) * self.bin_ms


@dataclass(frozen=True)
class Deflection:
    """A rise or fall of a cumulative sum, from one turning point to the next."""

    onset_ms: float
    end_ms: float
    size: float  # per event, and negative for a fall


@dataclass(frozen=True, eq=False)
class CumulativeSum:
    values: Floats  # Σ (bin − its expected value) / events, at each bin's end
    error_box: float  # the greatest |value| before the event
    p_value: float  # of its most unusual window, among the moved events'
    deflections: list[Deflection]  # the significant ones, in order of time
    hidden_ms: float = 0.0  # the end of a fall that begins with the event, and is no response


@dataclass(frozen=True, eq=False)
class Response:
    events: int  # those that count for this unit
    counts: Indices  # the histogram
    background_hz: float  # the firings per second before the events
    histogram_sum: CumulativeSum  # in firings per event
    latency_ms: Floats  # the frequencygram: each firing's latency,
    rate_hz: Floats  # and the inverse of the interval that it ends
    frequency_sum: CumulativeSum  # in Hz per event


def measure_response(train_s: Times, events_s: Times, options: ResponseOptions) -> Response:
    """Return a train's histogram and frequencygram around rising event times, with their sums."""
    events_s = _while_active(train_s, events_s, options)
    intervals_s = np.diff(train_s, prepend=-np.inf)
    rates_hz = np.where((intervals_s > 0) & (intervals_s <= PAUSE_S), 1 / intervals_s.clip(1e-9), 0)
    rated_s, rates_hz = train_s[rates_hz > 0], rates_hz[rates_hz > 0]
    _, firings, latency_ms = _around(rated_s, events_s, options)
    counts = _Sweeps.of(train_s, None, events_s[None], options).counts[0]
    return Response(
        events_s.size,
        counts,
        float(counts[: options.bins_before].mean()) * 1000 / options.bin_ms / events_s.size,
        _cumulative_sum(train_s, None, events_s, options),
        latency_ms,
        rates_hz[firings],
        _cumulative_sum(rated_s, rates_hz, events_s, options),
    )


def _while_active(train_s: Times, events_s: Times, options: ResponseOptions) -> Times:
    """Return the events whose window follows tonic firing, or all if those are too few."""
    starts_s = events_s - options.before_ms / 1000
    first, last = np.searchsorted(train_s, (starts_s - PAUSE_S, starts_s))
    active_s = events_s[last - first >= ACTIVE_FIRINGS]
    return active_s if active_s.size >= MIN_EVENTS else events_s


def _around(
    train_s: Times, events_s: Times, options: ResponseOptions
) -> tuple[Indices, Indices, Floats]:
    """Return the event, the firing and the latency in ms, for each firing in each window."""
    edges_s = options.edges_ms[[0, -1], None] / 1000 - 1e-9  # a firing on an edge begins its bin
    first, last = np.searchsorted(train_s, events_s + edges_s)
    events = np.arange(events_s.size).repeat(last - first)
    firings = np.arange(events.size) + (last - np.cumsum(last - first))[events]
    return events, firings, 1000 * (train_s[firings] - events_s[events])


@dataclass(frozen=True, eq=False)
class _Sweeps:
    """What sets of events gather in each bin, by (set, bin)."""

    counts: Indices
    excess: Floats  # firings, or their rates, less what the time before the event predicts
    spread: Floats | None  # of the rates before the event, by (set, 1); None for a histogram
    expected: Floats  # firings in a bin, by (set, 1)

    @classmethod
    def of(
        cls, train_s: Times, rates_hz: Floats | None, sets_s: Times, options: ResponseOptions
    ) -> Self:
        before, bins = options.bins_before, options.edges_ms.size - 1
        events, firings, latency_ms = _around(train_s, sets_s.ravel(), options)
        cells = np.floor(latency_ms / options.bin_ms + 1e-6).astype(np.intp) + before
        cells = cells.clip(0, bins - 1) + events // sets_s.shape[1] * bins

        def gathered(weights: Floats | None) -> Floats:
            return np.bincount(cells, weights, len(sets_s) * bins).reshape(-1, bins).astype(float)

        def earlier(binned: Floats) -> Floats:
            return np.asarray(binned[:, :before].sum(axis=1, keepdims=True))

        counts = gathered(None)
        known = earlier(counts).clip(LEAST_COUNT)
        if rates_hz is None:
            return cls(counts.astype(int), counts - earlier(counts) / before, None, known / before)
        sums, squares = gathered(rates_hz[firings]), gathered(rates_hz[firings] ** 2)
        mean = earlier(sums) / known
        spread = np.sqrt((earlier(squares) / known - mean**2).clip(LEAST_RATE_SD_HZ**2))
        excess = (sums - mean * counts) * (known > 1)  # with no rate before, none can change
        return cls(counts.astype(int), excess, spread, known / before)

    def scores(self, starts: Indices, stops: Indices) -> Floats:
        """Return how unusual each window of bins is, in signed standard deviations.

        For n firings where e are expected, that is ±√(2 (n ln(n / e) − n + e)). For their rates,
        it is the summed excess over (spread × √n).
        """
        totals = (
            np.pad(each.cumsum(axis=1), ((0, 0), (1, 0))) for each in (self.counts, self.excess)
        )
        count, excess = (total[:, stops] - total[:, starts] for total in totals)
        if self.spread is not None:
            return np.asarray(excess / self.spread / np.sqrt(count.clip(1)))
        expected = self.expected * (stops - starts)
        nats = count * np.log(count.clip(1) / expected) - count + expected
        return np.asarray(np.sign(excess) * np.sqrt(2 * nats.clip(0)))


def _cumulative_sum(
    train_s: Times, rates_hz: Floats | None, events_s: Times, options: ResponseOptions
) -> CumulativeSum:
    """Return the sum of the histogram, or of the frequencygram if the firings have rates."""
    edges_ms = options.edges_ms
    first, bins = int(np.searchsorted(edges_ms, options.blank_ms - 1e-9)), edges_ms.size - 1
    widths = (2 ** np.arange(12)).tolist()
    windows = [(a, a + w) for w in widths for a in range(first, bins - w + 1, max(w // 4, 1))]
    starts, stops = np.array(windows or [(bins - 1, bins)]).T
    own = _Sweeps.of(train_s, rates_hz, events_s[None], options)
    greatest = np.abs(own.scores(starts, stops)).max()

    random, by_chance = np.random.default_rng(0), np.empty(0)
    enough = ENOUGH_EXCEEDING + options.level * SURROGATES
    while by_chance.size < SURROGATES and (by_chance >= greatest).sum() < enough:
        sets = min(CHUNK, SURROGATES - by_chance.size)
        moved_s = events_s + random.uniform(-MOVE_S, MOVE_S, (sets, events_s.size))
        scores = _Sweeps.of(train_s, rates_hz, moved_s, options).scores(starts, stops)
        by_chance = np.append(by_chance, np.abs(scores).max(axis=1))
    p_value = float((by_chance >= greatest).sum() + 1) / (by_chance.size + 1)

    sums = np.append(0, own.excess[0].cumsum()) / events_s.size
    box = float(np.abs(sums[: options.bins_before + 1]).max())
    found = []
    if p_value <= options.level:
        limit = np.sort(by_chance)[-int(options.level * (SURROGATES + 1))]
        for start, stop in _unusual_windows(own, starts, stops, limit):
            if abs(size := float(sums[stop] - sums[start])) > box:
                found.append(Deflection(float(edges_ms[start]), float(edges_ms[stop]), size))
    if rates_hz is None and found and found[0].size < 0 and found[0].onset_ms < SOONEST_FALL_MS:
        return CumulativeSum(sums[1:], box, p_value, found[1:], found[0].end_ms)
    return CumulativeSum(sums[1:], box, p_value, found)


def _unusual_windows(
    own: _Sweeps, starts: Indices, stops: Indices, limit: float
) -> Iterator[tuple[int, int]]:
    """Yield the first and the stopping bin of each deflection that scores over the limit.

    The window that is first to end with such a score shows a deflection and its sign. Its turning
    points are the ends of the best window, of any length, that overlaps that one.
    """
    scores, free = own.scores(starts, stops)[0], int(starts.min())
    while (unusual := np.flatnonzero((np.abs(scores) > limit) & (starts >= free))).size:
        seed = unusual[np.lexsort((-np.abs(scores[unusual]), stops[unusual]))[0]]
        grid = np.meshgrid(np.arange(free, stops[seed]), np.arange(stops[seed], stops.max() + 1))
        firsts, lasts = (each.ravel() for each in grid)
        best = (np.sign(scores[seed]) * own.scores(firsts, lasts)[0]).argmax()
        free = int(lasts[best])
        yield int(firsts[best]), free
