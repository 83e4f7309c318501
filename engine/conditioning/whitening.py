"""The signal that the automatic search works on: white in its background, and no faster than
its potentials need."""

import math
from dataclasses import replace

import numpy as np

from ..model import Band, Floats, Recording, Samples
from ..model.cores import side_by_side
from .background import Spectra, measure_spectra
from .channel_mixing import find_patches, unmixing
from .filters import band_gain
from .potential_length import potential_extent_s
from .repair import repair

UP = 4  # the working rate is the recording's, times this, over a whole number
PASSED_SHARE = 0.43  # of the working rate: interpolation between samples holds up to about here
LOWEST_HZ = 300.0  # below this, a potential is longer than a template
VARIATION = 0.003  # noise = background + this × the whole power, since potentials vary
MOST_LIFT = 3.0  # power is lifted by at most e to this: the amplifier's stop band holds nothing
CLIPPED_VARIANCE = 20.0  # times the background's, which a sample gains amid clipped ones
CLIPPED_REACH_S = 0.0002  # on each side of it, as whitening spreads their error
TELLING_SHARE = 0.98  # of the whitened potentials' energy, that the band must hold
LEAST_TOP_HZ = 5000.0  # to which that may narrow it
LARGEST_CHANNELS = 2
FRAME = 8192  # working samples that are filtered at once
EDGE = 256  # of them on each side, which the filter's response spoils


class WhitenedSignal:
    """Read lazily. Sample 0 lies at time 0, and the background's variance is about `share`.

    `patches` is None if the channels are few. See `find_patches`.
    """

    def __init__(self, recording: Recording) -> None:
        self.repaired = repair(recording)
        self.recording = recording = self.repaired.recording
        spectra = measure_spectra(recording)
        background = spectra.quiet + VARIATION * spectra.whole
        top_hz = _telling_top_hz(spectra, background)
        self._down = max(UP, math.floor(UP * recording.rate_hz * PASSED_SHARE / top_hz))
        self.rate_hz = recording.rate_hz * UP / self._down
        self.slowness = spectra.slowness
        self.samples = recording.samples * UP // self._down

        power = np.log(spectra.pooled(background))
        power = np.convolve(np.pad(power, 1, mode="edge"), [0.25, 0.5, 0.25], "valid")
        power -= power.max()
        falling = power[2 + power[1:].argmax() :]
        falling[:] = np.maximum(falling, -MOST_LIFT)
        lowest_hz = min(LOWEST_HZ / spectra.slowness**2, self.rate_hz / 30)

        def gain_at(frequency_hz: Floats) -> Floats:
            edges = Band(lowest_hz, PASSED_SHARE * self.rate_hz, 12, 120)
            flatten = np.exp(-0.5 * np.interp(frequency_hz, spectra.frequency_hz, power))
            fade = np.clip((0.5 - frequency_hz / self.rate_hz) / 0.05, 0, 1)
            return np.asarray(flatten * band_gain(edges, frequency_hz) * fade)

        frequency_hz = np.fft.rfftfreq(FRAME, 1 / self.rate_hz).astype(float)
        gain = gain_at(frequency_hz) * band_gain(spectra.band, frequency_hz)
        self._gain = gain.astype(np.float32)
        passed = np.square(gain_at(spectra.frequency_hz))
        left = passed * spectra.pooled(spectra.quiet)
        bins = np.count_nonzero(spectra.frequency_hz <= self.rate_hz / 2)
        self.share = float(left.sum() ** 2 / np.square(left).sum() / bins)  # of independent samples
        self._unmixing, self._origins = unmixing(np.einsum("f,fcd->cd", passed, background))
        self.channels = len(self._unmixing)
        excerpts = self._excerpts()
        self.patches = find_patches(excerpts, self.rate_hz)
        pools = [excerpts] if self.patches is None else excerpts
        self._unmixing *= np.array([*map(self._scale, pools)], np.float32)[:, None]
        self.extent_s = potential_extent_s(excerpts, self.rate_hz)

    def read(self, start: int, stop: int) -> Samples:
        """Return samples by (channel, sample). Any range gives the same values for a sample."""
        step = FRAME - 2 * EDGE
        first = start // step
        frames = side_by_side(self._frame, range(first * step, stop, step))
        joined = np.concatenate(frames, axis=1)
        return np.ascontiguousarray(joined[:, start - first * step : stop - first * step])

    def recording_under(self, wave: Samples) -> Recording:
        """Return the recording; of an array, only the channels on which a wave is largest."""
        if self.patches is None:
            return self.recording
        largest = self._origins[np.argsort(-np.square(wave).sum(axis=1))[:LARGEST_CHANNELS]]
        return replace(
            self.recording, channels=tuple(self.recording.emg_channels[i] for i in largest)
        )

    def unknown(self, start: int, stop: int) -> Samples | None:
        """Return how many times the background's variance each sample gains by clipping nearby."""
        per_sample = self._down / UP
        reach = CLIPPED_REACH_S * self.recording.rate_hz
        first = math.floor(start * per_sample - reach)
        outward = self.repaired.outward(first, math.ceil(stop * per_sample + reach) + 2)
        if outward is None:
            return None
        clipped = outward.any(axis=0)
        total, places = np.cumsum(clipped), np.arange(start, stop) * per_sample - first - 0.5
        low, high = (
            np.interp(places + each, np.arange(total.size), total) for each in (-reach, reach)
        )
        return np.asarray(CLIPPED_VARIANCE * ((high - low) / (2 * reach)) ** 2, np.float32)

    def _frame(self, start: int) -> Samples:
        first = (start - EDGE) // UP * self._down
        raw = self.recording.read_emg(first, first + FRAME // UP * self._down)
        mixed = self._unmixing @ (raw - raw[:, :1])
        spectrum = np.fft.rfft(mixed)[:, : self._gain.size] * self._gain
        return np.asarray(np.fft.irfft(spectrum, FRAME)[:, EDGE:-EDGE], np.float32)

    def _excerpts(self) -> Samples:
        step = FRAME - 2 * EDGE
        starts = np.unique(np.linspace(0, (self.samples - 1) // step, 8).astype(int)) * step
        parts = [self._frame(start)[:, : self.samples - start] for start in starts.tolist()]
        return np.concatenate(parts, axis=1)

    def _scale(self, excerpts: Samples) -> float:
        size = np.abs(excerpts)
        size = size[size > 1e-5 * size.max(initial=0)]
        return math.sqrt(self.share) * 0.6745 / float(np.median(size)) if size.size else 1.0


def _telling_top_hz(spectra: Spectra, background: Floats) -> float:
    """Return the top of the band. Over a quiet background, potentials fade far above it."""
    whole, quiet, noise = map(spectra.pooled, (spectra.whole, spectra.quiet, background))
    energy = np.cumsum(np.maximum(whole - quiet, 0) / noise)
    holding_hz = spectra.frequency_hz[energy.searchsorted(TELLING_SHARE * energy[-1])]
    return min(spectra.top_hz, max(float(holding_hz), LEAST_TOP_HZ))
