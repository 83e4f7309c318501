"""Spike2's text export, in which the channels follow one another, each under its own head."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...model import MuaptError
from ..contents import Contents, Signal
from ..decoding import excerpt, with_micro_sign
from ..limits import MAX_VALUE, require_channels, require_rate
from . import cells
from .header import rate_of_interval
from .layout import TableLayout
from .rows import Rows, require_room

_KEYWORD = re.compile(r'"?(INFORMATION|SUMMARY|CHANNEL|START|GAP)\b"?([\t,; ]?)')
_WAVEFORMS = ("waveform", "realwave")


@dataclass
class _Channel:
    head: list[list[str]] = field(default_factory=list)  # kind, comment, title, unit, ideal rate
    interval_s: float = 0.0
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
                    channels.append(_Channel())
                    require_channels(path, len(channels) - 1)
                    rows = None
                elif match[1] == "START" or (match[1] == "GAP" and rows):
                    rows = _begin_run(path, channels[-1], cells.split(lines[start], delimiter))
            part = lines[start + 1 : stop]
            if rows:
                rows.add(first + start + 1, part)
            elif len(channels[-1].head) < 8:
                heads = (with_micro_sign(line) for line in part[:8] if line.strip())
                channels[-1].head += [cells.split(line, delimiter) for line in heads]
    waves = [c for c in channels if c.runs and c.head and c.head[0][0].casefold() in _WAVEFORMS]
    if not waves:
        raise MuaptError(f"{path} holds no waveform. Export it again with the EMG channel.")
    warnings = [note for wave in waves for _, run in wave.runs for note in run.warnings()]
    return Contents(tuple(_signal(path, wave) for wave in waves), (path,), tuple(warnings))


def _begin_run(path: Path, channel: _Channel, row: Sequence[str]) -> Rows:
    """Return the empty rows of a run that starts at the time of a START or a GAP line."""
    figures = [cells.number(cell) for cell in row[1:] if cell]
    if row[0] == "START" and len(figures) > 1:
        channel.interval_s = figures.pop(1)
    if not figures or not abs(figures[-1]) < MAX_VALUE:
        raise MuaptError(
            f"{path} has a {excerpt(row[0])} line with no time. Export it again from Spike2."
        )
    rows = Rows(path, TableLayout("\t", None, (0,)))
    channel.runs.append((figures[-1], rows))
    return rows


def _signal(path: Path, channel: _Channel) -> Signal:
    words = [row[0] for row in channel.head if not cells.is_value(row[0])]
    name, unit = [*words, "", "", ""][2:4]
    rate_hz = rate_of_interval(channel.interval_s) or 0.0
    require_rate(path, rate_hz)
    start_s = min(time_s for time_s, _ in channel.runs)
    runs = [(round((at - start_s) * rate_hz), rows.take()[0][:, 0]) for at, rows in channel.runs]
    samples = max(first + run.size for first, run in runs)
    require_room(path, samples)
    values = np.full(samples, np.nan, np.float32)
    for first, run in runs:
        values[first : first + run.size] = run
    return Signal.of(name, unit, rate_hz, values, start_s)
