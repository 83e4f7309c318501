"""Finding the waveforms that a decomposition leaves unexplained."""

from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ...conditioning.filters import read_filtered
from ...conditioning.noise import noise_sd_mv
from ...model import Band, Decomposition, Recording, Samples, Settings, Template
from ..waveforms.residual import reconstruct
from .alignment import core_of

LOBE_RANGE_S = (0.001, 0.002)  # bounds the time scale that the low corner gives
SEPARATION_LOBES = 2.0  # a peak this near a higher one is part of the same waveform
REMNANT_SHARE = 0.3  # subtracting a template may leave this share of its height behind
SAME_FIRING_S = 0.002  # two firings of a unit that are closer than this are one
LEAST_NOISE_MV = 1e-6  # stands in for the noise of a flat channel
HELD_S = 0.1  # twice this is filtered at a time
STRETCH_S = (0.04, 2.0)  # a search reads a short stretch first, and doubles it while all is quiet


class Peak(NamedTuple):
    sample: int
    height_sd: float


class ScanSignal:
    """A recording with its noise level, which is measured once for each band.

    It keeps the filtered stretch that was last read, because a scan reads each place many times.
    """

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.rate_hz = recording.rate_hz
        self._noise_mv: dict[Band, Samples] = {}
        self._held: tuple[Band, int, Samples] | None = None
        self._cores: WeakKeyDictionary[Template, tuple[Band, slice]] = WeakKeyDictionary()

    def filtered(self, band: Band, start: int, stop: int) -> Samples:
        """Return samples that must not be changed. They do not depend on what was read before."""
        step = max(round(HELD_S * self.rate_hz), 1)
        if stop - start > step:
            return read_filtered(self.recording, band, start, stop)
        held, first = self._held, start // step * step
        if held is None or held[:2] != (band, first):
            samples = read_filtered(self.recording, band, first, first + 2 * step)
            held = self._held = band, first, samples
        return held[2][:, start - first : stop - first]

    def residual(self, decomposition: Decomposition, start: int, stop: int) -> Samples:
        fit = reconstruct(self.recording, decomposition, start, stop)
        return self.filtered(decomposition.settings.band, start, stop) - fit

    def core(self, settings: Settings, template: Template) -> slice:
        """Return the samples of the shortened template."""
        known = self._cores.get(template)
        if known is None or known[0] != settings.band:
            core = core_of(self.in_sd(settings, template.wave))
            known = self._cores[template] = settings.band, core
        return known[1]

    def lobe_s(self, settings: Settings) -> float:
        """Return about how long a potential's main spike lasts in the settings' band."""
        shortest_s, longest_s = LOBE_RANGE_S
        return min(max(1 / (settings.band.low_hz or 1), shortest_s), longest_s)

    def span(self, settings: Settings, lobes: float) -> int:
        """Return that many lobes in samples."""
        return max(round(lobes * self.lobe_s(settings) * self.rate_hz), 1)

    def in_sd(self, settings: Settings, wave: Samples) -> Samples:
        """Return a wave's size in standard deviations of each channel's noise."""
        return np.asarray(np.abs(wave) / self.noise_mv(settings.band)[:, None])

    def limit_sd(self, settings: Settings, fit: Samples) -> Samples:
        """Return the threshold at each sample, which rises under what has been subtracted."""
        remnant = REMNANT_SHARE * running_max(self.in_sd(settings, fit), self.span(settings, 0.5))
        return np.asarray(np.hypot(settings.threshold_sd, remnant))

    def noise_mv(self, band: Band) -> Samples:
        if band not in self._noise_mv:
            self._noise_mv[band] = np.maximum(noise_sd_mv(self.recording, band), LEAST_NOISE_MV)
        return self._noise_mv[band]


def running_max(values: Samples, reach: int) -> Samples:
    """Return the greatest of the values, none negative, within `reach` along the last axis."""
    length, width = values.shape[-1], 2 * reach + 1
    wide = np.zeros((*values.shape[:-1], length + 2 * reach), values.dtype)
    wide[..., reach : reach + length] = values
    covered = 1
    while covered < width:
        step = min(covered, width - covered)
        wide = np.maximum(wide[..., :-step], wide[..., step:])
        covered += step
    return wide


def peaks_between(
    signal: ScanSignal, decomposition: Decomposition, start: int, stop: int
) -> list[Peak]:
    """Return where each unexplained waveform is highest."""
    settings = decomposition.settings
    apart = signal.span(settings, SEPARATION_LOBES)
    first, last = start - 2 * apart, stop + 2 * apart
    fit = reconstruct(signal.recording, decomposition, first, last)
    residual = signal.filtered(settings.band, first, last) - fit
    size = signal.in_sd(settings, residual)
    if not (size[:, start - first : stop - first] > settings.threshold_sd).any():
        return []
    height = np.where(size > signal.limit_sd(settings, fit), size, 0).max(axis=0)
    peaks = np.flatnonzero((height > 0) & (height == running_max(height, apart))).tolist()
    return [Peak(first + at, float(height[at])) for at in peaks if start <= first + at < stop]


def peaks_from(
    signal: ScanSignal,
    decomposition: Decomposition,
    start: int,
    direction: int = 1,
    end: int | None = None,
) -> Iterator[Peak]:
    """Yield the peaks from a sample on (1) or back (-1), at least as far as `end`, if given."""
    samples = signal.recording.samples
    edge = min(max(start if direction > 0 else start + 1, 0), samples)
    length, longest = (max(round(each_s * signal.rate_hz), 1) for each_s in STRETCH_S)
    while (far := min(max(edge + direction * length, 0), samples)) != edge:
        yield from peaks_between(signal, decomposition, *sorted((edge, far)))[::direction]
        if end is not None and direction * (far - end) > 0:
            return
        edge, length = far, min(2 * length, longest)


def nearest_waveform_s(
    signal: ScanSignal, decomposition: Decomposition, time_s: float, direction: int
) -> float | None:
    """Return the time of the next (1) or previous (-1) firing or unexplained waveform."""
    rate_hz, times_s = signal.rate_hz, decomposition.firings.time_s
    index = int(np.searchsorted(times_s, time_s + direction * 0.5 / rate_hz)) - (direction < 0)
    found = [float(times_s[index])] if 0 <= index < len(times_s) else []
    start = round(time_s * rate_hz) + direction
    end = round(found[0] * rate_hz) if found else None
    if peak := next(peaks_from(signal, decomposition, start, direction, end), None):
        found.append(peak.sample / rate_hz)
    return min(found, key=lambda each_s: direction * each_s, default=None)
