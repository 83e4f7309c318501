"""The screen on which the operator sets where a new unit's potential begins and ends."""

from functools import partial
from typing import Any

import numpy as np
from textual.app import ComposeResult

from ....engine.model import MuaptError
from ...core.controller import Controller
from ...core.drawing.frame import framed, joined
from ...core.drawing.lanes import channel_numbers, strongest_channels
from ...core.jobs import BackgroundJob
from ...core.keys import Binding, KeyTable, both_ways, calling
from ...core.pane import Drawing
from ...core.screens.controller_screen import ControllerScreen
from ...core.state.state import State
from ...plotting.axes import Plot, draw_x_axis, round_up, split_evenly, voltage_label
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, FAINT, NOTICE, PLAIN, REVERSE, unit_ink

REACH_S = 0.01  # the most on each side of the peak, which a query always holds
STEP_S = 0.00025
LANE_ROWS = 4  # at least
END_NAMES = "start", "end"


class ExtentScreen(ControllerScreen):
    """It opens on what `n` would take, and shows the template over the waveform."""

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        controller.require_no_job()
        self.basis, self.moving = controller.state, 0
        self.extent_s: tuple[float, float] | None = None  # until the operator moves an end
        self.peak_s, self.template = controller.answerer.proposed_template(self.basis.query)

    @property
    def ends_s(self) -> tuple[float, float]:
        """The operator's extent, or else the span over which the template is not zero."""
        taken = np.flatnonzero(self.template.wave.any(axis=0))[[0, -1]] - self.template.half
        first_s, last_s = (taken / self.basis.recording.rate_hz).tolist()
        return self.extent_s or (first_s, last_s)

    def panes(self) -> ComposeResult:
        yield self.pane(Drawing("extent", self._draw))

    def act(self, binding: Binding[Any], key: str) -> None:
        super().act(binding, key)
        if self.controller.state.decomposition is not self.basis.decomposition:  # after an undo
            self.back()

    def switch_end(self) -> None:
        self.moving = 1 - self.moving

    def move(self, direction: int) -> None:
        ends_s, side = list(self.ends_s), 1 if self.moving else -1
        step_s = max(STEP_S, 1 / self.basis.recording.rate_hz)
        ends_s[self.moving] = step_s * (round(ends_s[self.moving] / step_s) + direction)
        if not 0 < side * ends_s[self.moving] <= REACH_S + 1e-9:
            raise MuaptError(f"A potential holds its peak, and {1000 * REACH_S:g} ms more at most.")
        self.extent_s = ends_s[0], ends_s[1]
        _, self.template = self.controller.answerer.proposed_template(
            self.basis.query, self.extent_s
        )

    def make_unit(self) -> None:
        controller, query = self.controller, self.basis.query
        work = partial(controller.answerer.new_unit, query, extent_s=self.extent_s)

        def then(job: BackgroundJob) -> None:
            controller.sync(f"New MU {job.result} at {query.time_s:.3f} s.")

        stage = "scanning" if self.basis.guided else "saving"
        controller.start(stage, lambda progress: work(progress=progress), then)
        self.back()

    def _draw(self, canvas: Canvas, state: State) -> None:
        query, wave, rate_hz = self.basis.query, self.template.wave, state.recording.rate_hz
        new, rows = state.decomposition.next_unit_id, max(canvas.height - 3, 0)
        channels = strongest_channels(wave, rows // LANE_ROWS, state.view.hidden_channels)
        scale_mv = round_up(float(np.abs(wave).max()))
        which = channel_numbers(channels) if len(channels) < len(wave) else ""
        note = joined("its template in colour", f"±{voltage_label(scale_mv)}", which)
        body = framed(canvas, f"new MU {new}", note)
        range_ms = -1000 * REACH_S, 1000 * REACH_S
        times_s = query.start_s - self.peak_s + np.arange(query.waveform.shape[1]) / rate_hz
        lags_s = (np.arange(wave.shape[1]) - self.template.half) / rate_hz
        inside = (self.ends_s[0] <= lags_s) & (lags_s <= self.ends_s[1])
        for channel, (top, height) in zip(channels, split_evenly(rows, len(channels)), strict=True):
            plot = Plot(body.part(0, 1 + top, None, height), range_ms, (-scale_mv, scale_mv))
            plot.line(1000 * times_s, query.waveform[channel], PLAIN)
            plot.line(1000 * lags_s[inside], wave[channel, inside], unit_ink(new) | BOLD)
        whole = Plot(body.part(0, 0, None, rows + 1), range_ms)
        for end, lag_s in enumerate(self.ends_s):
            label, moving = f" {END_NAMES[end]} {1000 * lag_s:+.2f} ms ", end == self.moving
            x = whole.column(1000 * lag_s) + (1 if end else -len(label))
            x = min(max(x, 0), body.width - len(label))
            body.text(x, 0, label, NOTICE | REVERSE if moving else PLAIN)
            whole.rule(1000 * lag_s, NOTICE if moving else FAINT)
        draw_x_axis(body.part(0, rows + 1), range_ms, "ms")

    KEYS = KeyTable.of(
        "Extent of a new MU",
        Binding("extent.do", ("enter", "n"), calling("make_unit"), "Make the unit", "new MU"),
        *both_ways("extent.move", ("left", "right"), "move", "Move this end back/on", "move"),
        Binding("extent.end", ("tab",), calling("switch_end"), "Take the other end", "other end"),
    )
