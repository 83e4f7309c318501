"""What an electrode sees of muscle fibres, as spectra, so that any delay is exact.

A fibre is an endless line source in an anisotropic conductor. Its membrane current is the second
derivative of Rosenfalck's action potential, V(z) = 96 z³ exp(-z) with z in mm. At the wave
number k, a contact at the distance r sees that current weighted by K0(k r / sqrt(anisotropy)).
"""

from dataclasses import dataclass
from functools import cache
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..model import Floats

Spectra: TypeAlias = NDArray[np.complex128]

FIBRES_PER_UNIT = 8  # within reach of a selective electrode
ANISOTROPY = 5.0  # conductivity along the fibres over that across them
ARRIVAL_SD_S = 0.0005  # from the scatter of end plates and of fibre diameters
CLOSEST_MM = 0.08  # a contact's own size keeps it this far from a fibre's axis
CONTACT_RING_MM = 0.15  # radius of the circle on which the contacts lie
ALIAS_EDGE = 0.2  # the top share of the spectrum, over which the anti-alias filter falls to 0


@dataclass(frozen=True)
class Fibres:
    """The fibres of one motor unit. A place is x + iy in the muscle's cross-section."""

    place_mm: NDArray[np.complex128]
    arrival_s: Floats
    velocity_mm_per_s: float

    @classmethod
    def scattered(
        cls,
        distance_mm: tuple[float, float],
        velocity_mm_per_s: tuple[float, float],
        random: np.random.Generator,
    ) -> Self:
        """Return fibres spread evenly over a ring around the electrode."""
        inner_mm, outer_mm = distance_mm
        radius_mm = np.sqrt(random.uniform(inner_mm**2, outer_mm**2, FIBRES_PER_UNIT))
        return cls(
            radius_mm * np.exp(2j * np.pi * random.random(FIBRES_PER_UNIT)),
            random.normal(0, ARRIVAL_SD_S, FIBRES_PER_UNIT),
            random.uniform(*velocity_mm_per_s),
        )

    def spectra(
        self, channels: int, moved_mm: complex, spacing_mm: float, frequency_hz: Floats
    ) -> Spectra:
        """Return potentials by (fibre, channel, frequency), on an arbitrary scale.

        Each channel is the difference between two neighbouring contacts. With a spacing, the
        second contact lies that far along the fibres from the first, and sees the same potential
        later: Lindström's filter, whose power is sin²(k spacing / 2).
        """
        angles = 2j * np.pi * np.arange(channels + 1) / (channels + 1)
        contact_mm = CONTACT_RING_MM * np.exp(angles) + moved_mm
        distance_mm = np.hypot(np.abs(self.place_mm[:, None] - contact_mm), CLOSEST_MM)
        k = 2 * np.pi * frequency_hz / self.velocity_mm_per_s
        current = -(k**2) / (1 + 1j * k) ** 4
        weight = _bessel_k0(distance_mm[:, :, None] * k / np.sqrt(ANISOTROPY))
        arrival = delay(self.arrival_s, frequency_hz)[:, None]
        if spacing_mm:
            pair = weight[:, :-1] * (1 - np.exp(-1j * k * spacing_mm))
        else:
            pair = np.diff(weight, axis=1)
        return np.asarray(pair * current * arrival)


def delay(by_s: Floats, frequency_hz: Floats) -> Spectra:
    """Return exp(−2πi f delay), which delays a spectrum, with frequency as a new last axis."""
    return np.asarray(np.exp(-2j * np.pi * by_s[..., None] * frequency_hz))


def electrode_filter(band_hz: tuple[float, float], frequency_hz: Floats) -> Spectra:
    """Return the response of a first-order high-pass and a second-order Butterworth low-pass.

    H = a / (1 + a) / (1 + √2 b + b²), with a = i f / low corner and b = i f / high corner.
    """
    low, high = (1j * frequency_hz / corner_hz for corner_hz in band_hz)
    return np.asarray(low / (1 + low) / (1 + np.sqrt(2) * high + high**2))


def amplifier_filter(band_hz: tuple[float, float], frequency_hz: Floats) -> Spectra:
    """Return the electrode's filter times the anti-alias filter, which ends at the last value."""
    anti_alias = cosine_taper(frequency_hz / frequency_hz[-1], ALIAS_EDGE)
    return electrode_filter(band_hz, frequency_hz) * anti_alias


def cosine_taper(place: Floats, edge: float) -> Floats:
    """Return sin²(π/2 · clip((1 − place) / edge, 0, 1)): 1, falling to 0 as `place` nears 1."""
    return np.asarray(np.sin(np.pi / 2 * np.clip((1 - place) / edge, 0, 1)) ** 2)


def add_wave(emg_mv: Floats, wave: Floats, start: int) -> None:
    """Add the part of a wave by (channel, sample) that lies within the record."""
    target = emg_mv[:, max(start, 0) : start + wave.shape[1]]
    target += wave[:, max(-start, 0) :][:, : target.shape[1]]


def _bessel_k0(x: Floats) -> Floats:
    log_x, k0 = _bessel_k0_table()
    return np.asarray(np.interp(np.log(np.maximum(x, 1e-12)), log_x, k0))


@cache
def _bessel_k0_table() -> tuple[Floats, Floats]:
    """Return log x and K0(x) = ∫ exp(−x cosh t) dt over t > 0. A table avoids importing scipy."""
    log_x = np.linspace(np.log(1e-5), np.log(40.0), 2000)
    t = np.arange(0, 16, 0.2)
    return log_x, np.asarray(np.trapezoid(np.exp(-np.exp(log_x)[:, None] * np.cosh(t)), t))
