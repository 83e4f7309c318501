"""What an operator says about a file that the file does not say, or says wrongly."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Self

from ..model import MuaptError
from .units import millivolts_per

MAX_RATE_HZ = 1e7  # a hundred times what any EMG amplifier delivers
NO_FORCE = "none"


@dataclass(frozen=True)
class ReadOptions:
    """None leaves the matter to the file. A channel is a name, or a number from 1."""

    rate_hz: float | None = None
    channels: tuple[str, ...] | None = None  # those that are EMG
    force: str | None = None  # a channel, or `NO_FORCE`
    unit: str | None = None  # of the EMG

    def __post_init__(self) -> None:
        if self.rate_hz is not None and not 1 <= self.rate_hz <= MAX_RATE_HZ:
            raise MuaptError(
                f"--rate {self.rate_hz:g} is not a sampling rate. "
                f"Give it in Hz, from 1 to {MAX_RATE_HZ:,.0f}, such as --rate 20000."
            )
        if self.unit is not None and millivolts_per(self.unit) is None:
            raise MuaptError(f"--unit {self.unit!r} is not a voltage. Give V, mV, uV or nV.")
        if self.channels == ():
            raise MuaptError("--channels names no channel. Give some, such as --channels 1,2.")

    @classmethod
    def of(
        cls,
        rate_hz: float | None = None,
        channels: str | int | Sequence[str | int] | None = None,
        force: str | int | None = None,
        unit: str | None = None,
    ) -> Self:
        """Build from values as people give them, such as the channels `"1,3"` or `[1, 3]`."""
        if isinstance(channels, str | int):
            channels = [part for part in str(channels).split(",") if part.strip()]
        return cls(
            None if rate_hz is None else float(rate_hz),
            None if channels is None else tuple(str(channel).strip() for channel in channels),
            None if force is None else str(force).strip(),
            unit,
        )

    def to_json(self) -> dict[str, Any]:
        """Return the options that are set, as values that `json.dumps` takes."""
        return {name: value for name, value in asdict(self).items() if value is not None}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls.of(**stored)
