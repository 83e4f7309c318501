"""Spike2's .smr files.

The headers are parsed by neo's raw IO. The chains of blocks are followed here, because its reader
fails on a cut-off file, counts blocks in 15 bits, and needs all channels to pause together.
"""

from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model import Event
from ...model.extras import require
from ..contents import Contents, Signal
from ..decoding import field_text
from ..errors import cut_off, damaged, parsing, require_signature
from ..limits import require_channels
from ..options import ReadOptions
from .stored_samples import Piece, ends_of, joined, map_items, scaled

_SECTOR_BYTES = 512  # the file's header fills one, and version 9 gives places in them
_CHANNEL_BYTES = 140
_WAVE_TYPES = {1: "<i2", 9: "<f4"}  # by kind
_TIMES, _MARKERS, _TEXT_MARKER = (2, 3, 4), (5, 6, 7, 8), 8  # the kinds of event
_WAVE_FIELDS = [("scale", "f4"), ("offset", "f4"), ("unit", "S6"), ("divide", "u2")]
STEPS_PER_VOLT = 6553.6  # 16 bits over 10 V


def read_spike2(path: Path, options: ReadOptions) -> Contents:
    require_signature(path, "a Spike2 .smr file", b"(C) CED", offset=2)
    son = require("neo.rawio.spike2rawio", "neo", "A Spike2 file")
    signals, broken = [], False
    events: list[Event] = []
    with parsing(path), path.open("rb") as file:
        data, _ = map_items(path, np.uint8)
        header = son.read_as_dict(file, son.headerDescription)
        require_channels(path, int(header["channels"]))
        for index in range(header["channels"]):
            file.seek(_SECTOR_BYTES + _CHANNEL_BYTES * index)
            channel = son.read_as_dict(file, son.channelHeaderDesciption1 + _WAVE_FIELDS)
            if channel["kind"] not in (*_WAVE_TYPES, *_TIMES, *_MARKERS):
                continue
            blocks, whole = _blocks(data, header, channel, np.dtype(son.blockHeaderDesciption))
            if channel["kind"] not in _WAVE_TYPES:
                events += _events(header, channel, blocks)
                continue
            broken |= not whole
            if blocks:
                signals.append(_signal(path, header, channel, blocks))
    if not signals:
        raise damaged(path, "ends before its first samples" if broken else "holds no waveform")
    fastest = max(signals, key=lambda signal: signal.rate_hz)
    warnings = (cut_off(path, fastest.samples / fastest.rate_hz),) if broken else ()
    return Contents(tuple(signals), (path,), warnings, events=tuple(events))


def _blocks(
    data: NDArray[np.uint8], header: Any, channel: Any, layout: np.dtype[Any]
) -> tuple[list[tuple[int, NDArray[Any]]], bool]:
    """Return the first tick and the items of each block, and whether the chain was whole."""
    dtype = _item_type(channel)
    step = _SECTOR_BYTES if header["system_id"] == 9 else 1
    blocks: list[tuple[int, NDArray[Any]]] = []
    seen = set()
    link = int(channel["firstblock"])
    while link != -1:
        body = link * step + layout.itemsize
        if link in seen or link < 1 or body > data.size:
            return blocks, False
        seen.add(link)
        block = data[link * step : body].view(layout)[0]
        claimed = int(block["items"]) & 0xFFFF
        count = min(claimed, (data.size - body) // dtype.itemsize)
        if count:
            samples = data[body : body + count * dtype.itemsize].view(dtype)
            blocks.append((int(block["start_time"]), samples))
        if count < claimed:
            return blocks, False
        last, link = link == channel["lastblock"], int(block["succ_block"])
        if last and not _goes_on(data, link * step, block):
            break
    return blocks, True


def _goes_on(data: NDArray[np.uint8], place: int, block: Any) -> bool:
    """Say whether a later block of the same channel is there, which a stale header leaves out."""
    if not 0 < place <= data.size - block.dtype.itemsize:
        return False
    later = data[place : place + block.dtype.itemsize].view(block.dtype)[0]
    return bool(
        later["channel_num"] == block["channel_num"] and later["start_time"] > block["end_time"]
    )


def _item_type(channel: Any) -> np.dtype[Any]:
    if channel["kind"] in _WAVE_TYPES:
        return np.dtype(_WAVE_TYPES[channel["kind"]])
    if channel["kind"] in _TIMES:
        return np.dtype([("tick", "<i4")])
    extra = max(int(channel["n_extra"]), 0) if channel["kind"] != _MARKERS[0] else 0
    return np.dtype([("tick", "<i4"), ("codes", "u1", 4), ("extra", "u1", (extra,))])


def _events(header: Any, channel: Any, blocks: list[tuple[int, NDArray[Any]]]) -> Iterator[Event]:
    tick_s, title = float(_tick_s(header)), channel["title"]
    for item in (item for _, items in blocks for item in items):
        label = ""
        if channel["kind"] == _TEXT_MARKER:
            label = field_text(item["extra"].tobytes())
        elif channel["kind"] in _MARKERS:
            label = marker_label(int(item["codes"][0]), title)
        yield Event(int(item["tick"]) * tick_s, label, title)


def marker_label(code: int, title: str) -> str:
    """Return a marker's first code: as the key if it is the keyboard's, and else as a number."""
    return chr(code) if title.casefold() == "keyboard" and 32 < code < 127 else str(code)


def _tick_s(header: Any) -> Fraction:
    """Return the clock's tick as an exact decimal, so that 50 µs gives 20 kHz."""
    base_s = 1e-6 if header["system_id"] < 6 else float(header["dtime_base"])
    return Fraction(f"{base_s:.15g}") * int(header["us_per_time"])


def _signal(
    path: Path, header: Any, channel: Any, blocks: list[tuple[int, NDArray[Any]]]
) -> Signal:
    tick_s, ticks = _tick_s(header), int(channel["l_chan_dvd"])
    if header["system_id"] < 6:
        ticks = int(channel["divide"]) * int(header["time_per_adc"])
    if ticks < 1 or tick_s <= 0:
        raise damaged(path, f"gives {channel['title']!r} no sampling interval")
    rate_hz = float(1 / (ticks * tick_s))
    gain, offset = 1.0, 0.0
    if channel["kind"] == 1:
        gain, offset = float(channel["scale"]) / STEPS_PER_VOLT, float(channel["offset"])
    origin = blocks[0][0]
    pieces = [
        Piece(round((tick - origin) / ticks), samples.size, scaled(samples, gain, offset))
        for tick, samples in blocks
    ]
    more = {
        "start_s": float(origin * tick_s),
        "clips_at": ends_of(blocks[0][1].dtype, gain, offset),
    }
    return joined(path, pieces, channel["title"], channel["unit"], rate_hz, **more)
