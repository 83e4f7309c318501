"""The zoom, and what is shown. They are saved with the place, and undo leaves them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

SECONDS_PER_COLUMN = 0.0005  # 80 ms across 160 columns: a potential keeps its shape
TIME_ZOOMS = range(-6, 5)  # each doubles: from 5 s to 5 ms across 160 columns
AMPLITUDE_ZOOMS = range(-4, 13)  # two of them double


@dataclass(frozen=True)
class Viewport:
    time_zoom: int = 0
    amplitude_zoom: int = 0
    hidden_channels: tuple[int, ...] = ()  # by index
    as_recorded: bool = False  # the signal pane shows the signal without the filter
    fit_hidden: bool = False  # in the close-up
    one_scale: bool = False  # for all units' templates

    @classmethod
    def of(cls, stored: Mapping[str, Any], channels: int) -> "Viewport":
        """Read `Place.view`, and pass over whatever makes no sense for this recording."""
        time, amplitude = stored.get("time_zoom"), stored.get("amplitude_zoom")
        listed = stored.get("hidden_channels")
        hidden = tuple(i for i in range(channels) if isinstance(listed, list) and i in listed)
        return cls(
            time if isinstance(time, int) and time in TIME_ZOOMS else 0,
            amplitude if isinstance(amplitude, int) and amplitude in AMPLITUDE_ZOOMS else 0,
            hidden if len(hidden) < channels else (),
            *(stored.get(name) is True for name in ("as_recorded", "fit_hidden", "one_scale")),
        )

    @property
    def column_s(self) -> float:
        return SECONDS_PER_COLUMN / 2.0**self.time_zoom

    def span_s(self, columns: int) -> float:
        return max(columns, 20) * self.column_s

    @property
    def gain(self) -> float:
        return float(2.0 ** (self.amplitude_zoom / 2))
