"""A few seconds of the record, the sources found there, and what they leave unexplained."""

from collections.abc import Callable
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from ...conditioning.whitening import WhitenedSignal
from ...identity.same_unit import Profile
from ...matching.search.blocks import Effort, SoughtUnit, search
from ...matching.search.kernels.cutting import cut_channels, place_channels
from ...matching.search.segment import Segment, noise_levels, smoothed
from ...matching.waveforms.interpolation import cut
from ...model import Indices, Samples, Times
from ...trains.intervals import Rhythm
from ...trains.patterns import fit_law
from .averaging import first_shape, live_channels, reaverage
from .seeding import Spikes, find_spikes
from .source import Source

TEMPLATE_HALF_S = (0.005, 0.012)  # the shortest and the longest
OFF_CENTRE_S = 0.0007  # a template whose energy peaks further from its middle is moved
LEAST_FIRINGS = 5  # of a source: fewer like waveforms may be like overlaps
LEAST_SPARSE_FIRINGS = 3  # where under CROWDED_SHARE of the spikes have another within CROWDED_S
CROWDED_S, CROWDED_SHARE = 0.04, 0.3
MASKING = 0.3  # a sample counts 1 / (1 + this × `Segment.unknown`) in a mean
PROBED_FIRINGS = 24  # that show whether a source reaches further channels
MIN_TO_AVERAGE = 3
MIN_TO_RESHAPE = 8  # firings, for a source that had a shape before this span
FIRING_PENALTY = 1.0  # nats, because no model of the noise is exact
USUAL_SOURCES = 30  # with more, most are scraps or lie on other channels
TRUST_BY_AGE = (0.0, 0.6, 1.0)  # in a rhythm: at first it would only preserve mistakes


def template_half_s(signal: WhitenedSignal) -> float:
    """Return how far a template reaches on each side. Its peak may lie at either end."""
    return min(max(2 * signal.extent_s, TEMPLATE_HALF_S[0] * signal.slowness), TEMPLATE_HALF_S[1])


class Span:
    """`residual` is always the signal less the fitted potentials of `sources`."""

    def __init__(
        self, segment: Segment, start: int, stop: int, half_s: float, new_id: Callable[[], int]
    ) -> None:
        self.segment, self.start, self.stop = segment, start, stop
        self.half = max(segment.samples(half_s), 24)
        self.residual = segment.signal.copy()
        self.sources: dict[int, Source] = {}
        self.new_id = new_id
        self.mergers: list[tuple[int, int, float]] = []  # who went, the heir, and the lag
        self.owners: dict[int, int] = {}  # by source: the first source of the same unit
        self.undivided: dict[int, int] = {}  # by source: its firings when it last proved one unit
        self.settled_edge = start  # beyond which its sources have firings that it cannot change
        self.moving = False  # the needle seems to move in it
        self._rhythms: WeakKeyDictionary[Source, Rhythm] = WeakKeyDictionary()
        self._averaged: dict[int, Source] = {}  # as each was when it was last averaged
        self.measure_noise()
        spikes = self.spikes(segment.signal).places
        close = np.diff(spikes) < segment.samples(CROWDED_S)
        self.sparse = bool(close.sum() < CROWDED_SHARE * spikes.size)
        self.least_firings = LEAST_SPARSE_FIRINGS if self.sparse else LEAST_FIRINGS

    @property
    def crowded(self) -> bool:
        return len(self.sources) > USUAL_SOURCES

    def measure_noise(self) -> None:
        self._level_times = np.linspace(
            self.start, self.stop, max((self.stop - self.start) // self.segment.samples(0.1), 200)
        )
        self._levels = noise_levels(self.segment, self.residual, self._level_times)

    def levels(self, times: Times) -> Samples:
        return np.asarray(np.interp(times, self._level_times, self._levels), np.float32)

    def spikes(self, signal: Samples) -> Spikes:
        """Return `find_spikes` of the segment's signal, or of what is left of it."""
        times = np.arange(signal.shape[1], dtype=float) + self.segment.origin
        return find_spikes(self.segment, signal, self.levels(times))

    def level_of(self, source: Source) -> float:
        return float(np.median(self.levels(source.times) if len(source) else self._levels))

    def strength(self, source: Source) -> float:
        """Return the norm of its potential, in standard deviations of the noise."""
        return float((source.shape.energy / self.level_of(source)) ** 0.5)

    def rhythm(self, source: Source) -> Rhythm:
        """Return the rhythm of its unit, whose other shapes count too."""
        if source not in self._rhythms:
            owner = self.owners.get(source.id, source.id)
            trains = [
                s.times for s in self.sources.values() if self.owners.get(s.id, s.id) == owner
            ]
            self._rhythms[source] = fit_law(np.sort(np.concatenate(trains)) / self.segment.rate_hz)
        return self._rhythms[source]

    def set_owners(self, owners: dict[int, int]) -> None:
        self.owners = owners
        self._rhythms.clear()

    def profile(self, source: Source) -> Profile:
        return source.profile(self.segment.rate_hz, self.segment.share)

    def channels_of(self, *sources: Source) -> Indices:
        """Return the channels on which any of them lies, or leaves something when it fires."""
        every = np.arange(len(self.residual))
        if self.segment.patches is None:
            return every
        used = np.zeros(every.size, bool)
        for source in sources:
            used[source.shape.channels] = True
            times = source.times[:: 1 + len(source) // PROBED_FIRINGS] - self.segment.origin
            if times.size >= MIN_TO_AVERAGE:
                left = cut_channels(self.residual, every, times, 2 * self.segment.piece)
                mean = left.mean(axis=0)
                noise = np.square(left - mean).sum(axis=2).mean(axis=0) / (times.size - 1)
                used |= live_channels(mean, noise, source.level, at_least_one=False)
        return every[used]

    def waveforms(self, source: Source, channels: Indices) -> Samples:
        """Return its potentials on some channels as recorded, with all the others subtracted."""
        centres = source.times - self.segment.origin
        left = cut_channels(self.residual, channels, centres, self.half)
        if self.segment.unknown is not None:  # where the signal is lost, the fit stands in for it
            left /= 1 + MASKING * np.abs(cut(self.segment.unknown[None], centres, self.half))
        left += source.potentials(channels)
        return left

    def paint(self, signal: Samples, source: Source, gain: float) -> None:
        if len(source):
            channels, centres = source.shape.channels, source.times - self.segment.origin
            place_channels(signal, channels, source.potentials(channels), centres, gain)

    def add(self, source: Source) -> None:
        self.sources[source.id] = source
        self.paint(self.residual, source, -1)

    def remove(self, source: Source) -> None:
        self.paint(self.residual, self.sources.pop(source.id), 1)

    def seed(self, times: Times, waveforms: Samples, channels: Indices) -> Source:
        """Return a new source with no firing, for waveforms that are aligned at these times."""
        level = float(self.levels(times).mean())
        shape = first_shape(self.segment, waveforms, float(times.mean()), level)
        return Source(self.new_id(), shape.among(channels, len(self.residual)), level=level)

    def averaged(self, source: Source, waveforms: Samples, channels: Indices) -> Source:
        if len(source) < (MIN_TO_RESHAPE if source.anchored else MIN_TO_AVERAGE):
            return source
        return reaverage(self.segment, source, waveforms, channels, self.level_of(source))

    def search(self, effort: Effort, start: int | None = None, stop: int | None = None) -> None:
        """Average every shape again, and then choose the firings anew."""
        if not self.sources:
            return
        rhythms = [*map(self.rhythm, self.sources.values())]
        for source in list(self.sources.values()):
            if not self._is_settled(source):
                self._renew(source)
        sources, units = list(self.sources.values()), []
        for source, rhythm in zip(sources, rhythms, strict=True):
            owner = self.owners.get(source.id, source.id)
            trust = TRUST_BY_AGE[min(source.age, len(TRUST_BY_AGE) - 1)]
            units.append(
                SoughtUnit(
                    source.id, source.shape, source.rows, rhythm, trust, FIRING_PENALTY, owner
                )
            )
        start, stop = self.start if start is None else start, self.stop if stop is None else stop
        found = search(self.segment, self.residual, units, start, stop, effort)
        self.sources = {
            source.id: replace(source, rows=rows, age=source.age + 1)
            for source, rows in zip(sources, found, strict=True)
        }
        self.measure_noise()

    def _is_settled(self, source: Source) -> bool:
        """Tell whether a proven source among many has the very firings that gave its shape."""
        averaged = self._averaged.get(source.id)
        if averaged is None or not (self.crowded and source.proven):
            return False
        same = source.shape is averaged.shape and len(source) == len(averaged)
        return same and bool(np.abs(source.times - averaged.times).max(initial=0) < 1)

    def _renew(self, source: Source) -> None:
        """Average a source again, and bring the residual up to date for the next one.

        Were all averaged from one residual, each would take up the same error, and where many
        overlap that would grow with every round.
        """
        new = source
        if len(source):
            channels = self.channels_of(source)
            new = self.averaged(source, self.waveforms(source, channels), channels)
        power = smoothed(np.square(new.shape.waves).sum(axis=(0, 1)), 2 * self.segment.piece)
        off = int(power.argmax()) - self.half
        far = abs(off) > self.segment.slowed(OFF_CENTRE_S) and power.max() > 1.5 * power[self.half]
        self.paint(self.residual, source, 1)
        self._averaged[new.id] = new.later(off) if far and not new.anchored else new
        self.add(self._averaged[new.id])
