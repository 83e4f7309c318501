"""A session's mean potentials in one band and at one rate, whatever its own settings."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...conditioning.background import MAX_SHARE_OF_RATE, SHARPENING_HZ
from ...matching.waveforms.templates import average_templates
from ...model import Band, Decomposition, Floats, Progress, Recording, Samples, no_progress

RATE_HZ, SAMPLES = 10_000.0, 128  # of a wave, whose firing lies at its middle
TOP_HZ, TOP_SHARE = 4000.0, 0.4  # the band ends here, or at this share of the recording's rate
FREQUENCY_HZ = np.fft.rfftfreq(SAMPLES, 1 / RATE_HZ)
TIME_MS: Floats = (np.arange(SAMPLES, dtype=float) - SAMPLES // 2) * 1000 / RATE_HZ


@dataclass(frozen=True, eq=False)
class Potentials:
    units: tuple[int, ...]  # those that fire
    spectra: NDArray[np.complex128]  # by (unit, channel, frequency)
    top_hz: float

    def waves(self, response: Floats | float = 1.0) -> Samples:
        """Return mV by (unit, channel, sample), through a filter given at `FREQUENCY_HZ`."""
        return np.fft.irfft(self.spectra * response).astype(np.float32)


def mean_potentials(
    recording: Recording, found: Decomposition, slowest_hz: float, progress: Progress = no_progress
) -> Potentials:
    """Return each unit's sharp part, in a band that a recording at `slowest_hz` has too."""
    band = Band(min(SHARPENING_HZ, MAX_SHARE_OF_RATE * slowest_hz))
    top_hz, units = min(TOP_HZ, TOP_SHARE * slowest_hz), tuple(found.firings.times_by_unit())
    in_band = replace(found, settings=replace(found.settings, band=band))
    averaged = average_templates(recording, in_band, progress=progress).units
    spectra = np.zeros((len(units), len(recording.emg_channels), FREQUENCY_HZ.size), complex)
    for spectrum, unit in zip(spectra, units, strict=True):
        templates = averaged[unit].templates
        wave = np.average([t.wave for t in templates], axis=0, weights=[t.count for t in templates])
        at_ms = (np.arange(wave.shape[1]) - wave.shape[1] // 2) * 1000 / recording.rate_hz
        inside = np.abs(at_ms) < TIME_MS[-1]
        turns = np.outer(at_ms[inside] - TIME_MS[0], FREQUENCY_HZ) / 1000
        spectrum[:] = wave[:, inside] @ np.exp(-2j * np.pi * turns) * RATE_HZ / recording.rate_hz
    return Potentials(units, spectra * (top_hz >= FREQUENCY_HZ), top_hz)
