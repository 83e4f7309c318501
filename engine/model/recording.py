"""A recording: channels that are read lazily."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .arrays import Indices, Samples
from .errors import MuaptError

MIN_EMG_RATE_HZ = 50  # far too slow for a shape, but the least that the filters can work at
MAX_EMG_RATE_HZ = 1_000_000  # ten times the fastest amplifier

ChannelKind: TypeAlias = Literal["emg", "force", "other"]


class Origins(NamedTuple):
    """Where a channel's rate, unit and kind came from, such as "its time column" or "--unit"."""

    rate: str = ""
    unit: str = ""
    kind: str = ""


@dataclass(frozen=True, eq=False)
class Channel:
    """One signal at its own rate. EMG is in mV, and a sample that is missing is NaN."""

    name: str
    kind: ChannelKind
    unit: str
    rate_hz: float
    samples: int
    _source: Callable[[int, int], NDArray[Any]] = field(repr=False)
    start_s: float = 0.0  # of its first sample; time 0 is the first EMG sample
    clips_at: tuple[float, float] | None = None  # the converter's two ends, if the file says
    pauses: tuple[tuple[int, int], ...] = ()  # the start and length of samples that are not stored
    origins: Origins = field(default_factory=Origins)

    @classmethod
    def from_array(
        cls, name: str, kind: ChannelKind, unit: str, rate_hz: float, values: ArrayLike
    ) -> "Channel":
        held = np.array(values, dtype=np.float32)
        return cls(name, kind, unit, rate_hz, held.size, lambda start, stop: held[start:stop])

    def read(self, start: int = 0, stop: int | None = None) -> Samples:
        """Return the samples from `start` up to `stop` that exist."""
        start = min(max(start, 0), self.samples)
        stop = self.samples if stop is None else min(max(stop, start), self.samples)
        return np.array(self._source(start, stop), dtype=np.float32)

    def stored_index(self, samples: Indices) -> Indices:
        """Return where samples lie among those that the file stores, which leaves out pauses."""
        starts, lengths = np.array([(0, 0), *self.pauses], np.int64).T
        last = np.searchsorted(starts, samples, "right") - 1
        earlier = (np.cumsum(lengths) - lengths)[last]
        return np.asarray(samples - earlier - np.minimum(samples - starts[last], lengths[last]))


@dataclass(frozen=True, order=True)
class Event:
    """A moment that the file marks, such as a stimulus, a key press or a comment."""

    time_s: float  # from the first EMG sample
    label: str  # its text or code; empty for a bare trigger
    channel: str  # the name of the channel or list that holds it


@dataclass(frozen=True, eq=False)
class Recording:
    """At least one EMG channel, all of one rate and length, and whatever was recorded beside."""

    name: str
    channels: tuple[Channel, ...]
    files: tuple[Path, ...] = ()  # all that it is read from; the first one opens it
    warnings: tuple[str, ...] = ()  # what the reader found amiss, one line each
    force_files: tuple[Path, ...] = ()  # those of a force that was recorded apart
    unit_known: bool = True  # if not, the EMG's values are only taken as mV
    events: tuple[Event, ...] = ()  # in the order of time
    excluded_s: tuple[tuple[float, float], ...] = ()  # where its EMG is withheld, as if missing

    @cached_property
    def emg_channels(self) -> tuple[Channel, ...]:
        return tuple(channel for channel in self.channels if channel.kind == "emg")

    @property
    def force(self) -> Channel | None:
        return next((channel for channel in self.channels if channel.kind == "force"), None)

    @property
    def rate_hz(self) -> float:
        return self.emg_channels[0].rate_hz

    @property
    def samples(self) -> int:
        return self.emg_channels[0].samples

    @property
    def duration_s(self) -> float:
        return self.samples / self.rate_hz

    def require_rate(self) -> None:
        """Raise `MuaptError` unless potentials can be sought at this rate."""
        if not MIN_EMG_RATE_HZ <= self.rate_hz <= MAX_EMG_RATE_HZ:
            fault = "slowly to show" if self.rate_hz < MIN_EMG_RATE_HZ else "fast to search for"
            raise MuaptError(
                f"{self.name} is sampled at {self.rate_hz:g} Hz, too {fault} a potential. "
                f"It takes {MIN_EMG_RATE_HZ:,} to {MAX_EMG_RATE_HZ:,} Hz, and best 10 kHz or more. "
                "If the rate is wrong, correct it with --rate."
            )

    def read_emg(self, start: int = 0, stop: int | None = None) -> Samples:
        """Return mV by (channel, sample), ready to filter.

        The range may reach past either end, where the edge value is held. Missing samples are
        bridged by a line, so that neither makes a step that would pass for a potential.
        """
        stop = self.samples if stop is None else stop
        first = min(max(start, 0), self.samples - 1)
        last = max(min(stop, self.samples), first + 1)
        inside = np.stack([_bridged(channel.read(first, last)) for channel in self.emg_channels])
        if (first, last) == (start, stop):
            return inside
        return inside.take(np.arange(start - first, stop - first), axis=1, mode="clip")


def _bridged(values: Samples) -> Samples:
    known = np.isfinite(values)
    if known.all():
        return values
    if not known.any():
        return np.zeros_like(values)
    places = np.arange(values.size)
    return np.asarray(np.interp(places, places[known], values[known]), dtype=np.float32)
