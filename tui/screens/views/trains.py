"""The screens of the trains: bars, dots, rates, histograms, and the overview of the record."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from ....engine.analysis.signal.overview import measure_overview
from ....engine.analysis.signal.samples import channel_outline
from ....engine.model import Indices, MuaptError, Progress
from ...displays.views import histograms, overview, timeline, trains
from ...displays.views.parts import Hit
from ...keys import Binding, KeyTable
from ...workbench.desk import Desk
from .base import EVERY_DISPLAY, ViewScreen, both_ways, stepped

LEAST_SPAN_S = 0.25
RATE_WINDOWS_S = (0.4, 0.5, 0.6, 0.7, 0.8)
BINS_S = (0.0005, 0.001, 0.002, 0.0025, 0.005, 0.01, 0.02, 0.05)

_ALONG_TIME: dict[str, Sequence[Binding[Any]]] = EVERY_DISPLAY | {
    "Bars, dots, rates and overview": [
        *both_ways("time.column", ("left", "right"), "by_column", ("A column back", "A column on")),
        *both_ways(
            "time.tenth",
            ("shift+left", "shift+right"),
            "by_tenth",
            ("A tenth of the screen back", "A tenth of the screen on"),
        ),
        *both_ways(
            "time.page", ("pageup", "pagedown"), "by_page", ("A screen back", "A screen on")
        ),
        *both_ways(
            "time.outlier",
            ("shift+tab", "tab"),
            "to_outlier",
            ("The unit's previous odd interval", "The unit's next odd interval"),
            "odd IPI",
        ),
    ]
}


class TimeScreen(ViewScreen):
    KEYS = KeyTable(_ALONG_TIME)
    LEGEND: ClassVar[dict[str, str]] = {
        "▲ ▼": "In red: an interval that is too long, or too short, among its neighbours",
        "grey line": "The force, on the scale at the right",
    }

    @property
    def column_s(self) -> float:
        return self.scene.span_s / timeline.plot_area(self.canvas(), self.scene).width

    def by_column(self, direction: int) -> None:
        self.desk.move_to(self.scene.time_s + direction * self.column_s)

    def by_tenth(self, direction: int) -> None:
        self.desk.move_to(self.scene.time_s + direction * self.scene.span_s / 10)

    def by_page(self, direction: int) -> None:
        scene = self.scene
        self.desk.move_to(scene.time_s + direction * scene.span_s)
        self.change(start_s=scene.start_s + direction * scene.span_s)

    def zoom(self, direction: int) -> None:
        """The cursor keeps its column."""
        scene = self.scene
        whole_s = scene.state.recording.duration_s
        halves_s = [whole_s / 2**n for n in range(24, 0, -1) if whole_s / 2**n >= LEAST_SPAN_S]
        span_s = stepped(scene.span_s, [*halves_s, whole_s], direction)
        before_s = (scene.time_s - scene.start_s) * span_s / scene.span_s
        self.change(span_s=span_s, start_s=scene.time_s - before_s)

    def to_outlier(self, direction: int) -> None:
        scene = self.scene
        odd_s = scene.train.time_s[1:][scene.train.outliers]
        further_s = odd_s[(odd_s - scene.time_s) * direction > 0][::direction]
        if not further_s.size:
            raise MuaptError(
                f"This unit has no {'later' if direction > 0 else 'earlier'} odd interval."
            )
        self.desk.move_to(float(further_s[0]))

    def landing_s(self) -> float:
        """A firing under the cursor is meant. In a gap, the gap itself is."""
        firing_s, time_s = super().landing_s(), self.scene.time_s
        return firing_s if abs(firing_s - time_s) <= self.column_s else time_s

    def readout(self) -> str:
        scene, figures = self.scene, self.figures()
        if force := scene.state.recording.force:
            _, values = channel_outline(force, scene.time_s, scene.time_s, 1)
            figures += f", force {values[0]:.3g} {force.unit}" if values.size else ""
        return figures

    def figures(self) -> str:
        return super().readout()


class BarsScreen(TimeScreen):
    NAME, DISPLAY = "bars", trains.BARS.display

    def hit(self, pane: str, column: int, row: int) -> Hit:
        return trains.BARS.hit(self.canvas(), self.scene, column, row)


class DotsScreen(TimeScreen):
    NAME, DISPLAY = "dots", trains.DOTS.display

    def hit(self, pane: str, column: int, row: int) -> Hit:
        return trains.DOTS.hit(self.canvas(), self.scene, column, row)


class RatesScreen(TimeScreen):
    NAME, DISPLAY = "rates", trains.RATES
    KEYS = KeyTable(
        _ALONG_TIME
        | {
            "Firing rates": [
                Binding(
                    "rates.apart",
                    ("o",),
                    lambda s: s.change(rates_apart=not s.scene.rates_apart),
                    "Overlay the rates, or give each a strip",
                    "overlay",
                ),
                *both_ways(
                    "rates.window",
                    (",", "."),
                    "widen",
                    ("A narrower Hann window, down to 400 ms", "A wider one, up to 800 ms"),
                    "smoother",
                ),
            ]
        }
    )

    def hit(self, pane: str, column: int, row: int) -> Hit:
        return trains.rates_hit(self.canvas(), self.scene, column, row)

    def widen(self, direction: int) -> None:
        self.desk.require_no_job()
        settings = self.desk.state.decomposition.settings
        try:
            window_s = stepped(settings.rate_window_s, RATE_WINDOWS_S, -direction)
        except MuaptError:
            raise MuaptError("These keys go from 400 to 800 ms. The settings allow more.") from None
        self.desk.editor.change_settings(replace(settings, rate_window_s=window_s))
        self.desk.sync()

    def figures(self) -> str:
        scene = self.scene
        window_s = scene.state.decomposition.settings.rate_window_s
        rate_hz = scene.train.rate_hz(np.array([scene.time_s]), window_s)[0]
        return f"{rate_hz:.1f} Hz at {scene.time_s:.3f} s"


class OverviewScreen(TimeScreen):
    NAME, DISPLAY = "overview", overview.OVERVIEW
    LEGEND: ClassVar[dict[str, str]] = {
        "unsure": "The firings in each column whose confidence is under 90%; + is 10 or more",
        "odd IPIs": "The intervals that are too long or too short among their neighbours",
        "decided": "The firings that an operator decided",
    }

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        desk.scene = replace(self.scene, span_s=np.inf)  # it opens on the whole record

    def hit(self, pane: str, column: int, row: int) -> Hit:
        return Hit(timeline.time_at(self.canvas(), self.scene, column), self.scene.unit)

    def prepare(self) -> None:
        state, earlier = self.desk.state, self.scene.survey
        if self.desk.job or (earlier and earlier.decomposition is state.decomposition):
            return
        found = [earlier]

        def work(progress: Progress) -> None:
            found[0] = measure_overview(state.recording, state.decomposition, earlier, progress)

        self.desk.start("surveying the record", work, lambda _: self.change(survey=found[0]))


class HistogramsScreen(ViewScreen):
    """The cursor stands on one interval, and so on its bin."""

    NAME, DISPLAY = "histograms", histograms.HISTOGRAMS
    KEYS = KeyTable(
        EVERY_DISPLAY
        | {
            "IPI histograms": [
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
                    ("The previous interval in this bin", "The next interval in this bin"),
                    "next in bin",
                ),
            ]
        }
    )
    LEGEND: ClassVar[dict[str, str]] = {
        "n": "The number of intervals",
        "± CV": "The mean, standard deviation and their ratio, without the odd intervals",
    }

    def hit(self, pane: str, column: int, row: int) -> Hit | None:
        return histograms.hit(self.canvas(), self.scene, column, row)

    def zoom(self, direction: int) -> None:
        bin_s = histograms.Layout(self.canvas(), self.scene).bin_s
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
        return histograms.Layout(self.canvas(), scene).bins_of(scene, scene.unit), interval
