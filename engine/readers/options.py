"""What an operator says about a file that the file does not say, or says wrongly."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from os import PathLike
from pathlib import Path
from typing import Any, Self

from ..model import MuaptError
from ..ranges import require_in_range
from .limits import is_sound_gain
from .units import millivolts_per, per_second

NO_FORCE = "none"


@dataclass(frozen=True)
class ReadOptions:
    """None leaves the matter to the file. A channel is a name, or a number from 1."""

    rate_hz: float | None = None
    channels: tuple[str, ...] | None = None  # those that are EMG
    force: str | None = None  # a channel, or `NO_FORCE`
    unit: str | None = None  # of the EMG
    variable: str | None = None  # which variable or stream of the file holds the signal
    layout: str | None = None  # of raw binary
    time_unit: str | None = None  # of a time column, such as "s" or "ms"
    decimal: str | None = None  # the decimal mark of text: "." or ","
    force_file: str | None = None  # a second file; `force` then names a channel of that one
    force_rate_hz: float | None = None  # of the second file
    force_max: float | None = None  # the maximal force in the channel's unit, which becomes 100%
    gain: float | None = None  # of an amplifier that the file leaves out; the EMG is divided by it
    force_offset: float | None = None  # the force channel's value at rest, which becomes 0

    def __post_init__(self) -> None:
        require_in_range("--rate", self.rate_hz)
        require_in_range("--force-rate", self.force_rate_hz)
        if self.unit is not None and millivolts_per(self.unit) is None:
            raise MuaptError(f"--unit {self.unit!r} is not a voltage. Give V, mV, uV or nV.")
        if self.channels == ():
            raise MuaptError("--channels names no channel. Give some, such as --channels 1,2.")
        if self.time_unit is not None and not per_second(self.time_unit):
            raise MuaptError(f"--time-unit {self.time_unit!r} is not known. Give s, ms, us or min.")
        if self.decimal not in (None, ".", ","):
            raise MuaptError(f"--decimal {self.decimal!r} is no decimal mark. Give '.' or ','.")
        if self.force_max is not None and not 0 < abs(self.force_max) < math.inf:
            raise MuaptError(
                f"--force-max {self.force_max:g} cannot be the maximal force. "
                "Give it in the force channel's unit, such as --force-max 250."
            )
        if self.gain is not None and not is_sound_gain(self.gain):
            raise MuaptError(
                f"--gain {self.gain:g} cannot be an amplifier's gain. "
                "Give it as a factor, such as --gain 1000."
            )
        if self.force_offset is not None and not abs(self.force_offset) < float("inf"):
            raise MuaptError("--force-offset must be a number: the force channel's value at rest.")
        if self.force_file is None and self.force_rate_hz is not None:
            raise MuaptError("--force-rate is the rate of --force-file. Give both, or neither.")
        if self.force_file is not None and (self.force or "").casefold() == NO_FORCE:
            raise MuaptError("--force none contradicts --force-file. Leave one of them out.")

    @classmethod
    def of(
        cls,
        rate_hz: float | None = None,
        channels: str | int | Sequence[str | int] | None = None,
        force: str | int | None = None,
        unit: str | None = None,
        *,
        variable: str | None = None,
        layout: str | None = None,
        time_unit: str | None = None,
        decimal: str | None = None,
        force_file: str | PathLike[str] | None = None,
        force_rate_hz: float | None = None,
        force_max: float | None = None,
        gain: float | None = None,
        force_offset: float | None = None,
    ) -> Self:
        """Build from values as people give them, such as the channels `"1,3"` or `[1, 3]`."""
        if isinstance(channels, str | int):
            channels = [part for part in str(channels).split(",") if part.strip()]
        return cls(
            None if rate_hz is None else float(rate_hz),
            None if channels is None else tuple(str(channel).strip() for channel in channels),
            None if force is None else str(force).strip(),
            unit,
            variable,
            layout,
            None if time_unit is None else time_unit.strip().casefold(),
            decimal,
            None if force_file is None else str(Path(force_file).resolve()),
            None if force_rate_hz is None else float(force_rate_hz),
            None if force_max is None else float(force_max),
            None if gain is None else float(gain),
            None if force_offset is None else float(force_offset),
        )

    def answered(self, option: str, answer: str) -> Self:
        """Return these options with one more, as it was typed in reply to a question."""
        if option in ("rate_hz", "force_rate_hz", "force_max"):
            typed = answer.casefold().removesuffix("hz").strip()
            if not re.fullmatch(r"\d+(\.\d*|,\d{1,2})?", typed):  # 20,000 could be either
                raise MuaptError(f"{answer!r} is not a plain number. Type one such as 23437.5.")
            answer = typed.replace(",", ".")
        return self.from_json(self.to_json() | {option: answer})

    def to_json(self) -> dict[str, Any]:
        """Return the options that are set, as values that `json.dumps` takes."""
        return {name: value for name, value in asdict(self).items() if value is not None}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls.of(**stored)
