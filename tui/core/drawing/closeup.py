"""The waveform in question, the highlighted fit under it, and what would remain."""

import numpy as np

from ...plotting.axes import Plot, draw_x_axis, round_up, split_evenly, voltage_label
from ...plotting.canvas import Canvas
from ...plotting.ink import FAINT, PLAIN, REVERSE, unit_ink, units_ink
from ..key_names import key_of
from ..pane import Drawing
from ..state.state import State
from .frame import framed, joined, shortened
from .lanes import channel_numbers, strongest_channels

HALF_MS = 3.0  # shown on each side: a sharpened potential, and neighbours that touch it
MIN_HALF_SAMPLES = 15  # at a low rate, potentials last longer
MIN_LANE_ROWS = 3
FIT_SHARE = 0.6  # of the width; what would remain has the rest


def shown_half_ms(rate_hz: float) -> float:
    return max(HALF_MS, 1000 * MIN_HALF_SAMPLES / rate_hz)


def _draw(canvas: Canvas, state: State) -> None:
    query, chosen = state.query, None if state.view.fit_hidden else state.highlighted
    rate_hz = state.recording.rate_hz
    times_ms = 1000 * (query.start_s - query.time_s + np.arange(query.waveform.shape[1]) / rate_hz)
    half_ms = shown_half_ms(rate_hz)
    for member in chosen.members if chosen else ():
        half_ms = max(half_ms, np.ceil(1000 * abs(member.time_s - query.time_s) + HALF_MS / 2))
    shown, range_ms = np.abs(times_ms) <= half_ms, (-half_ms, half_ms)
    times_ms, waveform = times_ms[shown], query.waveform[:, shown]
    fit = chosen.fit[:, shown] if chosen else np.zeros_like(waveform)
    rows = canvas.height - 3
    both = np.hstack([each / (np.abs(each).max(initial=0) or 1) for each in (fit, waveform)])
    channels = strongest_channels(both, rows // MIN_LANE_ROWS, state.view.hidden_channels)
    scale_mv = round_up(float(np.abs(waveform[channels]).max(initial=0)))
    which = channel_numbers(channels) if len(channels) < len(waveform) else ""
    body = framed(canvas, "close-up", joined(f"±{voltage_label(scale_mv)}", which))
    split = round(body.width * FIT_SHARE) if chosen else body.width
    left, right = body.part(1, 0, split - 2), body.part(split, 0, body.width - split - 1)
    x = left.text(0, 0, "waveform" if left.width > 20 else "wave")
    if chosen:
        ink = units_ink(chosen.units)
        left.text(x + 1, 0, shortened(f"fit {chosen.label}", left.width - x - 1), ink)
        right.text(0, 0, "would remain" if right.width > 11 else "remains", FAINT)
    elif state.view.fit_hidden:
        left.text(x + 2, 0, f"{key_of('hide_fit')} shows the fit", FAINT)
    for channel, (top, height) in zip(
        channels, split_evenly(max(rows, 0), len(channels)), strict=True
    ):
        over, under = (
            Plot(side.part(0, 1 + top, None, height), range_ms, (-scale_mv, scale_mv))
            for side in (left, right)
        )
        if chosen:
            over.line(times_ms, fit[channel], ink)
            under.line(times_ms, waveform[channel] - fit[channel], PLAIN)
        over.line(times_ms, waveform[channel], PLAIN)
    for side in (left, right):
        draw_x_axis(side.part(0, max(body.height - 1, 0)), range_ms, "ms")
    axis, end = Plot(left.part(0, max(body.height - 1, 0)), range_ms), 0
    for member in sorted(chosen.members, key=lambda each: each.time_s) if chosen else ():
        column = max(axis.column(1000 * (member.time_s - query.time_s)), end)
        axis.canvas.erase_word(column, 0)
        end = axis.canvas.text(column, 0, str(member.unit), unit_ink(member.unit) | REVERSE) + 1


CLOSEUP = Drawing("closeup", _draw, lambda _, state: (state.query, state.highlighted, state.view))
