"""What a format's reader returns: signals as the file describes them, with no role yet."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, TypeAlias

from numpy.typing import NDArray

from ..model import Channel, ChannelKind, Event, Origins

HEADER = "the header"

# What the format says of a signal, beyond its name. An auxiliary one, such as an amplifier's side
# input, is EMG only if there is no other. A digital one never is.
Role: TypeAlias = Literal["", "emg", "auxiliary", "digital"]


@dataclass(frozen=True)
class Signal:
    name: str  # empty if the file gives none
    unit: str  # likewise
    rate_hz: float
    samples: int
    read: Callable[[int, int], NDArray[Any]]  # from start up to stop, in `unit`; NaN if missing
    start_s: float = 0.0  # on the file's own clock
    clips_at: tuple[float, float] | None = None  # the converter's two ends, in `unit`
    role: Role = ""
    pauses: tuple[tuple[int, int], ...] = ()  # as in `Channel`
    rate_from: str = HEADER
    unit_from: str = HEADER

    @classmethod
    def of(
        cls, name: str, unit: str, rate_hz: float, values: NDArray[Any], **more: Any
    ) -> "Signal":
        return cls(name, unit, rate_hz, values.size, lambda start, stop: values[start:stop], **more)

    def scaled(self, factor: float, unit: str) -> "Signal":
        ends = self.clips_at and (self.clips_at[0] * factor, self.clips_at[1] * factor)
        return replace(self, unit=unit, read=lambda a, b: self.read(a, b) * factor, clips_at=ends)

    def channel(self, kind: ChannelKind, kind_from: str, zero_s: float) -> Channel:
        stored = self.rate_hz, self.samples, self.read, self.start_s - zero_s
        origins = Origins(self.rate_from, self.unit_from if self.unit else "", kind_from)
        return Channel(self.name, kind, self.unit, *stored, self.clips_at, self.pauses, origins)


@dataclass(frozen=True)
class Contents:
    signals: tuple[Signal, ...]
    files: tuple[Path, ...]  # the first one opens the recording
    warnings: tuple[str, ...] = ()
    name: str = ""  # of the recording, if the first file's name is not it
    events: tuple[Event, ...] = ()  # on the file's own clock, in any order
