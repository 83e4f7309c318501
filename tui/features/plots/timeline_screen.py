"""The screens with a time axis: firing bars, IPI dots, firing rates, and the overview."""

from dataclasses import replace
from functools import partial
from typing import ClassVar

import numpy as np

from ....engine.analysis.signal.overview import measure_overview
from ....engine.analysis.signal.samples import channel_outline
from ....engine.model import MuaptError
from ...core.controller import Controller
from ...core.keys import Binding, both_ways
from ...core.screens.display_screen import EVERY_DISPLAY, DisplayScreen, stepped
from ...core.wording import later
from . import overview_drawing as overview
from . import timeline
from . import trains_drawing as trains
from .editing_screen import EditingScreen

LEAST_SPAN_S = 0.25
RATE_WINDOWS_S = (0.4, 0.5, 0.6, 0.7, 0.8)

_ALONG_TIME = EVERY_DISPLAY.plus(
    "Bars, dots, rates and overview",
    *both_ways("time.column", ("left", "right"), "by_column", "A column back/on"),
    *both_ways(
        "time.tenth", ("shift+left", "shift+right"), "by_tenth", "A tenth of the screen back/on"
    ),
    *both_ways("time.page", ("pageup", "pagedown"), "by_page", "A screen back/on"),
    *both_ways(
        "time.outlier",
        ("shift+tab", "tab"),
        "to_outlier",
        "The unit's previous/next odd interval",
        "odd IPI",
    ),
)


def zoom_along_time(screen: DisplayScreen, direction: int) -> None:
    """Halve or double the span, and keep the cursor in its column."""
    scene = screen.scene
    whole_s = scene.state.recording.duration_s
    halves_s = [whole_s / 2**n for n in range(24, 0, -1) if whole_s / 2**n >= LEAST_SPAN_S]
    span_s = stepped(scene.span_s, [*halves_s, whole_s], direction)
    before_s = (scene.time_s - scene.start_s) * span_s / scene.span_s
    screen.change(span_s=span_s, start_s=scene.time_s - before_s)


class TimeScreen(EditingScreen):
    KEYS = _ALONG_TIME
    LEGEND: ClassVar[dict[str, str]] = {
        "▲ ▼": "In red: an interval that is too long, or too short, among its neighbours",
        "grey line": "The force, on the scale at the right",
    }

    @property
    def column_s(self) -> float:
        return self.scene.span_s / timeline.plot_area(self.canvas(), self.scene).width

    def by_column(self, direction: int) -> None:
        self.controller.move_to(self.scene.time_s + direction * self.column_s)

    def by_tenth(self, direction: int) -> None:
        self.controller.move_to(self.scene.time_s + direction * self.scene.span_s / 10)

    def by_page(self, direction: int) -> None:
        scene = self.scene
        self.controller.move_to(scene.time_s + direction * scene.span_s)
        self.change(start_s=scene.start_s + direction * scene.span_s)

    def zoom(self, direction: int) -> None:
        zoom_along_time(self, direction)

    def to_outlier(self, direction: int) -> None:
        scene = self.scene
        odd_s = scene.train.time_s[1:][scene.train.outliers]
        further_s = odd_s[(odd_s - scene.time_s) * direction > 0][::direction]
        if not further_s.size:
            raise MuaptError(f"This unit has no {later(direction)} odd interval.")
        self.controller.move_to(float(further_s[0]))

    def landing_s(self) -> float:
        """Return the time of a firing within a column of the cursor, or else the cursor's."""
        firing_s, time_s = super().landing_s(), self.scene.time_s
        return firing_s if abs(firing_s - time_s) <= self.column_s else time_s

    def readout(self) -> str:
        return super().readout() + self._force()

    def _force(self) -> str:
        force, time_s = self.scene.state.recording.force, self.scene.time_s
        if force and (values := channel_outline(force, time_s, time_s, 1)[1]).size:
            return f", force {values[0]:.3g} {force.unit}"
        return ""


class BarsScreen(TimeScreen):
    DRAWINGS = (trains.BARS.drawing,)


class DotsScreen(TimeScreen):
    DRAWINGS = (trains.DOTS.drawing,)


class RatesScreen(TimeScreen):
    DRAWINGS = (trains.RATES,)
    KEYS = _ALONG_TIME.plus(
        "Firing rates",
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
    )

    def widen(self, direction: int) -> None:
        self.controller.require_no_job()
        settings = self.controller.state.decomposition.settings
        try:
            window_s = stepped(settings.rate_window_s, RATE_WINDOWS_S, -direction)
        except MuaptError:
            raise MuaptError("These keys go from 400 to 800 ms. The settings allow more.") from None
        self.controller.editor.change_settings(replace(settings, rate_window_s=window_s))
        self.controller.sync()

    def readout(self) -> str:
        scene = self.scene
        window_s = scene.state.decomposition.settings.rate_window_s
        rate_hz = scene.train.rate_hz(np.array([scene.time_s]), window_s)[0]
        return f"{rate_hz:.1f} Hz at {scene.time_s:.3f} s{self._force()}"


class OverviewScreen(TimeScreen):
    DRAWINGS = (overview.OVERVIEW,)
    LEGEND: ClassVar[dict[str, str]] = {
        "unsure": "The firings in each column whose confidence is under 90%; + is 10 or more",
        "odd IPIs": "The intervals that are too long or too short among their neighbours",
        "decided": "The firings that an operator decided",
    }

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        controller.scene = replace(self.scene, span_s=np.inf)  # it opens on the whole record

    def prepare(self) -> None:
        state, earlier = self.controller.state, self.scene.survey
        if self.controller.job or (earlier and earlier.decomposition is state.decomposition):
            return
        self.controller.start(
            "surveying the record",
            partial(measure_overview, state.recording, state.decomposition, earlier),
            lambda job: self.change(survey=job.result or earlier),
        )
