"""The candidates of a query: the units that might explain a waveform, best first."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial

import numpy as np

from ...model import (
    Candidate,
    Decomposition,
    Firings,
    Flags,
    MarkKind,
    Match,
    Member,
    Query,
    Samples,
)
from ...trains.hazard import IntervalStatistics, recent_statistics
from ..waveforms.interpolation import place_each
from .acceptance import REGIONS, compare, weighted_error
from .alignment import Aligner, core_of
from .detection import SAME_FIRING_S, ScanSignal
from .template_updates import peak_near

QUERY_HALF_S = 0.01  # the least that is shown on each side
SUPERPOSED_LOBES = 3.0  # how far from the query a member of a superposition may lie
COMBINATIONS = 8  # that are offered
SHORTEST_INTERVAL_S = 0.015  # a shorter interval is rare enough to be the operator's decision
LOOK_BACK_S = 5.0  # a unit that was silent for longer has stopped
LEAST_PRIOR = 1e-3  # one wrong firing must not rule out the right one after it
DUE_PRIOR = 0.2  # a unit is due once its hazard exceeds this × its mean rate
SHARED_CHANNELS = 0.02  # two potentials lie apart if their powers by channel have a lower cosine
ONE_EXAMPLE = "has one example, and leaves a peak"

_hazard_hz = lru_cache(1024)(IntervalStatistics.hazard_hz)  # an answer asks at the same time again


def lifted_query(
    signal: ScanSignal, decomposition: Decomposition, time_s: float, unit: int | None = None
) -> Query:
    """Return the query at a time, as if the firings there (or only `unit`'s) were unexplained."""
    reach_s = signal.lobe_s(decomposition.settings)
    near = decomposition.firings.between(time_s - reach_s, time_s + reach_s)
    lifted = (
        _on_its_channels(signal, decomposition, time_s, near)
        if unit is None
        else near.of_unit(unit)
    )
    return ask(signal, decomposition, time_s, lifted)


def _on_its_channels(
    signal: ScanSignal, decomposition: Decomposition, time_s: float, near: Firings
) -> Firings:
    """Return the firings that share channels with the waveform at a time. An answer spares others.

    That waveform is a firing at the very time, or an unexplained peak, or else the nearest firing.
    """
    if not len(near) or len(signal.recording.emg_channels) == 1:
        return near
    settings, at = decomposition.settings, round(time_s * signal.rate_hz)
    waves = [decomposition.units[id_].template_at(time_s).wave for id_ in near.unit.tolist()]
    powers = np.square([signal.in_sd(settings, wave).max(axis=1) for wave in waves], dtype=float)
    lags = np.abs(near.time_s - time_s) * signal.rate_hz
    own = powers[lags.argmin()]
    if lags.min() > 0:
        left = signal.in_sd(settings, signal.residual(decomposition, at, at + 1))[:, 0]
        own = np.square(left, dtype=float) if left.max() > settings.threshold_sd else own
    norms = np.linalg.norm(powers, axis=1) * np.linalg.norm(own)
    return near[powers @ own >= SHARED_CHANNELS * norms]


def ask(
    signal: ScanSignal,
    decomposition: Decomposition,
    time_s: float,
    lifted: Firings,
    most_error: float = math.inf,
) -> Query:
    """Rank every unit for the waveform that is left at a time, without the `lifted` firings.

    A scan does not need the units that fit worse than `most_error`.
    """
    rest, rate_hz = _without(decomposition, lifted), signal.rate_hz
    templates = {id_: unit.template_at(time_s) for id_, unit in rest.units.items()}
    half = max([math.ceil(QUERY_HALF_S * rate_hz), *(2 * t.half for t in templates.values())])
    start = round(time_s * rate_hz) - half
    waveform = signal.residual(rest, start, start + 2 * half + 1)
    query = Query(time_s, start / rate_hz, waveform, (), lifted)
    scorer = _Scorer(signal, rest, query)
    aligner, peak = Aligner(waveform, rate_hz), peak_near(signal, rest.settings, waveform, half)
    waves = [template.wave for template in templates.values()]
    cores = [signal.core(rest.settings, template) for template in templates.values()]
    candidates = [
        scorer.candidate([scorer.member(id_, centre)], match)
        for id_, (centre, match) in zip(
            templates, aligner.align_each(waves, cores, peak), strict=True
        )
        if match.error < most_error
    ]
    present = query.members
    if len({member.unit for member in present}) > 1:
        candidates.append(scorer.candidate(present))
    return replace(query, candidates=_ranked(candidates))


def superposed(signal: ScanSignal, decomposition: Decomposition, query: Query) -> Query:
    """Add the best sums of templates, and measure all candidates over the same samples."""
    from ..search.superposition import MEMBER_PENALTY, resolve  # numba is slow to import

    rest = _without(decomposition, query.firings)
    scorer, ids = _Scorer(signal, rest, query), list(rest.units)
    waves = [unit.template_at(query.time_s).wave for unit in rest.units.values()]
    middle, reach = query.waveform.shape[1] // 2, signal.span(rest.settings, SUPERPOSED_LOBES)
    found = resolve(
        query.waveform, waves, middle - reach, middle + reach, signal.rate_hz, 4 * COMBINATIONS
    )
    sums = [[scorer.member(ids[index], centre) for index, centre in each] for each in found]
    sums = [each for each in sums if len(each) > 1 and not any(map(scorer.is_there, each))]
    if not sums:
        return query
    window = scorer.cores(sums[0])
    window[middle - reach : middle + reach + 1] = True
    best: dict[tuple[int, ...], Candidate] = {}
    for members in [*(each.members for each in query.candidates), *sums[:COMBINATIONS]]:
        candidate = scorer.candidate(members, window=window)
        penalty = candidate.match.error * math.expm1(MEMBER_PENALTY * (len(members) - 1))
        candidate = replace(candidate, cost=candidate.cost + penalty)
        if candidate.units not in best or candidate.cost < best[candidate.units].cost:
            best[candidate.units] = candidate
    return replace(query, candidates=_ranked(best.values()))


def judged(
    signal: ScanSignal, decomposition: Decomposition, query: Query, members: Sequence[Member]
) -> Candidate:
    """Return firings, just where they are, as a candidate for a query."""
    return _Scorer(signal, _without(decomposition, query.firings), query).candidate(members)


def with_sums(
    signal: ScanSignal, decomposition: Decomposition, query: Query, sums: Sequence[Sequence[Member]]
) -> Query:
    """Put sums first, in their own order, and measure all candidates over the same samples."""
    scorer = _Scorer(signal, _without(decomposition, query.firings), query)
    present = map(Member, query.firings.unit.tolist(), query.firings.time_s.tolist())
    window = scorer.cores([*sums[0], *present])
    middle, reach = window.size // 2, signal.span(decomposition.settings, 1)
    window[middle - reach : middle + reach + 1] = True
    first: dict[tuple[int, ...], Candidate] = {}
    for members in [*sums, *(each.members for each in query.candidates)]:
        if (units := tuple(sorted(member.unit for member in members))) not in first:
            first[units] = scorer.candidate(members, window=window)
    return replace(query, candidates=tuple(first.values()))


class _Scorer:
    """Weighs explanations of one query against the firings around it."""

    def __init__(self, signal: ScanSignal, rest: Decomposition, query: Query) -> None:
        self._signal, self._rest, self._query = signal, rest, query
        near = rest.firings.between(query.time_s - LOOK_BACK_S, query.time_s + LOOK_BACK_S)
        units = near.unit.copy()  # a column on its own is quicker to sift
        self._train = cache(lambda unit: near.time_s.compress(units == unit))
        marks = rest.marks.between(query.time_s - QUERY_HALF_S, query.time_s + QUERY_HALF_S)
        self._rejected = marks[marks.kind == MarkKind.REJECTED]
        self._priors: dict[int, float | None] = {}

    def member(self, unit: int, centre: float) -> Member:
        """Return a firing at a fractional sample of the query, kept inside the record."""
        rate_hz, last = self._signal.rate_hz, self._signal.recording.samples - 1
        return Member(unit, min(max(0.0, self._query.start_s + centre / rate_hz), last / rate_hz))

    def candidate(
        self, members: Sequence[Member], match: Match | None = None, window: Flags | None = None
    ) -> Candidate:
        """Without a match, one is measured over the members' cores and the window."""
        settings = self._rest.settings
        laid = [_laid(self._signal, self._rest, self._query, member) for member in members]
        make_fit = partial(_fit, self._query.waveform, laid)
        if match is None:
            over = self.cores(members) if window is None else self.cores(members) | window
            match = compare(self._query.waveform[:, over], make_fit()[:, over])
        priors = [self._prior(member.unit) for member in members]
        known = [prior for prior in priors if prior is not None]
        due = all(prior >= DUE_PRIOR for prior in known)
        barred = next(filter(None, map(self._bar, members)), "")
        objection = REGIONS[settings.acceptance].objection(match) or barred
        if not objection and self._may_hide_a_superposition(members, make_fit):
            objection = ONE_EXAMPLE
        return Candidate(
            tuple(sorted(members, key=lambda member: member.unit)),
            match,
            None if due and len(known) < len(priors) else due,
            weighted_error(match.error, math.prod(known), settings.prior_weight),
            not objection,
            make_fit,
            math.prod(known),
            not barred,
            objection,
        )

    def core(self, wave: Samples) -> slice:
        return core_of(self._signal.in_sd(self._rest.settings, wave))

    def cores(self, members: Sequence[Member]) -> Flags:
        """Return which of the query's samples the members' shortened templates cover."""
        covered = np.zeros(self._query.waveform.shape[1], bool)
        for member in members:
            wave, centre = _laid(self._signal, self._rest, self._query, member)
            core, start = self.core(wave), round(centre) - wave.shape[1] // 2
            covered[max(start + core.start, 0) : max(start + core.stop, 0)] = True
        return covered

    def is_there(self, member: Member, within_s: float = SAME_FIRING_S) -> bool:
        train_s = self._train(member.unit)
        after = int(train_s.searchsorted(member.time_s))
        nearest_s = train_s[max(after - 1, 0) : after + 1].tolist()
        return any(abs(each_s - member.time_s) < within_s for each_s in nearest_s)

    def _bar(self, member: Member) -> str:
        """Return why a unit may not fire there unasked, or an empty string."""
        span = member.time_s - SAME_FIRING_S, member.time_s + SAME_FIRING_S
        if len(self._rejected) and member.unit in self._rejected.between(*span).unit:
            return "was rejected here"
        if self.is_there(member, SHORTEST_INTERVAL_S):
            return f"already fires within {1000 * SHORTEST_INTERVAL_S:g} ms"
        return ""

    def _may_hide_a_superposition(
        self, members: Sequence[Member], make_fit: Callable[[], Samples]
    ) -> bool:
        """Tell whether a template that the operator made of one waveform would leave a peak.

        It would learn half of this waveform, while the true parts may have no template yet.
        """
        signal, rest, query = self._signal, self._rest, self._query
        units = [rest.units[member.unit] for member in members]
        if not any(u.by_operator and u.template_at(query.time_s).count == 1 for u in units):
            return False
        fit = make_fit()
        high = signal.in_sd(rest.settings, query.waveform - fit) > signal.limit_sd(
            rest.settings, fit
        )
        return bool(high[:, self.cores(members)].any())

    def _prior(self, unit: int) -> float | None:
        """Return the hazard over the unit's mean rate, or None while too little is known.

        A firing that follows too soon counts against the unit, as one that came just before does.
        """
        if unit not in self._priors:
            train_s, time_s = self._train(unit), self._query.time_s
            count = int(train_s.searchsorted(time_s))
            memory, miss = self._rest.settings.interval_memory, self._rest.settings.miss_probability
            statistics = recent_statistics(train_s[:count], memory)
            statistics = statistics or recent_statistics(train_s, memory)
            gaps_s = [abs(s - time_s) for s in train_s[max(count - 1, 0) : count + 1].tolist()]
            prior = None
            if gaps_s and min(gaps_s) < SHORTEST_INTERVAL_S:
                prior = LEAST_PRIOR
            elif statistics:
                hazard_hz = min(_hazard_hz(statistics, gap_s, miss) for gap_s in gaps_s)
                prior = max(hazard_hz * statistics.mean_s, LEAST_PRIOR)
            self._priors[unit] = prior
        return self._priors[unit]


def _laid(
    signal: ScanSignal, decomposition: Decomposition, query: Query, member: Member
) -> tuple[Samples, float]:
    """Return a member's template, and the fractional sample of the query at its middle."""
    wave = decomposition.units[member.unit].template_at(member.time_s).wave
    return wave, (member.time_s - query.start_s) * signal.rate_hz


def _fit(waveform: Samples, laid: Sequence[tuple[Samples, float]]) -> Samples:
    fit = np.zeros_like(waveform)
    place_each([(fit, wave, centre) for wave, centre in laid])
    return fit


def _without(decomposition: Decomposition, firings: Firings) -> Decomposition:
    return replace(decomposition, firings=decomposition.firings.minus(firings))


def _ranked(candidates: Iterable[Candidate]) -> tuple[Candidate, ...]:
    return tuple(sorted(candidates, key=lambda candidate: candidate.cost))
