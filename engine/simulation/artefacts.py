"""Signals that come from no voluntary unit: stimuli, movement, a telephone and the mains.

Each is a spectrum that passes through the electrode's filter. Sizes are given after that filter,
as multiples of the largest unit's peak.
"""

from collections.abc import Callable

import numpy as np

from ..model import Floats, Times
from .fibres import Fibres, Spectra, add_wave, amplifier_filter, cosine_taper, delay
from .mishaps import stream
from .scenario import Scenario

STIMULUS_GAP_S = 0.4, 0.6  # irregular, as in a study of reflexes
STIMULUS_S, STIMULUS_TAIL_S = 0.0002, 0.001  # the pulse, and the discharge of the skin after it
M_LATENCY_S, M_SPREAD_S = 0.008, 0.001  # of the evoked units' peaks
M_UNITS, M_MM = 12, (0.5, 2.5)
MOVEMENT_GAP_S = 1.5, 3.5
SWING_SD_S, POP_DECAY_S = 0.04, 0.01
RADIO_FRAME_S = 0.060 / 13  # GSM sends in one of a frame's eight slots, at 216.7 Hz
RADIO_BURST_S, RADIO_GAP_S = 0.5, (3.0, 5.0)
MAINS_HZ = 49.9, 50.1
HARMONICS = {1: 0.2, 3: 0.06, 5: 0.03}  # their sizes; transformers make odd ones
RINGING_HZ, RINGING_S = 2500.0, 0.0002  # of the wiring, when a dimmer switches


class _Pickup:
    """Adds artefacts to the EMG. Each channel picks up its own share of them."""

    def __init__(self, emg_mv: Floats, scenario: Scenario, name: str) -> None:
        self.emg_mv, self.scenario, self.random = emg_mv, scenario, stream(scenario, name)
        shares = self.random.uniform(0.4, 1, (scenario.channels, 1))
        self.shares = shares / shares.max()

    def times_s(self, gap_s: tuple[float, float]) -> Times:
        """Return times that are random gaps apart. Even a short record gets one."""
        duration_s = self.scenario.duration_s
        gaps_s = self.random.uniform(*gap_s, int(duration_s / gap_s[0]) + 1)
        times_s: Times = np.cumsum(gaps_s) - gaps_s[0] + min(gaps_s[0], duration_s) / 2
        return times_s[times_s < duration_s]

    def add(
        self,
        times_s: Times,
        sizes: float | Floats,
        source: Callable[[Floats], Spectra],
        half_s: float = 0.05,
    ) -> None:
        """Add the wave whose spectrum `source` gives for frequencies in Hz, at each time."""
        rate_hz = self.scenario.rate_hz
        half = round(half_s * rate_hz)
        frequency_hz = np.arange(half + 1) * rate_hz / (2 * half)
        response = self.shares * amplifier_filter(self.scenario.band_hz, frequency_hz)
        shape = response * source(frequency_hz)
        shape *= self.scenario.peak_mv[1] / np.abs(np.fft.irfft(shape)).max()
        taper = cosine_taper(np.abs(np.arange(-half, half)) / half, 0.5)
        for time_s, size in np.broadcast(times_s, sizes):
            start = int(time_s * rate_hz) - half
            late = delay(np.array(time_s - start / rate_hz), frequency_hz)
            add_wave(self.emg_mv, size * np.fft.irfft(shape * late) * taper, start)


def _pulse(frequency_hz: Floats, width_s: float) -> Spectra:
    """Return the spectrum of a rectangle of unit area that begins at time 0."""
    return np.sinc(frequency_hz * width_s) * delay(np.array(width_s / 2), frequency_hz)


def _decay(frequency_hz: Floats, time_constant_s: float) -> Spectra:
    """Return the spectrum of exp(−t / τ) / τ from time 0."""
    return np.asarray(1 / (1 + 2j * np.pi * frequency_hz * time_constant_s))


def _stimuli(pickup: _Pickup) -> Times:
    """Add each stimulus's own artefact, and the M wave of the units that it sets off together."""
    scenario, random, times_s = pickup.scenario, pickup.random, pickup.times_s(STIMULUS_GAP_S)
    pickup.add(times_s, 3.0, lambda f: _pulse(f, STIMULUS_S) - _decay(f, STIMULUS_TAIL_S))
    evoked = [Fibres.scattered(M_MM, scenario.velocity_mm_per_s, random) for _ in range(M_UNITS)]
    latencies_s = random.normal(M_LATENCY_S, M_SPREAD_S, (M_UNITS, 1))

    def m_wave(frequency_hz: Floats) -> Spectra:
        each = [u.spectra(scenario.channels, 0, scenario.spacing_mm, frequency_hz) for u in evoked]
        return np.asarray((np.sum(each, axis=1) * delay(latencies_s, frequency_hz)).sum(axis=0))

    pickup.add(times_s, 2 * random.normal(1, 0.1, times_s.size), m_wave)
    return times_s


def _movement(pickup: _Pickup) -> Times:
    """Add swings of the baseline, each with three pops of the electrode. Return the pops' times."""
    random, swings_s = pickup.random, pickup.times_s(MOVEMENT_GAP_S)

    def sizes(count: int) -> Floats:
        return np.asarray(random.choice((-1, 1), count) * random.uniform(1, 3, count))

    def swing(frequency_hz: Floats) -> Spectra:
        return np.exp(-0.5 * (2 * np.pi * frequency_hz * SWING_SD_S) ** 2) + 0j

    pickup.add(swings_s, sizes(swings_s.size), swing, 10 * SWING_SD_S)
    pops_s = np.sort(swings_s.repeat(3) + random.normal(0, 2 * SWING_SD_S, 3 * swings_s.size))
    pops_s = pops_s[(pops_s > 0) & (pops_s < pickup.scenario.duration_s)]
    pickup.add(pops_s, sizes(pops_s.size), lambda f: _decay(f, POP_DECAY_S), 10 * POP_DECAY_S)
    return pops_s


def _radio(pickup: _Pickup) -> Times:
    """Add a telephone's bursts, whose envelope the amplifier's input rectifies."""
    starts_s = pickup.times_s(RADIO_GAP_S)
    times_s = (starts_s[:, None] + np.arange(0, RADIO_BURST_S, RADIO_FRAME_S)).ravel()
    times_s = times_s[times_s < pickup.scenario.duration_s]
    pickup.add(times_s, 0.6, lambda f: _pulse(f, RADIO_FRAME_S / 8))
    return times_s


def _hum(pickup: _Pickup) -> Times:
    """Add the mains, and the spike of a dimmer that switches on in each half cycle."""
    scenario, random = pickup.scenario, pickup.random
    mains_hz, at_s = random.uniform(*MAINS_HZ), np.arange(pickup.emg_mv.shape[1]) / scenario.rate_hz
    for harmonic, size in HARMONICS.items():
        wave = np.sin(2 * np.pi * (harmonic * mains_hz * at_s + random.random()))
        pickup.emg_mv += size * scenario.peak_mv[1] * pickup.shares * wave

    def ringing(frequency_hz: Floats) -> Spectra:
        above, below = (_decay(frequency_hz + hz, RINGING_S) for hz in (RINGING_HZ, -RINGING_HZ))
        return above + below

    times_s = np.arange(random.uniform(0, 0.5 / mains_hz), scenario.duration_s, 0.5 / mains_hz)
    pickup.add(times_s, 0.4 * (-1.0) ** np.arange(times_s.size), ringing, 0.01)
    return times_s


_SOURCES = {"stimuli": _stimuli, "movement": _movement, "radio": _radio, "hum": _hum}


def add_artefacts(emg_mv: Floats, scenario: Scenario) -> dict[str, Times]:
    """Add the scenario's artefacts to `emg_mv`. Return the times of their spikes, by mishap."""
    chosen = (name for name in _SOURCES if name in scenario.mishaps)
    return {name: _SOURCES[name](_Pickup(emg_mv, scenario, name)) for name in chosen}
