"""Mains hum: lines at the harmonics of 50 or 60 Hz."""

from dataclasses import dataclass

import numpy as np

from ..model import Samples, Times

MAINS_HZ = (50, 60)
MAX_DEVIATION_HZ = 0.5  # from the nominal frequency
HARMONICS = 40
FLOOR_HZ = 12.0  # on each side of a line, where the spectrum's own level is read
LINE_RATIO = 25.0  # least power of a line / median floor; noise passes it once in a million
LOBE = 2  # bins on each side that hold a line's power, under a Hann window


@dataclass(frozen=True)
class Hum:
    mains_hz: int
    rms_mv: float  # of all its harmonics, on the channel with the most


def measure_hum(signal: Samples, rate_hz: float) -> Hum | None:
    """Return the hum in a second or more of mV by (channel, sample), if any stands out."""
    window = np.hanning(signal.shape[1])
    spectra = np.fft.rfft((signal - signal.mean(axis=1, keepdims=True)) * window)
    powers = 2 * np.square(np.abs(spectra)) / (window.size * np.square(window).sum())
    found = [
        Hum(mains_hz, _lines_mv(power, mains_hz, rate_hz / window.size))
        for mains_hz in MAINS_HZ
        for power in powers
    ]
    strongest = max(found, key=lambda hum: hum.rms_mv)
    return strongest if strongest.rms_mv else None


def _lines_mv(power: Times, mains_hz: int, bin_hz: float) -> float:
    """Return √Σ (power − floor) over the harmonics that stand out, at the best fundamental."""
    reach = round(FLOOR_HZ / bin_hz)
    fundamentals_hz = mains_hz + np.linspace(-MAX_DEVIATION_HZ, MAX_DEVIATION_HZ, 201)
    places = np.rint(np.outer(fundamentals_hz, np.arange(1, HARMONICS + 1)) / bin_hz).astype(int)
    places = places[:, places[-1] + reach < power.size]
    around = places[len(places) // 2, :, None] + np.arange(-reach, reach + 1)
    floor = np.median(power[around], axis=1)
    lobes = power[places[..., None] + np.arange(-LOBE, LOBE + 1)]
    excess = (lobes - floor[:, None]).sum(axis=2) * (power[places] > LINE_RATIO * floor)
    return float(np.sqrt(excess.sum(axis=1).max()))
