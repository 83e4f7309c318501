"""A file that is being written: its sweeps, its verdict, and its force against the target."""

import textwrap
from dataclasses import dataclass

import numpy as np

from ....engine.site import summary
from ....engine.site.sweeps import AFTER_S, BEFORE_S, Sweeps
from ....engine.site.verdict import Verdict
from ....engine.site.watch import Watch
from ...core.drawing.frame import draw_wrapped, framed, joined
from ...core.pane import Drawing
from ...plotting.axes import Plot, draw_x_axis, round_up, split_evenly, voltage_label
from ...plotting.canvas import Canvas
from ...plotting.ink import ACCENT, ALERT, BOLD, FAINT, GOOD, NOTICE, PLAIN, REVERSE

GRADE_INKS = {"good": GOOD, "fair": NOTICE, "poor": ALERT}
PAST_S, AHEAD_S = 15.0, 5.0  # the force plot's range around the present time
LABEL_COLUMNS = 6
NAME_COLUMNS = 12
MIN_LANE_ROWS = 3
HEADROOM = 1.2  # over the largest spikes; an odd larger one does not rescale the sweeps


@dataclass
class FollowState:
    watch: Watch
    sweeps: Sweeps | None = None
    verdict: Verdict | None = None
    grades: tuple[str, ...] = ()  # of this take, the newest last
    stage: str = ""  # of the verdict that is being worked out
    problem: str = ""
    level_factor: float = 1.0
    held: bool = False  # the sweeps stand still


def _draw_header(canvas: Canvas, state: FollowState) -> None:
    x = canvas.text(1, 0, state.watch.file.path.name, BOLD)
    if tail := state.watch.tail:
        take = f"take {tail.take}" if tail.take > 1 else ""
        words = joined(f"{tail.stop_s:.1f} s", f"{tail.recording.rate_hz:g} Hz", take)
        canvas.text(x + 2, 0, words)


def _draw_notice(canvas: Canvas, state: FollowState) -> None:
    notice = state.problem or state.watch.waiting or " ".join(state.watch.notes)
    draw_wrapped(canvas, 1, 0, notice, ALERT if state.problem else NOTICE)


def _draw_sweeps(canvas: Canvas, state: FollowState) -> None:
    sweeps, tail = state.sweeps, state.watch.tail
    if sweeps is None or tail is None:
        framed(canvas, "sweeps").text(1, 1, "No signal yet.", FAINT)
        return
    reach = round_up(HEADROOM * max(sweeps.peak_mv, abs(sweeps.level_mv)))
    label = voltage_label if tail.recording.unit_known else "{:.3g}".format
    level = f"{'-' * (sweeps.level_mv < 0)}{label(abs(sweeps.level_mv))}"
    trigger = f"triggered at {level}" if sweeps.triggered else f"nothing reaches {level}"
    body = framed(canvas, "sweeps", joined("held" * state.held, f"±{label(reach)}", trigger))
    lag_ms, span_ms = 1000 * sweeps.lag_s, (-1000 * BEFORE_S, 1000 * AFTER_S)
    channels = tail.recording.emg_channels[: sweeps.waves_mv.shape[1]]
    fit = len(channels) * MIN_LANE_ROWS < body.height
    shown = range(len(channels)) if fit else [min(sweeps.channel, len(channels) - 1)]
    for index, (y, rows) in zip(shown, split_evenly(body.height - 1, len(shown)), strict=True):
        plot = Plot(body.part(0, y, height=rows), span_ms, (-reach, reach))
        for wave in sweeps.waves_mv[:-1, index]:
            plot.line(lag_ms, wave, FAINT)
        plot.line(lag_ms, sweeps.waves_mv[-1, index], ACCENT)
        if index == sweeps.channel:
            marks_ms = np.linspace(span_ms[0], 0, 12)
            plot.scatter(marks_ms, np.full(marks_ms.size, sweeps.level_mv), NOTICE)
        plot.canvas.text_right(plot.canvas.width - 1, 0, channels[index].name, FAINT)
    draw_x_axis(body.part(0, max(body.height - 1, 0)), span_ms, "ms")


def _draw_verdict(canvas: Canvas, state: FollowState) -> None:
    verdict = state.verdict
    if verdict is None:
        body = framed(canvas, "verdict", divided=True)
        body.text(1, 1, state.stage or "It needs 2 s of signal.", FAINT)
        return
    start_s, stop_s = verdict.measures.span_s
    body = framed(canvas, "verdict", f"{start_s:.1f} to {stop_s:.1f} s", divided=True)
    x = body.text(1, 0, f" {verdict.grade.upper()} ", GRADE_INKS[verdict.grade] | BOLD | REVERSE)
    for offset, grade in enumerate(state.grades[-max(body.width - x - 3, 1) :]):
        body.text(x + 2 + offset, 0, grade[0], GRADE_INKS[grade])
    measured = [
        (f"{name:{NAME_COLUMNS}}{text}", PLAIN) for name, text in summary.measure_rows(verdict)
    ]
    reasons = [
        (line, ink)
        for reason in verdict.reasons
        for text, ink in ((reason.finding, BOLD), (reason.advice, PLAIN))
        for line in textwrap.wrap(text, max(body.width - 2, 10))
    ]
    for y, (line, ink) in enumerate([*reasons, ("", PLAIN), *measured], 1):
        body.text(1, y, line, ink)


def _draw_force(canvas: Canvas, state: FollowState) -> None:
    watch, (time_s, values) = state.watch, state.watch.force
    channel = watch.tail.recording.force if watch.tail else None
    if watch.tail is None or channel is None or not values.size:
        words = "No force. Name its channel with --force." if watch.tail else "No signal yet."
        framed(canvas, "force").text(1, 1, words, FAINT)
        return
    left_s = max(watch.tail.stop_s - PAST_S, 0)
    span_s = left_s, left_s + PAST_S + AHEAD_S
    wanted = watch.force_facts()["target"]
    note = joined(
        f"{values[-1]:.3g} {channel.unit}", "" if wanted is None else f"target {wanted:.3g}"
    )
    body = framed(canvas, "force", note)
    levels = np.r_[0, values[time_s >= left_s], watch.target.levels if watch.target else ()]
    low = -round_up(-1.1 * levels.min()) if levels.min() < -0.05 * levels.max() else 0.0
    high = round_up(1.1 * levels.max())
    plot = Plot(body.part(LABEL_COLUMNS, 0, height=body.height - 1), span_s, (low, high))
    if (line := watch.target_at(plot.x_of_dots())) is not None:
        plot.scatter(plot.x_of_dots()[::2], line[::2], NOTICE)
    plot.line(time_s, values, ACCENT | BOLD)
    body.text_right(LABEL_COLUMNS - 1, 0, f"{high:g}", FAINT)
    body.text_right(LABEL_COLUMNS - 1, body.height - 2, f"{low:g}", FAINT)
    draw_x_axis(body.part(LABEL_COLUMNS, max(body.height - 1, 0)), span_s, "s")


HEADER = Drawing("header", _draw_header)
SWEEPS = Drawing("sweeps", _draw_sweeps)
VERDICT = Drawing("verdict", _draw_verdict)
FORCE = Drawing("force", _draw_force)
PROBLEM = Drawing("problem", _draw_notice)
