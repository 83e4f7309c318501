"""The signal that is tracked: filtered, in noise SDs, and fine enough to align by whole samples."""

import math
from dataclasses import dataclass

import numpy as np

from ...conditioning.filters import read_filtered
from ...conditioning.noise import noise_sd_mv
from ...matching.guided.detection import running_max
from ...matching.waveforms.interpolation import REACH, cut
from ...model import Band, Recording, Samples

GRID_HZ = 48_000.0  # half a step adds under 3% of error to a spike at 2.5 kHz
PULSE_S = 0.002  # the paper's typical pulse, which a corner of 1 kHz gives
MOST_LENGTHENING = 2.0  # of that, for a lower corner
BLOCK_S = 0.5  # is tracked between two rounds of merging
MARGIN_PULSES = 8  # around a block, for the pulses and overlaps at its edges
MASK_SPREAD = 0.05  # of a pulse, so that a prototype's zero crossings are masked too


@dataclass
class SignalBlock:
    """A part of the upsampled signal. Places are its samples from the start of the record."""

    first: int  # the place of the arrays' first sample, which lies in the margin
    start: int
    stop: int
    data: Samples  # less the prototypes that have been subtracted
    mask: Samples  # values below it are ignored by the detector
    pulse: int  # samples of a typical pulse

    def around(self, place: int, half: int) -> slice:
        return slice(place - self.first - half, place - self.first + half + 1)

    def subtract(self, wave: Samples, place: int, mask_gain: float) -> None:
        where = self.around(place, wave.shape[1] // 2)
        self.data[:, where] -= wave
        self.mask[:, where] += mask_gain * running_max(
            np.abs(wave), round(MASK_SPREAD * self.pulse)
        )


class UpsampledSignal:
    """Reads the filtered signal in blocks, in noise SDs, at `steps` times the recorded rate."""

    def __init__(self, recording: Recording, band: Band) -> None:
        self._recording, self._band = recording, band
        lengthening = min(max(1 / (PULSE_S / 2 * (band.low_hz or 1)), 1), MOST_LENGTHENING)
        self.steps = math.ceil(GRID_HZ / lengthening / recording.rate_hz)
        self.rate_hz = recording.rate_hz * self.steps
        self.pulse = round(PULSE_S * lengthening * self.rate_hz)
        top_hz = band.high_hz or math.inf
        self.stride = max(self.steps, int(self.rate_hz / (3 * top_hz)))  # ≥ 3 samples a cycle
        self.half = self.stride * math.ceil(1.5 * self.pulse / self.stride)  # of a prototype
        noise_mv = noise_sd_mv(recording, band)
        self._per_mv = np.divide(1, noise_mv, out=np.zeros_like(noise_mv), where=noise_mv > 1e-9)
        self._length = max(round(BLOCK_S * recording.rate_hz), 1)
        self.blocks = math.ceil(recording.samples / self._length)

    def read(self, index: int) -> SignalBlock:
        start = index * self._length
        stop = min(start + self._length, self._recording.samples)
        margin = MARGIN_PULSES * self.pulse // self.steps + REACH
        half = (stop - start) // 2 + margin
        data = read_filtered(self._recording, self._band, start - margin, stop + margin + 1)
        data = data * self._per_mv[:, None]
        if self.steps > 1:
            phases = cut(data, half + np.arange(self.steps) / self.steps, half)
            data = phases.transpose(1, 2, 0).reshape(len(data), -1)
        first, start, stop = (self.steps * each for each in (start - margin, start, stop))
        return SignalBlock(first, start, stop, data, np.zeros_like(data), self.pulse)
