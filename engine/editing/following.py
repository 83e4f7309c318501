"""Following a unit into a stretch in which its train is silent, one firing after another."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..identity.timing import LONGEST_PERIOD_S, interval_density
from ..matching.guided.detection import ScanSignal
from ..matching.waveforms.interpolation import centred, cut, place
from ..matching.waveforms.residual import read_residual
from ..model import (
    Decomposition,
    Firings,
    Flags,
    Floats,
    Indices,
    MarkKind,
    Progress,
    Recording,
    Samples,
    no_progress,
)
from ..model.stretches import inside
from .averaging import averaged
from .firings import reject_firings
from .units import fires_at, held, vouching

SOUGHT_PERIODS = (0.5, 3.6)  # after a firing, in which the next is sought
SIZES = (0.6, 1.5)  # of a potential along the template; below 0.5, subtracting it does harm
MOST_LEFT = 1.0  # of the template's energy, which a firing may leave under itself beyond the noise
LEAST_GAIN_SD = 6.0  # the norm of what a firing explains, in standard deviations of the noise
LEAST_BETTER = 0.1  # of its energy, by which the template must beat another unit's firing
LEAST_SHARED = 0.3  # the cosine of two templates' norms by channel, below which they are no rivals
NATS_PER_FIT = 6.0  # against the timing, for the whole of the template's energy
NEWEST_SHARE = 0.2  # of each potential and interval found, which enters the template and period
EDGE_INTERVALS = 7  # that give the period at the edge of the silence
TRIED_FIRINGS, LEAST_REGULAR = 8, 4  # of the first that are found, so many must keep the rhythm
OWN_S = 0.003  # a potential this near a firing of the unit may be that firing's
CORE_SHARE = 0.95  # of a template's energy, on whose samples a firing is judged
CONFIDENCE = 0.99  # the operator saw their shape and their intervals, but not each of them


@dataclass(frozen=True, eq=False)
class Found:
    """A potential of the unit, and the other unit's firing that was taken for it, if any."""

    time_s: float
    periods: float  # since the one found before
    wave: Samples
    displaced: Firings


def followed(
    signal: ScanSignal, decomposition: Decomposition, unit: int, edge_s: float, far_s: float
) -> Iterator[Found]:
    """Yield the unit's potentials from its firing at `edge_s` towards `far_s`, while they go on.

    It yields none if they are another unit's, which fires also while this one does.
    """
    train_s, direction = decomposition.train(unit), 1 if far_s > edge_s else -1
    near_s = train_s[direction * train_s <= direction * edge_s][::direction][-EDGE_INTERVALS - 1 :]
    if near_s.size < 2:
        return
    period_s = min(float(np.median(np.abs(np.diff(near_s)))), LONGEST_PERIOD_S)
    far_s -= direction * SOUGHT_PERIODS[0] * period_s * (far_s in train_s)
    wave = decomposition.units[unit].template_at(edge_s).wave
    found = _following(signal, decomposition, unit, wave, (edge_s, far_s), direction * period_s)
    first = list(islice(found, TRIED_FIRINGS))
    if not _fires_beside(signal, decomposition, unit, first, float(near_s[0])):
        yield from chain(first, found)


def goes_on(found: Iterable[Found]) -> bool:
    """Tell whether enough of the first potentials found come one period apart."""
    regular = (abs(each.periods - 1) < 0.4 for each in islice(found, TRIED_FIRINGS))
    return sum(regular) >= LEAST_REGULAR


def with_found(
    recording: Recording,
    before: Decomposition,
    unit: int,
    found: list[Found],
    progress: Progress = no_progress,
) -> Decomposition:
    """Give the unit these potentials as firings, and average it anew."""
    new = Firings.of([each.time_s for each in found], unit, CONFIDENCE)
    displaced = Firings()
    for each in found:
        displaced = displaced.plus(each.displaced)
    after = reject_firings(vouching(before, unit, *new.time_s[[0, -1]].tolist()), displaced)
    after = replace(
        after, firings=after.firings.plus(new), marks=after.marks.plus(held(new.time_s))
    )
    return averaged(recording, after, {unit, *displaced.unit.tolist()}, progress)


def template_gains(
    signal: ScanSignal, decomposition: Decomposition, wave: Samples, start: int, stop: int
) -> tuple[Floats, Floats, Indices, Firings]:
    """Return for each sample the energy, in noise SD², that a firing with this wave would explain.

    Subtracting the wave w from the residual r gains 2·r·w - |w|². That is also tried with another
    firing put back. The result is the net gain, the gain of the subtraction alone, the index of
    the firing that was put back or -1, and those firings.
    """
    settings, rate_hz = decomposition.settings, signal.rate_hz
    half, per_sd = wave.shape[1] // 2, signal.in_sd(settings, np.ones_like(wave[:, :1]))
    near = decomposition.firings.between(start / rate_hz, stop / rate_hz)
    residual = read_residual(signal.recording, decomposition, start - half, stop + half) * per_sd
    wave = wave * per_sd

    def gains(samples: Samples) -> Floats:
        products = np.einsum("csl,cl->s", sliding_window_view(samples, wave.shape[1], axis=1), wave)
        return np.asarray(2 * products - np.square(wave).sum(), float)

    net, reach = gains(residual), signal.span(settings, 1)
    own, put_back = net.copy(), np.full(net.size, -1)
    units, middle_s = decomposition.units, (start + stop) / 2 / rate_hz
    rivals = {
        id_
        for id_ in set(near.unit.tolist())
        if _share_channels(wave, units[id_].template_at(middle_s).wave * per_sd)
    }
    for index, (unit, time_s) in enumerate(zip(near.unit, near.time_s.tolist(), strict=True)):
        at = round(time_s * rate_hz) - start
        first, last = max(at - reach, 0), min(at + reach + 1, net.size)
        if first < last and unit in rivals:
            left = residual[:, first : last + 2 * half]
            freed, other = left.copy(), units[unit].template_at(time_s).wave
            place(freed, other * per_sd, time_s * rate_hz - start + half - first)
            alone = gains(freed)
            swapped = alone - np.square(freed).sum() + np.square(left).sum()
            better = np.flatnonzero(swapped > net[first:last])
            net[first + better], own[first + better] = swapped[better], alone[better]
            put_back[first + better] = index
    return net, own, put_back, near


def _share_channels(wave: Samples, other: Samples) -> bool:
    mine, theirs = (np.einsum("cs,cs->c", each, each) for each in (wave, other))
    return bool(np.sqrt(mine * theirs).sum() >= LEAST_SHARED * np.sqrt(mine.sum() * theirs.sum()))


def _following(
    signal: ScanSignal,
    decomposition: Decomposition,
    unit: int,
    wave: Samples,
    between_s: tuple[float, float],
    period_s: float,
) -> Iterator[Found]:
    """Yield potentials while they go on. The wave and the period follow them, through a drift."""
    while found := _next(signal, decomposition, unit, wave, between_s, period_s):
        yield found
        wave = wave + np.float32(NEWEST_SHARE) * (found.wave - wave)
        between_s = found.time_s, between_s[1]
        period_s *= 1 + NEWEST_SHARE * (found.periods / max(round(found.periods), 1) - 1)


def _fires_beside(
    signal: ScanSignal, decomposition: Decomposition, unit: int, found: list[Found], back_s: float
) -> bool:
    """Tell whether these potentials also go on back to `back_s`, between the unit's own firings."""
    if len(found) < 2:
        return False
    times_s = [each.time_s for each in found]
    wave = np.median([each.wave for each in found], axis=0)
    period_s = -float(np.median(np.diff(times_s)))
    earlier = _following(signal, decomposition, unit, wave, (times_s[0], back_s), period_s)
    train_s = decomposition.train(unit)
    return goes_on(each for each in earlier if np.abs(train_s - each.time_s).min() > OWN_S)


def _next(
    signal: ScanSignal,
    decomposition: Decomposition,
    unit: int,
    wave: Samples,
    between_s: tuple[float, float],
    period_s: float,
) -> Found | None:
    """Return the likeliest next potential, by its fit and timing. Backwards, the period is < 0."""
    (last_s, far_s), rate_hz = between_s, signal.rate_hz
    ends_s = np.clip(last_s + period_s * np.array(SOUGHT_PERIODS), min(between_s), max(between_s))
    start, stop = np.sort(ends_s * rate_hz).astype(int).tolist()
    if stop - start < 3 or (far_s - last_s) * period_s <= 0:
        return None
    net, own, put_back, near = template_gains(signal, decomposition, wave, start, stop)
    energy = float(np.square(signal.in_sd(decomposition.settings, wave)).sum()) + 1e-20
    size, times_s = (own / energy + 1) / 2, np.arange(start, stop) / rate_hz
    allowed = (size > SIZES[0]) & (size < SIZES[1]) & (own > LEAST_GAIN_SD**2)
    allowed &= (net > LEAST_BETTER * energy) & ~inside(decomposition.excluded_s, times_s)
    allowed &= ~np.append(_is_decided(decomposition, near), False)[put_back]
    marks = decomposition.marks.between(times_s[0], times_s[-1])
    refused = (marks.kind == MarkKind.SKIPPED) | (
        (marks.kind == MarkKind.REJECTED) & (marks.unit == unit)
    )
    allowed &= ~fires_at(marks.time_s[refused], times_s)
    peaks = 1 + np.flatnonzero(allowed[1:-1] & (net[1:-1] >= np.maximum(net[:-2], net[2:])))
    periods = (times_s[peaks] - last_s) / period_s
    nats = NATS_PER_FIT * np.minimum(own[peaks] / energy, 1) + np.log(interval_density(periods))
    passed_over = periods[:, None] - periods > SOUGHT_PERIODS[0]
    nats -= (passed_over * nats).max(axis=1, initial=0)  # a step forgoes what it leaves out
    for at in peaks[np.argsort(-nats)[:3]].tolist():
        bend = net[at - 1] - 2 * net[at] + net[at + 1]
        time_s = (start + at + (net[at - 1] - net[at + 1]) / min(2 * bend, -1e-20)) / rate_hz
        displaced = near[put_back[at] : put_back[at] + 1] if put_back[at] >= 0 else Firings()
        seen = _potential(signal, decomposition, displaced, time_s, wave.shape[1] // 2)
        if _fits(signal, decomposition, seen, wave):
            return Found(float(time_s), float((time_s - last_s) / period_s), seen, displaced)
    return None


def _is_decided(decomposition: Decomposition, firings: Firings) -> Flags:
    """Flag the firings that were answered for or accepted. An imported one may still be wrong."""
    accepted = [unit.id for unit in decomposition.units.values() if unit.accepted]
    answered = firings.by_operator & fires_at(decomposition.marks.time_s, firings.time_s)
    return np.asarray(answered | np.isin(firings.unit, accepted))


def _potential(
    signal: ScanSignal, decomposition: Decomposition, lifted: Firings, time_s: float, half: int
) -> Samples:
    """Return the residual around a time, with some firings put back."""
    near = decomposition.firings.between(time_s - 1, time_s + 1).minus(lifted)
    start = round(time_s * signal.rate_hz) - 2 * half - 8
    left = signal.residual(replace(decomposition, firings=near), start, start + 4 * half + 17)
    return centred(cut(left, time_s * signal.rate_hz - start, half)[0], half)


def _fits(signal: ScanSignal, decomposition: Decomposition, seen: Samples, wave: Samples) -> bool:
    """Tell whether a waveform is the template, rather than a larger one that happens to hold it."""
    power = np.square(signal.in_sd(decomposition.settings, wave)).sum(axis=0)
    first, last = np.searchsorted(
        np.cumsum(power), np.array([1 - CORE_SHARE, 1 + CORE_SHARE]) / 2 * power.sum()
    )
    left = np.square(signal.in_sd(decomposition.settings, seen - wave))[:, first : last + 1]
    return bool(left.sum() - left.size < MOST_LEFT * power.sum())
