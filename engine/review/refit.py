"""The best explanation of a doubted place, from the shapes and the timing together."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ..conditioning.noise import robust_sd
from ..editing.following import template_gains
from ..identity.membership import STRANGERS_S, probabilities
from ..matching.guided.candidates import SHORTEST_INTERVAL_S
from ..matching.guided.detection import SAME_FIRING_S, ScanSignal, peaks_between, running_max
from ..matching.waveforms.interpolation import centred, place
from ..matching.waveforms.residual import read_residual
from ..model import Decomposition, Firings, Floats, MarkKind, Member, Samples, Times
from ..trains.intervals import Rhythm, intervals_around
from .doubt import Doubt

Explanation: TypeAlias = tuple[Member, ...]
RhythmOf: TypeAlias = Callable[[int], Rhythm]

FREED_LOBES = 2.5  # the firings this near a place are chosen anew
SLACK_LOBES = 0.5  # a chosen firing may lie this much further out
SCORED_LOBES = 6.0  # of signal on each side of the place enter the cost
NEAR_S = 1.5  # firings further away say nothing of the timing
NOISE_S = 0.05  # on each side of a place, from which its noise is taken
CREDIBLE = 0.95  # the judge's probability, below which most added firings are false
OWN_CHANNEL = 0.3  # of a potential's height, from which a channel tells how well it fits
LIKE_HEIGHT = 0.7  # of a potential's height, from which an unexplained peak could pass for it
SOONEST_PERIODS = 0.4  # nearer a regular unit's firing, a like potential is another unit's
BEAM = 12  # partial sums that the search keeps
WIDE_BEAM = 64  # with many members, the best small sum is seldom part of the best large one
MANY_MEMBERS = 5  # from which the wide beam is used
DUE_NATS = 0.0  # of timing in favour of a firing, above which its unit is expected
MOST_MEMBERS = 8  # in one sum
PROPOSED_SUMS = 40  # that the beam proposes
VARIATION = 0.06  # the SD of a potential about its template, over its height
WIDE_VARIATION = 0.12  # for the judge, which expects a fit that has followed gain and jitter
INDEPENDENT_HZ = 3000.0  # the residual has about this many independent samples a second
TAILS = 6.0  # degrees of freedom of the noise, which holds the spikes of distant units
FIRING_NATS = 2.0  # the prior cost of any firing
UNTIMELY_NATS = -8.0  # the most that timing says against a firing
CONFIDENCE_NATS = 1.0  # a present firing costs this · -ln(1 - confidence) less
MOST_CONFIDENCE_NATS = 4.0  # the limit of that discount
GAP_PLACES = 3  # that are tried in a gap
GAP_MARGIN = 0.4  # periods at each end of a gap, where no firing is sought
UNMOVED_S = SAME_FIRING_S / 5  # a firing that moves less counts as unchanged
REJECTED_REACH_S = SAME_FIRING_S / 2  # no firing is proposed this near its rejection


class Refit:
    """The search for the sum of templates that best replaces the firings near one time."""

    def __init__(
        self, signal: ScanSignal, decomposition: Decomposition, rhythms: RhythmOf, time_s: float
    ) -> None:
        self._signal, self.time_s, self.units = signal, time_s, decomposition.units
        settings, rate_hz = decomposition.settings, signal.rate_hz
        near = decomposition.firings.between(time_s - NEAR_S, time_s + NEAR_S)
        reach_s = FREED_LOBES * signal.lobe_s(settings)
        self.freed = near.between(time_s - reach_s, time_s + reach_s)
        self._rest = replace(decomposition, firings=near.minus(self.freed))
        self._trains = {id_: self._rest.train(id_) for id_ in decomposition.units}
        at_s = np.array([time_s])
        self._expected = {
            id_: float(rhythms(id_).expectation(at_s, *intervals_around(train_s, at_s))[0])
            for id_, train_s in self._trains.items()
        }
        self._rhythms = rhythms
        self._half = signal.span(settings, SCORED_LOBES)
        self._start = round(time_s * rate_hz) - self._half
        stop = self._start + 2 * self._half + 1
        self._waveform = read_residual(signal.recording, self._rest, self._start, stop)
        self._per_sd = _per_local_sd(signal, decomposition, time_s)
        whole = read_residual(
            signal.recording, replace(self._rest, firings=Firings()), self._start, stop
        )
        height_sd = running_max(np.abs(whole) * self._per_sd, signal.span(settings, 0.3))
        self._weight, self._judges_weight = (
            self._per_sd**2 / (1 + (each * height_sd) ** 2) for each in (VARIATION, WIDE_VARIATION)
        )
        marks = decomposition.marks.between(time_s - 2 * reach_s, time_s + 2 * reach_s)
        marks = marks[marks.kind == MarkKind.REJECTED]
        self._rejected = list(map(Member, marks.unit.tolist(), marks.time_s.tolist()))
        self._cache: dict[Member, tuple[Samples, float]] = {}
        self.present: Explanation = tuple(
            map(Member, self.freed.unit.tolist(), self.freed.time_s.tolist())
        )

    def ranked(self, pause: Callable[[], object]) -> list[tuple[float, Explanation]]:
        """Return (cost less the present firings' cost, in nats, explanation), the best first.

        `pause` is called between the steps, each of a few ms, so that a key can go first.
        """
        pause()
        possible = [id_ for id_ in self._trains if self._may_fire(id_)]
        due = [id_ for id_ in possible if self._expected[id_] > DUE_NATS]
        sums = {self.present, *self._search(possible, len(self.present) + 2)}
        pause()
        if len(due) > 1 and set(due) != set(self.freed.unit.tolist()):
            sums.update(self._search(due, MOST_MEMBERS))  # the search itself ignores timing
        sums |= {tuple(m for m in self.present if m is not gone) for gone in self.present}
        now, costs = self._cost(self.present), []
        for each in filter(self._is_allowed, sums):
            pause()
            costs.append((self._cost(each) - now, each))
        return sorted(costs, key=lambda each: (each[0], len(each[1])))

    def is_credible(self, members: Explanation) -> bool:
        """Say whether the judge is sure of each firing that an explanation adds.

        The best sum of known templates may only mimic a potential of a unit that was never found.
        """
        added = (m for m in members if not any(_is_moved(m, each) for each in self.present))
        return all(self._probability(each, members) >= CREDIBLE for each in added)

    def _may_fire(self, unit: int) -> bool:
        rhythm = self._rhythms(unit)
        soonest_s = SOONEST_PERIODS * float(rhythm.period_s(self.time_s)) * (rhythm.evidence > 0)
        apart_s = np.abs(self._trains[unit] - self.time_s)
        just_fired = (apart_s < max(soonest_s, SHORTEST_INTERVAL_S)).any()
        return unit in self.freed.unit or not (just_fired or self.units[unit].accepted)

    def _search(self, ids: Sequence[int], most: int) -> Iterator[Explanation]:
        """Yield the sums of up to `most` of these units that fit the waveform best, by shape."""
        from ..matching.search.superposition import resolve  # numba is slow to import

        units, rate_hz = self.units, self._signal.rate_hz
        reach = self._signal.span(self._rest.settings, FREED_LOBES + SLACK_LOBES)
        templates = [units[id_].template_at(self.time_s) for id_ in ids]
        waves = [centred(each.wave, min(each.half, reach)) * self._per_sd for each in templates]
        found = resolve(
            self._waveform * self._per_sd,
            waves,
            self._half - reach,
            self._half + reach,
            rate_hz,
            PROPOSED_SUMS,
            width=WIDE_BEAM if min(most, len(ids)) >= MANY_MEMBERS else BEAM,
            most=min(most, MOST_MEMBERS),
        )
        last_s = (self._signal.recording.samples - 1) / rate_hz
        for each in found:
            members = [
                Member(ids[index], min(max((self._start + centre) / rate_hz, 0), last_s))
                for index, centre in each
            ]
            if set(map(self._as_present, members)) != set(self.present):
                yield tuple(members)
            yield tuple(sorted(map(self._as_present, members), key=lambda m: (m.time_s, m.unit)))

    def _as_present(self, member: Member) -> Member:
        """Return the present firing that a member repeats, or else the member."""
        return next((each for each in self.present if same_firing(each, member)), member)

    def _is_allowed(self, members: Explanation) -> bool:
        """Say whether an explanation respects the operator's decisions."""
        kept = set(map(self._as_present, members))
        for member, decided in zip(self.present, self.freed.by_operator, strict=True):
            if member not in kept and (decided or self.units[member.unit].accepted):
                return False
        return not any(
            each.unit == rejected.unit and abs(each.time_s - rejected.time_s) < REJECTED_REACH_S
            for each in kept.difference(self.present)
            for rejected in self._rejected
        )

    def _probability(self, member: Member, members: Explanation) -> float:
        """Return the judge's probability that a new firing of an explanation is its unit's."""
        others = tuple(each for each in members if each is not member)
        margin_nats = max(self._cost(others) - self._cost(members), 0)
        train_s = np.sort(np.append(self._trains[member.unit], member.time_s))
        at, left_over = int(train_s.searchsorted(member.time_s)), np.ones(train_s.size)
        centre = round(member.time_s * self._signal.rate_hz) - self._start
        reach = self._signal.span(self._rest.settings, 1)
        near = slice(max(centre - reach, 0), centre + reach)
        size_sd = np.abs(self._potential_and_prior(member)[0] * self._per_sd).max(axis=1)
        channels = size_sd >= OWN_CHANNEL * size_sd.max()
        left_over[at] = (self._power_left(members) * self._judges_weight)[channels, near].mean()
        margins = np.full(train_s.size, margin_nats)
        all_s = np.sort(np.append(self._rest.firings.time_s, [each.time_s for each in members]))
        peaks_s, heights_sd = self._unexplained_peaks
        strangers_s = peaks_s[heights_sd > LIKE_HEIGHT * size_sd.max()]
        return float(probabilities(train_s, margins, left_over, all_s, strangers_s)[at])

    @cached_property
    def _unexplained_peaks(self) -> tuple[Times, Floats]:
        """The times and the heights in noise SD of the residual's peaks around the place."""
        centre, rate_hz = self._start + self._half, self._signal.rate_hz
        reach, samples = round(STRANGERS_S * rate_hz), self._signal.recording.samples
        start, stop = max(centre - reach, 0), min(centre + reach, samples)
        peaks = peaks_between(self._signal, self._rest, start, stop)
        others = np.array([each for each in peaks if abs(each[0] - centre) > self._half])
        at, heights_sd = others.reshape(-1, 2).T
        return at / rate_hz, heights_sd

    def _cost(self, members: Explanation) -> float:
        """Return the negative log probability in nats, with Student's t noise of n = TAILS.

        cost = f · (n + 1) / 2 · Σ ln(1 + r² / (n · v)) + Σ prior costs. The residual r is in noise
        SD, v = 1 + (VARIATION · local height)², and f is the share of independent samples.
        """
        nats = (
            float(np.log1p(self._power_left(members) * self._weight / TAILS).sum())
            * (TAILS + 1)
            / 2
        )
        priors = sum(self._potential_and_prior(member)[1] for member in members)
        return nats * min(INDEPENDENT_HZ / self._signal.rate_hz, 1) + priors

    def _power_left(self, members: Explanation) -> Samples:
        """Return the power that an explanation leaves at each sample."""
        residual = self._waveform
        for member in members:
            residual = residual - self._potential_and_prior(member)[0]
        return np.asarray(np.square(residual))

    def _potential_and_prior(self, member: Member) -> tuple[Samples, float]:
        """Return a firing's potential over the waveform's samples, and its prior cost in nats."""
        if member not in self._cache:
            fit = np.zeros_like(self._waveform)
            wave = self.units[member.unit].template_at(member.time_s).wave
            place(fit, wave, member.time_s * self._signal.rate_hz - self._start)
            prior_nats = FIRING_NATS - max(self._expected[member.unit], UNTIMELY_NATS)
            if (known := self._as_present(member)) in self.present:
                error = 1 - float(self.freed.confidence[self.present.index(known)])
                prior_nats -= min(-CONFIDENCE_NATS * np.log(max(error, 1e-9)), MOST_CONFIDENCE_NATS)
            self._cache[member] = fit, prior_nats
        return self._cache[member]


def _per_local_sd(signal: ScanSignal, decomposition: Decomposition, time_s: float) -> Samples:
    """Return one over each channel's noise near a time. It rises with the force."""
    at, reach = round(time_s * signal.rate_hz), round(NOISE_S * signal.rate_hz)
    start, stop = max(at - reach, 0), min(at + reach, signal.recording.samples)
    left = read_residual(signal.recording, decomposition, start, stop)
    per_sd = signal.in_sd(decomposition.settings, np.ones_like(left[:, :1]))
    return np.asarray(per_sd / np.maximum(robust_sd(left * per_sd)[:, None], 1), np.float32)


def _is_moved(one: Member, other: Member) -> bool:
    return one.unit == other.unit and abs(one.time_s - other.time_s) < SAME_FIRING_S / 2


def same_firing(one: Member, other: Member) -> bool:
    return one.unit == other.unit and abs(one.time_s - other.time_s) < UNMOVED_S


def suspect_times_s(
    signal: ScanSignal, decomposition: Decomposition, rhythms: RhythmOf, doubt: Doubt
) -> Sequence[float]:
    """Return where the error behind a doubt may lie, the likeliest first."""
    if doubt.kind == "gap":
        return _times_in_gap_s(signal, decomposition, rhythms(doubt.unit), doubt)
    if doubt.kind == "short":
        ends_s = np.array(doubt.times_s)
        near = decomposition.firings.between(ends_s[0] - NEAR_S, ends_s[1] + NEAR_S)
        own = near.of_unit(doubt.unit)
        ends_s = ends_s[~np.isin(ends_s, own.time_s[own.by_operator])]
        around = intervals_around(own.time_s, ends_s)
        return list(ends_s[rhythms(doubt.unit).expectation(ends_s, *around).argsort()].tolist())
    return doubt.times_s


def _times_in_gap_s(
    signal: ScanSignal, decomposition: Decomposition, rhythm: Rhythm, doubt: Doubt
) -> list[float]:
    """Return the likeliest times of a missed firing, the best first.

    A time's score is the template's gain there / scale + the timing's nats.
    """
    settings, rate_hz, (first_s, last_s) = decomposition.settings, signal.rate_hz, doubt.times_s
    margin_s = GAP_MARGIN * min(float(rhythm.period_s(doubt.time_s)), last_s - first_s)
    start, stop = int((first_s + margin_s) * rate_hz), int((last_s - margin_s) * rate_hz) + 1
    wave = decomposition.units[doubt.unit].template_at(doubt.time_s).wave
    gain = template_gains(signal, decomposition, wave, start, stop)[0]
    times_s = (start + np.arange(gain.size)) / rate_hz
    # The gain is damped: in a superposition, several firings must change before it shows.
    scale = max(
        2 * rate_hz / INDEPENDENT_HZ, 0.05 * float(np.square(signal.in_sd(settings, wave)).sum())
    )
    score = gain / scale + rhythm.expectation(times_s, times_s - first_s, last_s - times_s)
    apart = signal.span(settings, FREED_LOBES)
    found: list[float] = []
    while len(found) < GAP_PLACES and np.isfinite(score.max()):
        best = int(score.argmax())
        found.append(float(times_s[best]))
        score[max(best - apart, 0) : best + apart + 1] = -np.inf
    return found
