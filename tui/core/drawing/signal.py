"""The signal, a lane to a channel, with the units over it and the residual under it."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ....engine.model import Band, MarkKind, Times
from ....engine.session import Note
from ...plotting.axes import Plot, draw_cursor, draw_x_axis, round_up, split_evenly, voltage_label
from ...plotting.canvas import Canvas
from ...plotting.ink import ACCENT, BOLD, FAINT, GOOD, NOTICE, PLAIN, REVERSE, Ink, unit_ink
from ..pane import Drawing
from ..state.state import State
from .expected_firings import expected_times_s
from .findings import mark_excluded, mark_findings, nearest_in_words
from .frame import channels_shown, framed, joined, shortened
from .lanes import channels_for, firings_seen, peaks_mv

GUTTER = 6  # columns for the lanes' names
COLOURED_S = 0.0012  # on each side of a firing, the trace has its unit's colour
MAX_LABEL_SHIFT = 6  # columns; zoomed far out, a label that would stray further is left out
MIN_COLUMNS_FOR_KEY = 76  # the title has room to say what ◇ means
KEY_COLUMNS = 21  # which that takes, and a finding's name covers
ONE_ROW_GAIN = 4  # a lane of four dots cuts the tall potentials off, or the others would be flat
MIN_ROWS_FOR_OWN_RESIDUAL = 2  # with less for each lane, the channels share one residual lane
CHOSEN_LANE_ROWS = 3  # for each channel, where only some of them fit


def _channels(canvas: Canvas, state: State) -> list[int]:
    """Return all channels if they fit, or else the strongest of the query or the selected unit."""
    rows = canvas.height - 3
    if len(state.channels) < rows:
        return state.channels
    unit = None if state.query is state.pending else state.selected_unit
    return channels_for(state, unit, (rows - 1) // CHOSEN_LANE_ROWS)


def _draw(canvas: Canvas, state: State) -> None:
    visible, channels = state.visible, state.recording.emg_channels
    rows = canvas.height - 3
    indices, raw = _channels(canvas, state), state.view.as_recorded
    shown = len(indices)
    one_row_each = rows < 2 * shown + (not raw)
    full_scale_mv = visible.recorded_scale_mv if raw else _scale_mv(state, indices)
    full_scale_mv /= state.view.gain * (ONE_ROW_GAIN if one_row_each else 1)
    band = "" if raw else _band_words(state.decomposition.settings.band)
    note = joined(f"±{voltage_label(full_scale_mv)}", channels_shown(shown, len(channels)), band)
    body = framed(canvas, "signal as recorded" if raw else "signal", note)
    draw_x_axis(body.part(GUTTER, max(body.height - 1, 0)), visible.range_s, "s")
    inks = _trace_inks(Plot(body.part(GUTTER), visible.range_s), state, indices)
    names = [c.name if len(c.name) < GUTTER else f"ch {i}" for i, c in enumerate(channels, 1)]
    signal, residual = visible.on(indices)
    traces = visible.recorded[indices] if raw else signal
    lanes = [(names[i], trace[None], inks) for i, trace in zip(indices, traces, strict=True)]
    plain = np.full_like(inks, PLAIN)
    if (
        not raw
        and 1 < shown == len(state.channels)
        and rows >= 2 * shown * MIN_ROWS_FOR_OWN_RESIDUAL
    ):
        lanes += [
            (f"res{i + 1:2}", residual[row : row + 1], plain) for row, i in enumerate(indices)
        ]
    elif not raw:
        lanes.append(("resid", residual, plain))
    # The signal's lanes are of one height, and so are the residual's, which take what is left.
    tall = max(-(-rows // len(lanes)), 1)
    tall -= tall > 1 and tall * shown + len(lanes) - shown > rows
    areas = split_evenly(tall * shown, shown)
    left = split_evenly(max(rows - tall * shown, 0), len(lanes) - shown)
    areas += [(tall * shown + top, min(height, tall)) for top, height in left]
    if one_row_each and rows > len(lanes):  # a spare row lets a lane cut off less
        edges = [-(-rows * index // len(lanes)) for index in range(len(lanes) + 1)]
        areas = [(top, bottom - top) for top, bottom in pairwise(edges)]
    for (name, waves, ink), (top, height) in zip(lanes, areas, strict=True):
        lane = body.part(0, 1 + top, None, height)
        lane.part(0, 0, GUTTER - 1).text(0, (height - 1) // 2, name, FAINT)
        scale_mv = full_scale_mv * max(height, 1) / tall  # a millivolt is as tall in each
        plot = Plot(lane.part(GUTTER), visible.range_s, (-scale_mv, scale_mv))
        for wave in waves:
            plot.line(visible.times_s, wave, ink)


def _scale_mv(state: State, channels: list[int]) -> float:
    """Return the record's scale, or one that suits the waveform whose channels were chosen."""
    unit, some = (
        state.decomposition.units.get(state.selected_unit or 0),
        len(channels) < len(state.channels),
    )
    if some and state.query is state.pending:
        return round_up(float(np.abs(state.query.waveform[channels]).max()))
    if not (some and unit):
        return state.visible.scale_mv
    return round_up(float(peaks_mv(unit.template_at(state.place.time_s))[channels].max()))


def _band_words(band: Band) -> str:
    if not band.high_hz:
        return f"high-pass {band.low_hz:g} Hz" if band.low_hz else "unfiltered"
    return f"{band.low_hz or 0:g}-{band.high_hz:g} Hz"


def _trace_inks(plot: Plot, state: State, channels: list[int]) -> NDArray[np.uint8]:
    times_s = plot.x_of_dots()
    inks = np.full(times_s.size, PLAIN, np.uint8)
    firings = firings_seen(state, channels, state.visible.range_s)
    if len(firings):
        distance_s = np.abs(times_s[:, None] - firings.time_s)
        near = distance_s.min(axis=1) < max(COLOURED_S, state.view.column_s / 2)
        colours = np.array([unit_ink(unit) for unit in firings.unit.tolist()])
        inks[near] = colours[distance_s.argmin(axis=1)[near]]
    return inks


def _draw_labels_and_cursor(canvas: Canvas, state: State) -> None:
    plot = Plot(canvas.part(GUTTER, 1), state.visible.range_s)
    findings, end = state.decomposition.findings, -1
    mark_findings(plot.canvas, plot.x_range, findings)
    mark_excluded(plot.canvas, plot.x_range, state.decomposition.excluded_s)
    for time_s, label, ink in _labels(state, _channels(canvas, state)):
        column = plot.column(time_s)
        if column < end - MAX_LABEL_SHIFT:
            continue
        if column <= end:
            column = plot.canvas.text(end, 0, "·", FAINT)
        end = plot.canvas.text(column, 0, label, ink)
    _mark_events(plot, state.events_s)
    draw_cursor(plot, state.place.time_s)
    _draw_doubted_interval(plot, state, "─")
    _draw_expected(canvas, plot, state)
    _draw_doubted_interval(plot, state, "")  # its ends lie where firings are expected
    if words := nearest_in_words(plot.x_range, findings, state.place.time_s):
        canvas.text_right(canvas.width - 1, 0, f" {words} ".ljust(KEY_COLUMNS), NOTICE)
    _mark_notes(canvas, plot, state.notes, state.place.time_s)


def _mark_events(plot: Plot, events_s: Times) -> None:
    row = plot.canvas.height - 1
    for time_s in events_s[slice(*events_s.searchsorted(plot.x_range))].tolist():
        plot.canvas.erase_word(column := plot.column(time_s), row)
        plot.canvas.rule(column, ACCENT)
        plot.canvas.text(column, row, "E", ACCENT | REVERSE)


def _draw_doubted_interval(plot: Plot, state: State, line: str) -> None:
    if not (doubt := state.doubt) or not doubt.is_interval:
        return
    ink, row = unit_ink(doubt.unit) | BOLD, plot.canvas.height - 2
    first, last = map(plot.column, doubt.times_s)
    plot.canvas.text(first, row, "├" + line * (last - first - 1), ink)
    plot.canvas.text(max(last, first + 1), row, "┤", ink)
    plot.canvas.text_right(first, row, str(doubt.unit), ink | REVERSE)
    plot.canvas.text(max(last, first + 1) + 1, row, str(doubt.unit), ink | REVERSE)


def _draw_expected(canvas: Canvas, plot: Plot, state: State) -> None:
    unit = state.selected_unit
    if unit is None:
        return
    ink, note = unit_ink(unit), f" ◇ unit {unit} expected "
    if canvas.width > MIN_COLUMNS_FOR_KEY:
        canvas.text_right(canvas.width - 1, 0, note, ink)
    for time_s in expected_times_s(state.trains[unit], *plot.x_range):
        plot.canvas.text(plot.column(time_s), plot.canvas.height - 2, "◇", ink | BOLD)


def _labels(state: State, channels: list[int]) -> list[tuple[float, str, Ink]]:
    start_s, stop_s = state.visible.range_s
    firings = firings_seen(state, channels, state.visible.range_s)
    asked = np.isin(firings.time_s, state.query.firings.time_s)
    columns = firings.time_s, firings.unit, firings.updated_template, asked
    labels = [
        (time_s, f"{unit}{'+' * updated}", unit_ink(unit) | (REVERSE if here else BOLD))
        for time_s, unit, updated, here in zip(*(each.tolist() for each in columns), strict=True)
    ]
    marks = state.decomposition.marks.between(start_s, stop_s)
    labels += [(at_s, "×", FAINT) for at_s in marks.time_s[marks.kind == MarkKind.SKIPPED].tolist()]
    held = (state.mark_s, "v"), (state.carried.time_s if state.carried else None, "m")
    for at_s, sign in (*held, (state.pending.time_s if state.pending else None, "?")):
        if at_s is not None and start_s <= at_s < stop_s:
            labels.append((at_s, sign, NOTICE | REVERSE))
    return sorted(labels)


def _mark_notes(title: Canvas, plot: Plot, notes: Sequence[Note], cursor_s: float) -> None:
    """Mark the notes on a plot's axis, and quote the one nearest the cursor in the title."""
    start_s, stop_s = plot.x_range
    in_view = [note for note in notes if start_s <= note.time_s <= stop_s]
    last, row = plot.canvas.width - 1, plot.canvas.height - 1
    for note in in_view:
        column = min(plot.column(note.time_s), last)
        plot.canvas.erase_word(column, row)
        plot.canvas.text(column, row, "!", GOOD | REVERSE)
    if in_view:
        nearest = min(reversed(in_view), key=lambda note: abs(note.time_s - cursor_s))
        text = shortened(nearest.text, title.width // 2 - 8)
        x = title.text_right(title.width - 1, 0, f" {text} ", GOOD)
        title.text(x - 1, 0, "!", GOOD | REVERSE)


def _needs(canvas: Canvas, state: State) -> object:
    channels = _channels(canvas, state)
    return state.visible, state.view, channels, _scale_mv(state, channels)


SIGNAL = Drawing("signal", _draw, _needs, _draw_labels_and_cursor)
