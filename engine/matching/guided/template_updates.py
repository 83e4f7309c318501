"""Making a template from a waveform, and updating it as in LeFever and De Luca (1982)."""

from dataclasses import replace

import numpy as np

from ...model import Decomposition, Member, MuaptError, Query, Samples, Settings, Template, Unit
from ..waveforms.interpolation import REACH, cut
from .acceptance import REGIONS, compare
from .detection import SAME_FIRING_S, ScanSignal, running_max
from .look_alikes import look_alikes

TEMPLATE_HALF_S = 0.005
FOUNDING_WAVEFORMS = 7  # a young template is the median of its waveforms, up to this many
FOUNDING_S = 5.0  # older waveforms may have had another shape
EPOCH_S = 0.5  # updates change the current template for this long, and then begin another
QUIET_SD = 3.0  # a potential has ended where the signal stays below this,
QUIET_SHARE = 0.08  # or below this share of its peak
VALLEY_SHARE = 0.25  # of the peak: a dip below it that is followed by a rise parts two potentials
VALLEY_RISE = 2.5  # times the dip's height
FADE_LOBES = 0.3  # over which a template falls to zero beyond its potential
RECURRENCE_S = 2.0  # searched for a new potential's look-alikes: a dozen firings of a slow unit
LOOK_ALIKES = 3, 6  # the fewest whose median tells anything, and the most that are used

Extent = tuple[float, float]
"""Where a potential begins and ends, in seconds from its peak."""


def averaged(template: Template, waveform: Samples, most: int = Settings.most_averaged) -> Template:
    """Return (1 − 1/N)·s + r/N, where N grows with each waveform up to its limit."""
    share = 1 / min(template.count + 1, most)
    wave = (1 - share) * template.wave + share * waveform
    return Template(template.from_s, wave, template.count + 1)


def peak_near(signal: ScanSignal, settings: Settings, waveform: Samples, sample: int) -> int:
    """Return the highest sample within half a lobe."""
    reach = signal.span(settings, 0.5)
    first = max(sample - reach, 0)
    height = signal.in_sd(settings, waveform[:, first : sample + reach + 1]).max(axis=0)
    return first + int(height.argmax())


def first_template(signal: ScanSignal, rest: Decomposition, query: Query) -> tuple[float, Template]:
    """Return the time of a query's peak, and its potential as a template.

    Here and below, `rest` explains the neighbours but not the waveform itself.
    """
    rate_hz = signal.rate_hz
    start = round(query.start_s * rate_hz)
    peak = peak_near(signal, rest.settings, query.waveform, round(query.time_s * rate_hz) - start)
    time_s = min(max(start + peak, 0), signal.recording.samples - 1) / rate_hz
    half = max(round(TEMPLATE_HALF_S * rate_hz), 2)
    return time_s, _fresh(signal, rest, time_s, half, slice(half, half + 1))


def whole_template(
    signal: ScanSignal, rest: Decomposition, query: Query, extent_s: Extent | None = None
) -> tuple[float, Template]:
    """Do as `first_template`, with the potential's outlying phases, or over just an extent."""
    time_s, template = first_template(signal, rest, query)
    if extent_s is None:
        return time_s, _with_outlying_phases(signal, rest, time_s, template)
    first, last = (round(lag_s * signal.rate_hz) for lag_s in extent_s)
    half = max(template.half, -first, last)
    share = _taper(2 * half + 1, half + first, half + last, signal.span(rest.settings, FADE_LOBES))
    return time_s, replace(template, wave=share * _waveform(signal, rest, time_s, half))


def replaced_template(signal: ScanSignal, rest: Decomposition, firing: Member) -> Unit:
    """Return the unit with the firing's waveform as its template, until its next one begins."""
    unit = rest.units[firing.unit]
    old = unit.template_at(firing.time_s)
    new = _fresh(signal, rest, firing.time_s, old.half, signal.core(rest.settings, old))
    new = _with_outlying_phases(signal, rest, firing.time_s, new)
    if new.from_s < old.from_s <= firing.time_s:  # the old one would still hold at the firing
        new = replace(new, from_s=old.from_s)
    return unit.with_template(new)


def updated_template(
    signal: ScanSignal, rest: Decomposition, firing: Member, gate: float = np.inf
) -> Unit:
    """Return the unit after it has learnt from a firing, or itself if the error reaches `gate`.

    The gate does not hold for a young template, which may itself be what is wrong.
    """
    unit = rest.units[firing.unit]
    old = unit.template_at(firing.time_s)
    waveform = _waveform(signal, rest, firing.time_s, old.half)
    if earlier := _founding_waveforms(signal, rest, firing, old):
        new = Template(old.from_s, np.median([*earlier, waveform], axis=0), old.count + 1)
    else:
        own = _own_share(signal, rest.settings, waveform, signal.core(rest.settings, old))
        waveform = own * waveform + (1 - own) * old.wave
        if compare(waveform, old.wave).error >= gate and old.count > 1:
            return unit
        new = averaged(old, waveform, rest.settings.most_averaged)
    if firing.time_s - old.from_s > EPOCH_S:
        new = replace(new, from_s=firing.time_s - SAME_FIRING_S)
    return unit.with_template(new)


def _founding_waveforms(
    signal: ScanSignal, rest: Decomposition, firing: Member, template: Template
) -> list[Samples]:
    """Return the waveforms that a young template was made from, if there are two or more.

    One waveform cannot tell a potential's outlying phases from its neighbours. A median can.
    """
    if not 2 <= template.count < FOUNDING_WAVEFORMS:
        return []
    own = rest.firings.between(firing.time_s - FOUNDING_S, firing.time_s).of_unit(firing.unit)
    used = own[own.updated_template][-template.count :]
    if len(used) < template.count:
        return []
    others = replace(rest, firings=rest.firings.minus(used))
    return [_waveform(signal, others, time_s, template.half) for time_s in used.time_s.tolist()]


def _fresh(
    signal: ScanSignal, rest: Decomposition, time_s: float, half: int, core: slice
) -> Template:
    waveform = _waveform(signal, rest, time_s, half)
    wave = waveform * _own_share(signal, rest.settings, waveform, core)
    if signal.in_sd(rest.settings, wave).max() < 1:
        raise MuaptError("The signal is flat here, so it makes no template. Move to a waveform.")
    return Template(time_s - SAME_FIRING_S, wave)  # early, so that it holds if the firing is nudged


def _with_outlying_phases(
    signal: ScanSignal, rest: Decomposition, time_s: float, template: Template
) -> Template:
    """Add the phases that the waveform shares with the median of its look-alikes in the record.

    An early spike or a satellite recurs with the main spike, and a neighbour does not.
    """
    settings, (fewest, most) = rest.settings, LOOK_ALIKES
    stop_s = min(time_s + RECURRENCE_S, signal.recording.duration_s)
    found = look_alikes(signal, rest, template.wave, (max(stop_s - RECURRENCE_S, 0), stop_s), most)
    times_s = [
        at_s
        for at_s, match in found
        if abs(at_s - time_s) > SAME_FIRING_S and REGIONS["normal"].accepts(match)
    ]
    if len(times_s) < fewest:
        return template
    usual = np.median([_waveform(signal, rest, at_s, template.half) for at_s in times_s], axis=0)
    left = _waveform(signal, rest, time_s, template.half) - template.wave
    outside = ~template.wave.any(axis=0)
    height = signal.in_sd(settings, usual).max(axis=0) * outside
    loud = outside & (running_max(height, signal.span(settings, FADE_LOBES)) > QUIET_SD)
    wave = template.wave.copy()
    for first, stop in np.flatnonzero(np.diff(loud, prepend=False, append=False)).reshape(-1, 2):
        if compare(left[:, first:stop], usual[:, first:stop]).gain > 0.5:  # it lessens the residual
            wave[:, first:stop] = usual[:, first:stop]
    return replace(template, wave=wave)


def _waveform(signal: ScanSignal, rest: Decomposition, time_s: float, half: int) -> Samples:
    centre = time_s * signal.rate_hz
    start, stop = int(centre) - half - REACH, int(centre) + half + REACH + 1
    residual = signal.residual(rest, start, stop)
    return np.asarray(cut(residual, centre - start, half)[0])


def _own_share(signal: ScanSignal, settings: Settings, waveform: Samples, core: slice) -> Samples:
    """Return a taper that is 1 over the potential around `core`, and 0 over its neighbours."""
    fade = signal.span(settings, FADE_LOBES)
    envelope = running_max(signal.in_sd(settings, waveform).max(axis=0), fade)
    peak = float(envelope[core].max())
    first = core.start - _extent(envelope[core.start :: -1], peak)
    last = core.stop - 1 + _extent(envelope[core.stop - 1 :], peak)
    return _taper(envelope.size, first, last, fade)


def _taper(size: int, first: int, last: int, fade: int) -> Samples:
    corners = (first - fade - 1, first, last, last + fade + 1)
    return np.asarray(np.interp(np.arange(size), corners, (0, 1, 1, 0)), np.float32)


def _extent(envelope: Samples, peak: float) -> int:
    """Count the samples of an outward envelope until it is quiet, or parts from a neighbour."""
    lowest = np.minimum.accumulate(envelope)
    parted = (lowest < VALLEY_SHARE * peak) & (envelope > VALLEY_RISE * lowest)
    ends = np.flatnonzero(parted | (envelope < max(QUIET_SD, QUIET_SHARE * peak)))
    return int(envelope[: ends[0] + 1].argmin()) if ends.size else envelope.size - 1
