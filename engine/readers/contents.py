"""What a format's reader returns: signals as the file describes them, with no role yet."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from numpy.typing import NDArray


@dataclass(frozen=True)
class Signal:
    name: str  # empty if the file gives none
    unit: str  # likewise
    rate_hz: float
    samples: int
    read: Callable[[int, int], NDArray[Any]]  # from start up to stop, in `unit`; NaN if missing
    start_s: float = 0.0  # on the file's own clock
    clips_at: tuple[float, float] | None = None  # the converter's two ends, in `unit`
    auxiliary: bool = False  # a side input of the amplifier, which is EMG only if there is no other

    def scaled(self, factor: float, unit: str) -> "Signal":
        ends = self.clips_at
        return replace(
            self,
            unit=unit,
            read=lambda start, stop: self.read(start, stop) * factor,
            clips_at=None if ends is None else (ends[0] * factor, ends[1] * factor),
        )


@dataclass(frozen=True)
class Contents:
    signals: tuple[Signal, ...]
    files: tuple[Path, ...]  # the first one opens the recording
    warnings: tuple[str, ...] = ()
    name: str = ""  # of the recording, if the first file's name is not it
