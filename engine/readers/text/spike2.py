"""Spike2's text export, in which the channels follow one another, each under its own head."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np

from ...model import Event, MuaptError
from ..contents import Contents, Signal
from ..decoding import excerpt, with_micro_sign
from ..limits import MAX_VALUE, require_channels, require_rate
from . import cells
from .header import is_coarse, rate_of_interval
from .layout import TableLayout
from .rows import Rows, require_room

_KEYWORD = re.compile(r'"?(INFORMATION|SUMMARY|CHANNEL|START|GAP)\b"?([\t,; ]?)')
_WAVEFORMS = ("waveform", "realwave")


@dataclass
class _Channel:
    head: list[list[str]] = field(default_factory=list)  # kind, comment, title, then unit or events
    number: str = ""
    interval: str = ""  # as written, with the few decimals that the operator chose
    runs: list[tuple[float, Rows]] = field(default_factory=list)  # each from its time on


def is_spike2_text(lines: Sequence[str]) -> bool:
    first = next((line for line in lines if not cells.is_empty(line)), "")
    found = [match[1] for line in lines if (match := _KEYWORD.match(line))]
    return _KEYWORD.match(first) is not None and "CHANNEL" in found and len(found) > 1


def read_spike2_text(path: Path, pieces: Iterable[tuple[int, list[str]]]) -> Contents:
    channels = [_Channel()]  # the first takes what stands above every channel
    rows, delimiter = None, "\t"
    for first, lines in pieces:
        marks = [i for i, line in enumerate(lines) if _KEYWORD.match(line)]
        for start, stop in zip([-1, *marks], [*marks, len(lines)], strict=True):
            if start >= 0 and (match := _KEYWORD.match(lines[start])):
                delimiter = match[2] or delimiter
                if match[1] == "CHANNEL":
                    channels.append(
                        _Channel(number="".join(cells.split(lines[start], delimiter)[1:2]))
                    )
                    require_channels(path, len(channels) - 1)
                    rows = None
                elif match[1] == "START" or (match[1] == "GAP" and rows):
                    rows = _begin_run(path, channels[-1], cells.split(lines[start], delimiter))
            part = lines[start + 1 : stop]
            if rows:
                rows.add(first + start + 1, part)
            else:
                texts = (with_micro_sign(line) for line in part if line.strip())
                channels[-1].head += [cells.split(line, delimiter) for line in texts]
    waves = [c for c in channels if c.runs and c.head and c.head[0][0].casefold() in _WAVEFORMS]
    if not waves:
        raise MuaptError(f"{path} holds no waveform. Export it again with the EMG channel.")
    warnings = [note for wave in waves for _, run in wave.runs for note in run.warnings()]
    summary = {row[0]: row[4:6] for row in channels[0].head}  # the ideal and the actual rate
    signals = [_signal(path, wave, summary.get(wave.number, []), warnings) for wave in waves]
    events = (event for channel in channels[1:] if not channel.runs for event in _events(channel))
    return Contents(tuple(signals), (path,), tuple(warnings), events=tuple(events))


def _events(channel: _Channel) -> Iterator[Event]:
    """Yield the rows of an event or marker channel: a time, and perhaps a text or codes."""
    title = channel.head[2][0] if channel.head[2:] else ""
    if channel.head and re.match("evt|level|marker|textmark", channel.head[0][0].casefold()):
        for time, *rest in channel.head[3:]:
            yield Event(cells.number(time), "".join(rest[:1]).rstrip("?"), title)


def _rate_hz(channel: _Channel, stated: Sequence[str]) -> float | None:
    """Return the actual or else the ideal rate, if the rounded interval agrees with it."""
    interval_s = cells.number(channel.interval)
    slack_s = 0.51 * 10.0 ** -len(re.split("[.,]", channel.interval)[-1])
    ideal = [cell for row in channel.head[3:5] for cell in row if cells.is_value(cell)]
    for rate_hz in map(cells.number, [*stated[::-1], *ideal]):
        if rate_hz > 0 and abs(1 / rate_hz - interval_s) <= slack_s:
            return rate_hz
    return None


def _begin_run(path: Path, channel: _Channel, row: Sequence[str]) -> Rows:
    """Return the empty rows of a run that starts at the time of a START or a GAP line."""
    figures = [cells.number(cell) for cell in row[1:] if cell]
    if row[0] == "START" and len(figures) > 1:
        channel.interval = [cell for cell in row if cell][2]
        del figures[1]
    if not figures or not abs(figures[-1]) < MAX_VALUE:
        raise MuaptError(
            f"{path} has a {excerpt(row[0])} line with no time. Export it again from Spike2."
        )
    rows = Rows(path, TableLayout("\t", None, (0,)))
    channel.runs.append((figures[-1], rows))
    return rows


def _signal(path: Path, channel: _Channel, stated: Sequence[str], warnings: list[str]) -> Signal:
    words = [row[0] for row in channel.head[:8] if not cells.is_value(row[0])]
    name, unit = [*words, "", "", ""][2:4]
    by_interval = rate_of_interval(cells.number(channel.interval)) or 0.0
    rate_hz = _rate_hz(channel, stated) or by_interval
    if is_coarse(channel.interval, by_interval) and [rate_hz] != [*map(cells.number, stated[1:])]:
        warnings.append(
            f"{path.name} gives {excerpt(name)} only a rounded interval, and {rate_hz:g} Hz is "
            "used. If Spike2 shows another actual rate, give it with --rate."
        )
    require_rate(path, rate_hz)
    start_s = min(time_s for time_s, _ in channel.runs)
    runs = [(round((at - start_s) * rate_hz), rows.take()[0][:, 0]) for at, rows in channel.runs]
    samples = max(first + run.size for first, run in runs)
    require_room(path, samples)
    values = np.full(samples, np.nan, np.float32)
    for first, run in runs:
        values[first : first + run.size] = run
    ends = ((a + run.size, b) for (a, run), (b, _) in pairwise(runs))
    pauses = tuple((end, later - end) for end, later in ends if later > end)
    return Signal.of(name, unit, rate_hz, values, start_s=start_s, pauses=pauses)
