"""The part of the signal that is in view."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from ....engine.conditioning.filters import read_filtered
from ....engine.conditioning.noise import excerpts
from ....engine.matching.waveforms.residual import reconstruct
from ....engine.model import Band, Decomposition, Recording, Samples, Times
from ...plotting.axes import round_up

MARGIN = 0.1  # the view scrolls once the cursor is within this share of it from an edge
LEAD = 0.25  # the share of the view that lies behind the cursor after a scroll
PEAK_QUANTILE = 0.9995  # this share of the samples fits in a lane, so an artefact sets no scale
FEW_CHANNELS = 8  # with more, reading all of them for each key takes too long
MEDIAN_PEAKS = 2  # half a lane is at most this many, so that one giant unit flattens no others
MIN_UNITS_FOR_MEDIAN = 5  # with fewer, each new unit of a guided scan would change the scale


@dataclass(frozen=True, eq=False)
class VisibleSignal:
    """A time range of the signal. Samples are read when first drawn, not for keys typed ahead."""

    recording: Recording
    decomposition: Decomposition
    start_s: float
    span_s: float

    @property
    def range_s(self) -> tuple[float, float]:
        return self.start_s, self.start_s + self.span_s

    @cached_property
    def times_s(self) -> Times:
        return np.arange(*self._samples, dtype=np.float64) / self.recording.rate_hz

    @cached_property
    def signal(self) -> Samples:
        return read_filtered(self.recording, self.decomposition.settings.band, *self._samples)

    @cached_property
    def recorded(self) -> Samples:
        """The signal with no filter, less each channel's offset in view."""
        return _without_offset(self.recording.read_emg(*self._samples))

    @property
    def recorded_scale_mv(self) -> float:
        return _scale_mv(self.recording, None)

    @cached_property
    def residual(self) -> Samples:
        return self.signal - reconstruct(self.recording, self.decomposition, *self._samples)

    def on(self, channels: list[int]) -> tuple[Samples, Samples]:
        """Return the signal and the residual of some channels. Of an array it reads no others."""
        emg = self.recording.emg_channels
        if len(emg) <= FEW_CHANNELS:
            return self.signal[channels], self.residual[channels]
        some = replace(self.recording, channels=tuple(emg[index] for index in channels))
        signal = read_filtered(some, self.decomposition.settings.band, *self._samples)
        fit = reconstruct(self.recording, self.decomposition, *self._samples, channels)
        return signal, signal - fit

    @cached_property
    def scale_mv(self) -> float:
        """The height of half a lane. It is the same all through a record."""
        whole_mv = _scale_mv(self.recording, self.decomposition.settings.band)
        units = self.decomposition.units.values()
        if len(units) < MIN_UNITS_FOR_MEDIAN:
            return whole_mv
        peaks_mv = sorted(float(np.abs(unit.templates[0].wave).max()) for unit in units)
        return min(whole_mv, round_up(MEDIAN_PEAKS * peaks_mv[len(peaks_mv) // 2]))

    def residual_share(self) -> float | None:
        """Return the residual's share of the signal's energy, or None if flat or of an array."""
        if len(self.recording.emg_channels) > FEW_CHANNELS:
            return None
        energy = float(np.square(self.signal).sum())
        return float(np.square(self.residual).sum()) / energy if energy else None

    def showing(
        self, decomposition: Decomposition, time_s: float, span_s: float
    ) -> "VisibleSignal":
        """Return a range that holds a time: `self` if nothing changes, which saves a redraw."""
        at = (time_s - self.start_s) / self.span_s  # a zoom leaves the cursor where it is
        start_s = self.start_s if span_s == self.span_s else time_s - at * span_s
        if not MARGIN <= at <= 1 - MARGIN:
            start_s = time_s - span_s * (1 - LEAD if -1 < at < MARGIN else LEAD)
        start_s = max(min(start_s, self.recording.duration_s - span_s), 0)
        if decomposition is self.decomposition and (start_s, span_s) == (self.start_s, self.span_s):
            return self
        return VisibleSignal(self.recording, decomposition, start_s, span_s)

    @property
    def _samples(self) -> tuple[int, int]:
        start, stop = (time_s * self.recording.rate_hz for time_s in self.range_s)
        return math.floor(start), min(math.ceil(stop) + 1, self.recording.samples)


@lru_cache(maxsize=4)
def _scale_mv(recording: Recording, band: Band | None) -> float:
    pieces = [
        read_filtered(recording, band, *each)
        if band
        else _without_offset(recording.read_emg(*each))
        for each in excerpts(recording)
    ]
    heights = np.abs(np.concatenate(pieces, axis=1)).max(axis=0)
    return round_up(float(np.quantile(heights, PEAK_QUANTILE)))


def _without_offset(signal: Samples) -> Samples:
    return np.asarray(signal - signal.mean(axis=1, keepdims=True))
