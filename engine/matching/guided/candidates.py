"""The candidates of a query: the units that might explain a waveform, best first."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache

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
from ...trains.hazard import recent_statistics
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
ONE_EXAMPLE = "has one example, and leaves a peak"


def lifted_query(
    signal: ScanSignal, decomposition: Decomposition, time_s: float, unit: int | None = None
) -> Query:
    """Return the query at a time, as if the firings there (or only `unit`'s) were unexplained."""
    reach_s = signal.lobe_s(decomposition.settings)
    lifted = decomposition.firings.between(time_s - reach_s, time_s + reach_s)
    return ask(signal, decomposition, time_s, lifted if unit is None else lifted.of_unit(unit))


def ask(signal: ScanSignal, decomposition: Decomposition, time_s: float, lifted: Firings) -> Query:
    """Return `rank`'s query as the operator sees it, with the fit of each candidate."""
    query = rank(signal, decomposition, time_s, lifted)
    fits = _fits(signal, decomposition, query, [each.members for each in query.candidates])
    drawn = [replace(each, fit=fit) for each, fit in zip(query.candidates, fits, strict=True)]
    return replace(query, candidates=tuple(drawn))


def rank(
    signal: ScanSignal,
    decomposition: Decomposition,
    time_s: float,
    lifted: Firings,
    most_error: float = math.inf,
) -> Query:
    """Rank every unit for the waveform that is left at a time, without the `lifted` firings.

    The fits of single units are left empty: a scan needs none. Nor does it need the units that
    fit worse than `most_error`.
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
        self._train = cache(lambda unit: near.time_s[near.unit == unit])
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
        settings, fit = self._rest.settings, self._query.waveform[:, :0]
        if match is None:
            [fit] = _fits(self._signal, self._rest, self._query, [members])
            over = self.cores(members) if window is None else self.cores(members) | window
            match = compare(self._query.waveform[:, over], fit[:, over])
        priors = [self._prior(member.unit) for member in members]
        known = [prior for prior in priors if prior is not None]
        due = all(prior >= DUE_PRIOR for prior in known)
        barred = next(filter(None, map(self._bar, members)), "")
        objection = REGIONS[settings.acceptance].objection(match) or barred
        if not objection and self._may_hide_a_superposition(members):
            objection = ONE_EXAMPLE
        return Candidate(
            tuple(sorted(members, key=lambda member: member.unit)),
            match,
            None if due and len(known) < len(priors) else due,
            weighted_error(match.error, math.prod(known), settings.prior_weight),
            not objection,
            fit,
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
        return bool((np.abs(self._train(member.unit) - member.time_s) < within_s).any())

    def _bar(self, member: Member) -> str:
        """Return why a unit may not fire there unasked, or an empty string."""
        span = member.time_s - SAME_FIRING_S, member.time_s + SAME_FIRING_S
        if len(self._rejected) and member.unit in self._rejected.between(*span).unit:
            return "was rejected here"
        if self.is_there(member, SHORTEST_INTERVAL_S):
            return f"already fires within {1000 * SHORTEST_INTERVAL_S:g} ms"
        return ""

    def _may_hide_a_superposition(self, members: Sequence[Member]) -> bool:
        """Tell whether a template that the operator made of one waveform would leave a peak.

        It would learn half of this waveform, while the true parts may have no template yet.
        """
        signal, rest, query = self._signal, self._rest, self._query
        units = [rest.units[member.unit] for member in members]
        if not any(u.by_operator and u.template_at(query.time_s).count == 1 for u in units):
            return False
        [fit] = _fits(signal, rest, query, [members])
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
            count = int(np.searchsorted(train_s, time_s))
            memory, miss = self._rest.settings.interval_memory, self._rest.settings.miss_probability
            statistics = recent_statistics(train_s[:count], memory)
            statistics = statistics or recent_statistics(train_s, memory)
            gaps_s = np.abs(train_s[max(count - 1, 0) : count + 1] - time_s).tolist()
            prior = None
            if gaps_s and min(gaps_s) < SHORTEST_INTERVAL_S:
                prior = LEAST_PRIOR
            elif statistics:
                hazard_hz = min(statistics.hazard_hz(gap_s, miss) for gap_s in gaps_s)
                prior = max(hazard_hz * statistics.mean_s, LEAST_PRIOR)
            self._priors[unit] = prior
        return self._priors[unit]


def _laid(
    signal: ScanSignal, decomposition: Decomposition, query: Query, member: Member
) -> tuple[Samples, float]:
    """Return a member's template, and the fractional sample of the query at its middle."""
    wave = decomposition.units[member.unit].template_at(member.time_s).wave
    return wave, (member.time_s - query.start_s) * signal.rate_hz


def _fits(
    signal: ScanSignal, decomposition: Decomposition, query: Query, sums: Sequence[Sequence[Member]]
) -> list[Samples]:
    fits = [np.zeros_like(query.waveform) for _ in sums]
    pairs = [(fit, member) for fit, members in zip(fits, sums, strict=True) for member in members]
    place_each([(fit, *_laid(signal, decomposition, query, member)) for fit, member in pairs])
    return fits


def _without(decomposition: Decomposition, firings: Firings) -> Decomposition:
    return replace(decomposition, firings=decomposition.firings.minus(firings))


def _ranked(candidates: Iterable[Candidate]) -> tuple[Candidate, ...]:
    return tuple(sorted(candidates, key=lambda candidate: candidate.cost))
