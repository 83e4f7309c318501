"""Sum the units' potentials and the noise into a recording whose firings are known."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np

from ..model import Channel, Firings, Floats, MuaptError, Progress, Recording, Times, no_progress
from .artefacts import add_artefacts
from .converter import GAIN_STEP, overdrive
from .fibres import Fibres, Spectra, add_wave, amplifier_filter, cosine_taper, delay
from .mishaps import ARTEFACTS, CHANGES, NeedlePath, change_times_s, require_possible
from .scenario import Scenario
from .trains import draw_train, synchronized

NEAR_MM = (0.1, 0.7)  # where the fibres of the listed units lie
FAR_MM = (1.0, 3.0)  # where the background units' fibres lie
POTENTIAL_HALF_S = 0.012  # a potential has died away this far from its peak
LAST_RECRUITED = 0.7  # the highest threshold, as a share of the greatest force
DRIFT_STEPS = 16  # electrode positions between which the shapes are interpolated
SLOWING_STEPS = 64  # velocities between which the shapes are interpolated
SHARED_UNITS = 2 / 3  # of one electrode's units, the share that a second one lists too
LAG_S = 0.003  # a unit's potential reaches a second electrode up to this much sooner or later


@dataclass(frozen=True)
class Simulation:
    recording: Recording  # its last channel is the force
    trains: Mapping[int, Times]  # by unit, from 1 in order of recruitment; seconds of each peak
    # By unit, its mean potential: mV by (channel, sample), with the peak at the middle sample.
    waves: Mapping[int, Floats]  # as it is without any mishap
    # By mishap, the times at which it strikes. None does in grip, tremor and rest.
    mishaps_s: Mapping[str, Times] = field(default_factory=dict)

    @property
    def changes_s(self) -> Times:
        """The times at which the gain steps, or the needle begins to move."""
        return self._times_of(CHANGES)

    @property
    def artefacts_s(self) -> Times:
        """The times of the stimuli, the electrode's pops, and the radio's and dimmer's spikes."""
        return self._times_of(ARTEFACTS)

    @property
    def firings(self) -> Firings:
        """The true firings of all listed units."""
        each = (Firings.of(train, unit) for unit, train in self.trains.items())
        return reduce(Firings.plus, each, Firings())

    def _times_of(self, names: tuple[str, ...]) -> Times:
        return np.sort(np.concatenate([self.mishaps_s.get(name, np.empty(0)) for name in names]))


@dataclass(frozen=True)
class _Unit:
    train: Times
    fibres: Fibres
    peak_mv: float
    random: np.random.Generator  # for its jitter


def simulate(
    scenario: Scenario, name: str = "simulated", progress: Progress = no_progress
) -> Simulation:
    require_possible(scenario)
    if "rest" in scenario.mishaps:
        scenario = replace(scenario, force=((0.0, 0.0),), background_units=0)
    # Each part has its own stream, so that more noise or background leaves the units as they are.
    near, far, amplifier, drive = np.random.default_rng(scenario.seed).spawn(4)
    listed, background = _draw_units(scenario, near, far, drive)
    for moved_s in change_times_s(scenario).get("moved", ()):
        there = _draw_units(scenario, near, far, drive)  # the streams go on, so these are new
        for units, later in zip((listed, background), there, strict=True):
            units[:] = [replace(unit, train=unit.train[unit.train < moved_s]) for unit in units]
            units += [replace(unit, train=unit.train[unit.train >= moved_s]) for unit in later]
    return _render(scenario, name, dict(enumerate(listed, 1)), background, amplifier, progress)


def simulate_pair(
    scenario: Scenario, shared_units: int | None = None, progress: Progress = no_progress
) -> tuple[Simulation, Simulation]:
    """Return two simultaneous records of one contraction. The first is `simulate`'s record.

    The second lies among other fibres, so a shared unit has another shape and size there, and a
    constant lag. It keeps its number; units that only the second lists follow the first's.
    Unless told otherwise, two thirds of the units are shared.
    """
    if scenario.mishaps:
        raise MuaptError("Mishaps befall one electrode. Leave out --second or --mishaps.")
    if shared_units is None:
        shared_units = round(SHARED_UNITS * scenario.units)
    first = simulate(scenario, progress=progress)
    near, far, amplifier, drive, place = np.random.default_rng([scenario.seed, 2]).spawn(5)
    own, background = _draw_units(scenario, near, far, drive, first.trains.get(1))
    shared = place.permutation(scenario.units) < shared_units
    listed = {}
    for number, unit in enumerate(own, 1):
        if shared[number - 1]:
            train = first.trains[number] + place.uniform(-LAG_S, LAG_S)
            inside = (train >= 0) & (train < scenario.duration_s)
            listed[number] = replace(unit, train=train[inside])
        else:
            listed[scenario.units + int(np.sum(~shared[:number]))] = unit
    listed = dict(sorted(listed.items()))
    return first, _render(scenario, "second", listed, background, amplifier, progress)


def _draw_units(
    scenario: Scenario,
    near: np.random.Generator,
    far: np.random.Generator,
    drive: np.random.Generator,
    leader: Times | None = None,
) -> tuple[list[_Unit], list[_Unit]]:
    """Return the listed and background units, synchronized to `leader` or else the first."""

    def draw(threshold_percent: float, random: np.random.Generator) -> Times:
        nonlocal leader
        train = draw_train(scenario, threshold_percent, random)
        if leader is None:
            leader = train
            return train
        return synchronized(train, leader, scenario.synchrony, drive)

    top_percent = LAST_RECRUITED * max(percent for _, percent in scenario.force)
    peaks_mv = near.permutation(np.geomspace(*scenario.peak_mv, scenario.units))
    listed, background = [], []
    for index, random in enumerate(near.spawn(scenario.units)):
        train = draw(top_percent * index / scenario.units, random)
        fibres = Fibres.scattered(NEAR_MM, scenario.velocity_mm_per_s, random)
        listed.append(_Unit(train, fibres, peaks_mv[index], random))
    for random in far.spawn(scenario.background_units):
        train = draw(top_percent * random.random(), random)
        peak_mv = scenario.background_peak_mv * random.uniform(0.3, 1)
        fibres = Fibres.scattered(FAR_MM, scenario.velocity_mm_per_s, random)
        background.append(_Unit(train, fibres, peak_mv, random))
    return listed, background


def _render(
    scenario: Scenario,
    name: str,
    listed: Mapping[int, _Unit],
    background: list[_Unit],
    amplifier: np.random.Generator,
    progress: Progress,
) -> Simulation:
    samples = round(scenario.duration_s * scenario.rate_hz)
    emg_mv = amplifier.normal(0, scenario.noise_mv, (scenario.channels, samples))
    trains = {number: unit.train for number, unit in listed.items()}
    units = [(unit, scenario.jitter_s) for unit in listed.values()] + [(u, 0) for u in background]
    mishaps_s, means = change_times_s(scenario), []
    path = NeedlePath.of(scenario, mishaps_s)
    for done, (unit, jitter_s) in enumerate(units):
        progress(done / len(units), name)
        means.append(_add_unit(emg_mv, scenario, unit, jitter_s, path))
    waves = dict(zip(listed, means, strict=False))
    mishaps_s |= add_artefacts(emg_mv, scenario)
    for step_s in mishaps_s.get("gain", ()):
        emg_mv[:, round(step_s * scenario.rate_hz) :] *= GAIN_STEP
    clips_at = None
    for mishap in {"clipped", "wrapped"}.intersection(scenario.mishaps):
        limit_mv, mishaps_s[mishap] = overdrive(emg_mv, scenario)
        clips_at = -limit_mv, limit_mv
    force = scenario.force_at(np.arange(samples) / scenario.rate_hz)
    channels = [
        Channel.from_array(f"EMG{number}", "emg", "mV", scenario.rate_hz, values)
        for number, values in enumerate(emg_mv, 1)
    ]
    channels = [replace(channel, clips_at=clips_at) for channel in channels]
    channels.append(Channel.from_array("force", "force", "%MVC", scenario.rate_hz, force))
    return Simulation(Recording(name, tuple(channels)), trains, waves, mishaps_s)


def _add_unit(
    emg_mv: Floats, scenario: Scenario, unit: _Unit, jitter_s: float, path: NeedlePath
) -> Floats:
    """Add the unit's potentials to `emg_mv`. Return its mean potential, without jitter."""
    half_s = POTENTIAL_HALF_S + 2 * scenario.spacing_mm / unit.fibres.velocity_mm_per_s
    half = int(np.ceil(half_s / (1 - scenario.slowing) * scenario.rate_hz))
    frequency_hz = np.arange(half + 1) * scenario.rate_hz / (2 * half)
    spectra_at = _unit_spectra(scenario, unit, frequency_hz, by_fibre=bool(jitter_s))
    steps = SLOWING_STEPS if scenario.slowing else DRIFT_STEPS if scenario.drift_mm else 1
    shapes = np.stack([spectra_at(done, 0, 1) for done in np.linspace(0, 1, steps)])
    taper = cosine_taper(np.abs(np.arange(-half, half)) / half, 0.5)
    for time_s in unit.train:
        step, share = divmod(time_s / scenario.duration_s * (steps - 1), 1)
        shape = shapes[int(step)]
        if (pose := path.at(time_s)) != (0, 1):
            shape = spectra_at(time_s / scenario.duration_s, *pose)
        elif share:
            shape = (1 - share) * shape + share * shapes[int(step) + 1]
        start = int(time_s * scenario.rate_hz) - half
        late_s = unit.random.normal(time_s - start / scenario.rate_hz, jitter_s, len(shape))
        wave = np.fft.irfft((shape * delay(late_s, frequency_hz)[:, None]).sum(axis=0)) * taper
        add_wave(emg_mv, wave, start)
    mean = np.fft.irfft(shapes.mean(axis=0).sum(axis=0))
    return np.asarray(np.roll(mean, half, axis=1) * taper)[:, 1:]


def _unit_spectra(
    scenario: Scenario, unit: _Unit, frequency_hz: Floats, *, by_fibre: bool
) -> Callable[[float, complex, float], Spectra]:
    """Return a function that gives the unit's spectra by (fibre, channel, frequency).

    It takes the share of the record that has passed, and a mishap's displacement and speeding.
    With none of those, the potential has the unit's peak, at time 0.
    """
    response = amplifier_filter(scenario.band_hz, frequency_hz)

    def unscaled(moved_mm: complex, speed: float) -> Spectra:
        # Slower fibres stretch the potential in time, and leave its height.
        at_hz = frequency_hz / speed
        seen = unit.fibres.spectra(scenario.channels, moved_mm, scenario.spacing_mm, at_hz)
        return (seen if by_fibre else seen.sum(axis=0, keepdims=True)) / speed * response

    finer = 8  # the peak lies between samples
    length = finer * 2 * (frequency_hz.size - 1)
    height = finer * np.abs(np.fft.irfft(unscaled(0, 1).sum(axis=0), length)).max(axis=0)
    peak_s = height.argmax() / (finer * scenario.rate_hz)
    stretched = scenario.slowing or "grip" in scenario.mishaps
    if stretched and height.argmax() > length / 2:  # before time 0, and wrapped round
        peak_s -= length / (finer * scenario.rate_hz)

    def spectra_at(done: float, moved_mm: complex, speeding: float) -> Spectra:
        speed = speeding * (1 - done * scenario.slowing)
        scale = delay(np.array(-peak_s / speed), frequency_hz) * unit.peak_mv / height.max()
        return np.asarray(unscaled(done * scenario.drift_mm + moved_mm, speed) * scale)

    return spectra_at
