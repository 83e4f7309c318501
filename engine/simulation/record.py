"""Sum the units' potentials and the noise into a recording whose firings are known."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..model import Channel, Recording, Times
from .fibres import Fibres, Reals, Spectra, delay, electrode_filter
from .scenario import Scenario
from .trains import draw_train

NEAR_MM = (0.1, 0.7)  # where the fibres of the listed units lie
FAR_MM = (1.0, 3.0)  # and those of the background
POTENTIAL_HALF_S = 0.012  # a potential has died away this far from its peak
LAST_RECRUITED = 0.7  # the highest threshold, as a share of the greatest force
DRIFT_STEPS = 16  # electrode positions between which the shapes are interpolated
ALIAS_EDGE = 0.2  # the top share of the spectrum, over which the anti-alias filter closes


@dataclass(frozen=True)
class Simulation:
    recording: Recording  # its last channel is the force
    trains: Mapping[int, Times]  # by unit, from 1 in order of recruitment; seconds of each peak
    # By unit, its mean potential: mV by (channel, sample), with the peak at the middle sample.
    waves: Mapping[int, Reals]


def simulate(scenario: Scenario, name: str = "simulated") -> Simulation:
    # Each part has its own stream, so that more noise or background leaves the units as they are.
    near, far, amplifier = np.random.default_rng(scenario.seed).spawn(3)
    samples = round(scenario.duration_s * scenario.rate_hz)
    emg_mv = amplifier.normal(0, scenario.noise_mv, (scenario.channels, samples))
    top_percent = LAST_RECRUITED * max(percent for _, percent in scenario.force)
    peaks_mv = near.permutation(np.geomspace(*scenario.peak_mv, scenario.units))
    trains, waves = {}, {}
    for index, random in enumerate(near.spawn(scenario.units)):
        train = draw_train(scenario, top_percent * index / scenario.units, random)
        fibres = Fibres.scattered(NEAR_MM, random)
        waves[index + 1] = _add_unit(
            emg_mv, scenario, fibres, peaks_mv[index], train, scenario.jitter_s, random
        )
        trains[index + 1] = train
    for random in far.spawn(scenario.background_units):
        train = draw_train(scenario, top_percent * random.random(), random)
        peak_mv = scenario.background_peak_mv * random.uniform(0.3, 1)
        _add_unit(emg_mv, scenario, Fibres.scattered(FAR_MM, random), peak_mv, train, 0, random)
    force = scenario.force_at(np.arange(samples) / scenario.rate_hz)
    channels = [
        Channel.from_array(f"EMG{number}", "emg", "mV", scenario.rate_hz, values)
        for number, values in enumerate(emg_mv, 1)
    ]
    channels.append(Channel.from_array("force", "force", "%MVC", scenario.rate_hz, force))
    return Simulation(Recording(name, tuple(channels)), trains, waves)


def _add_unit(
    emg_mv: Reals,
    scenario: Scenario,
    fibres: Fibres,
    peak_mv: float,
    train: Times,
    jitter_s: float,
    random: np.random.Generator,
) -> Reals:
    """Return the potential with no jitter, averaged over the electrode's positions."""
    half = int(np.ceil(POTENTIAL_HALF_S * scenario.rate_hz))
    frequency_hz = np.arange(half + 1) * scenario.rate_hz / (2 * half)
    shapes = _shapes(scenario, fibres, peak_mv, frequency_hz)
    if not jitter_s:
        shapes = shapes.sum(axis=1, keepdims=True)
    taper = _closing(np.abs(np.arange(-half, half)) / half, 0.5)
    for time_s in train:
        step, share = divmod(time_s / scenario.duration_s * (len(shapes) - 1), 1)
        shape = shapes[int(step)]
        if share:
            shape = (1 - share) * shape + share * shapes[int(step) + 1]
        start = int(time_s * scenario.rate_hz) - half
        late_s = random.normal(time_s - start / scenario.rate_hz, jitter_s, len(shape))
        wave = np.fft.irfft((shape * delay(late_s, frequency_hz)[:, None]).sum(axis=0)) * taper
        target = emg_mv[:, max(start, 0) : start + 2 * half]
        target += wave[:, max(-start, 0) :][:, : target.shape[1]]
    mean = np.fft.irfft(shapes.mean(axis=0).sum(axis=0))
    return np.asarray(np.roll(mean, half, axis=1) * taper)[:, 1:]


def _shapes(scenario: Scenario, fibres: Fibres, peak_mv: float, frequency_hz: Reals) -> Spectra:
    """Return spectra by (electrode position, fibre, channel, frequency), that peak at time 0."""
    moves_mm = np.linspace(0, scenario.drift_mm, DRIFT_STEPS if scenario.drift_mm else 1)
    shapes = np.stack([fibres.spectra(scenario.channels, mm, frequency_hz) for mm in moves_mm])
    shapes *= electrode_filter(scenario.band_hz, frequency_hz)
    shapes *= _closing(frequency_hz / frequency_hz[-1], ALIAS_EDGE)
    finer = 8  # the peak lies between samples
    length = finer * 2 * (frequency_hz.size - 1)
    height = finer * np.abs(np.fft.irfft(shapes[0].sum(axis=0), length)).max(axis=0)
    peak_s = np.asarray(height.argmax() / (finer * scenario.rate_hz))
    return np.asarray(shapes * delay(-peak_s, frequency_hz) * peak_mv / height.max())


def _closing(place: Reals, edge: float) -> Reals:
    """A gain of 1 that falls as a raised cosine to 0, over the last `edge` before `place` is 1."""
    return np.asarray(np.sin(np.pi / 2 * np.clip((1 - place) / edge, 0, 1)) ** 2)
