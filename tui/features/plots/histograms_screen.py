"""The screen of the histograms of intervals."""

from typing import ClassVar

import numpy as np

from ....engine.model import Indices, MuaptError
from ...core.keys import both_ways
from ...core.screens.display_screen import EVERY_DISPLAY, stepped
from . import histograms_drawing as histograms
from .editing_screen import EditingScreen

BINS_S = (0.0005, 0.001, 0.002, 0.0025, 0.005, 0.01, 0.02, 0.05)


class HistogramsScreen(EditingScreen):
    """The cursor selects one interval of the unit, and the histogram marks its bin."""

    DRAWINGS = (histograms.HISTOGRAMS,)
    KEYS = EVERY_DISPLAY.plus(
        "IPI histograms",
        *both_ways(
            "histograms.bin",
            ("left", "right"),
            "step_bin",
            ("The next shorter bin that has intervals", "The next longer one"),
            "bin",
        ),
        *both_ways(
            "histograms.interval",
            ("shift+tab", "tab"),
            "step_in_bin",
            "The previous/next interval in this bin",
            "next in bin",
        ),
    )
    LEGEND: ClassVar[dict[str, str]] = {
        "n": "The number of intervals",
        "± CV": "The mean, standard deviation and their ratio, without the odd intervals",
    }

    def zoom(self, direction: int) -> None:
        bin_s = histograms.HistogramLayout(self.canvas(), self.scene).bin_s
        self.change(bin_s=stepped(bin_s, BINS_S, direction))

    def step_bin(self, direction: int) -> None:
        bins, interval = self._bins()
        distances = (bins - bins[interval]) * direction
        if distances.max() <= 0:
            raise MuaptError(f"No bin has {'longer' if direction > 0 else 'shorter'} intervals.")
        self.to_firing(int(np.where(distances > 0, distances, distances.max() + 1).argmin()) + 1)

    def step_in_bin(self, direction: int) -> None:
        bins, interval = self._bins()
        same = np.flatnonzero(bins == bins[interval])
        self.to_firing(int(same[(same.searchsorted(interval) + direction) % same.size]) + 1)

    def readout(self) -> str:
        if not self.scene.train.intervals_s.size:
            return "no interval"
        bins, interval = self._bins()
        same, train = np.flatnonzero(bins == bins[interval]), self.scene.train
        return (
            f"IPI {1000 * train.intervals_s[interval]:.1f} ms, ending at "
            f"{train.time_s[interval + 1]:.4f} s, {same.searchsorted(interval) + 1} of "
            f"{same.size} in its bin"
        )

    def _bins(self) -> tuple[Indices, int]:
        scene = self.scene
        if (interval := histograms.interval_at_cursor(scene)) is None:
            raise MuaptError("There is no interval: that takes a unit with two firings.")
        return histograms.HistogramLayout(self.canvas(), scene).bins_of(scene, scene.unit), interval
