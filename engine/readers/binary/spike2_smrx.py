"""Spike2's 64-bit .smrx files, through CED's own library."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model import Event
from ...model.extras import require
from ..contents import Contents, Signal
from ..errors import damaged, parsing, require_signature
from ..options import ReadOptions
from .spike2 import STEPS_PER_VOLT, marker_label
from .stored_samples import MAX_RUNS, Piece, as_floats, ends_of, joined
from .trial_read import after_trial

_BLOCK_ITEMS = 1 << 20
_BLOCK_EVENTS = 1 << 12
_READING = Lock()  # the library's file has one place to read from


def read_smrx(path: Path, options: ReadOptions) -> Contents:
    require_signature(path, "a Spike2 .smrx file", b"S64")
    return after_trial(_load, path)


def _load(path: Path) -> Contents:
    son = require("sonpy", "smrx", "A Spike2 .smrx file")
    signals: list[Signal] = []
    events: list[Event] = []
    with parsing(path):
        file = son.SonFile(str(path), True)
        if error := file.GetOpenError():
            raise damaged(path, f"is damaged or cut off ({son.GetErrorString(error)})")
        for index in range(file.MaxChannels()):
            kind = file.ChannelType(index).name
            if kind in ("Adc", "RealWave"):
                signals += _signal(path, file, index, kind == "Adc")
            elif kind != "Off":
                events += _events(file, index, kind)
    if not signals:
        raise damaged(path, "holds no waveform")
    return Contents(tuple(signals), (path,), events=tuple(events))


def _signal(path: Path, file: Any, index: int, in_steps: bool) -> Iterator[Signal]:
    """Yield the channel, unless it is empty. Only reading it through shows where it pauses."""
    ticks, tick_s = file.ChannelDivide(index), Fraction(f"{file.GetTimeBase():.15g}")
    fetch = partial(file.ReadInts if in_steps else file.ReadFloats, index)
    gain, offset = 1.0, 0.0
    if in_steps:
        gain, offset = file.GetChannelScale(index) / STEPS_PER_VOLT, file.GetChannelOffset(index)

    def read(first: int, start: int, stop: int) -> NDArray[np.float64]:
        with _READING:
            stored = np.asarray(fetch(stop - start, first + start * ticks))
        if stored.size != stop - start:
            raise damaged(path, "has changed since it was opened")
        return as_floats(stored) * gain + offset

    blocks: list[tuple[int, int]] = []  # the first tick and the count of each
    tick, end = 0, file.ChannelMaxTime(index) + 1
    while tick < end:
        tick = file.FirstTime(index, tick, end)
        count = len(fetch(_BLOCK_ITEMS, tick)) if tick >= 0 else 0
        if not count or len(blocks) > MAX_RUNS:
            raise damaged(path, f"is damaged or cut off in channel {index + 1}")
        blocks.append((tick, count))
        tick += count * ticks
    if blocks:
        origin = blocks[0][0]
        pieces = [Piece(round((at - origin) / ticks), n, partial(read, at)) for at, n in blocks]
        ends = ends_of(np.int16, gain, offset) if in_steps else None
        name, unit = file.GetChannelTitle(index), file.GetChannelUnits(index)
        rate_hz, start_s = float(1 / (ticks * tick_s)), float(origin * tick_s)
        yield joined(path, pieces, name, unit, rate_hz, start_s=start_s, clips_at=ends)


def _events(file: Any, index: int, kind: str) -> Iterator[Event]:
    title, tick_s, tick = file.GetChannelTitle(index), file.GetTimeBase(), 0
    while tick <= file.ChannelMaxTime(index):
        if kind.startswith("Event"):
            found = [(int(at), "") for at in file.ReadEvents(index, _BLOCK_EVENTS, tick)]
        elif kind == "TextMark":
            found = [
                (m.Tick, m.GetString()) for m in file.ReadTextMarks(index, _BLOCK_EVENTS, tick)
            ]
        else:
            marks = file.ReadMarkers(index, _BLOCK_EVENTS, tick)
            found = [(mark.Tick, marker_label(mark.Code1, title)) for mark in marks]
        if not found or found[-1][0] < tick:  # an error comes as a negative time
            return
        yield from (Event(at * tick_s, label, title) for at, label in found)
        tick = found[-1][0] + 1
