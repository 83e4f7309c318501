"""Spike2's .smr files.

The headers are parsed by neo's raw IO. The chains of blocks are followed here, because its reader
fails on a cut-off file, counts blocks in 15 bits, and needs all channels to pause together.
"""

from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model.extras import require
from ..contents import Contents, Signal
from ..errors import cut_off, damaged, parsing, require_signature
from ..limits import require_channels
from ..options import ReadOptions
from .stored_samples import Piece, ends_of, joined, map_items, scaled

_SECTOR_BYTES = 512  # the file's header fills one, and version 9 gives places in them
_CHANNEL_BYTES = 140
_WAVE_TYPES = {1: "<i2", 9: "<f4"}  # by kind; the others are events
_WAVE_FIELDS = [("scale", "f4"), ("offset", "f4"), ("unit", "S6"), ("divide", "u2")]
_STEPS_PER_VOLT = 6553.6  # 16 bits over 10 V


def read_spike2(path: Path, options: ReadOptions) -> Contents:
    require_signature(path, "a Spike2 .smr file", b"(C) CED", offset=2)
    son = require("neo.rawio.spike2rawio", "neo", "A Spike2 file")
    signals, broken = [], False
    with parsing(path), path.open("rb") as file:
        data, _ = map_items(path, np.uint8)
        header = son.read_as_dict(file, son.headerDescription)
        require_channels(path, int(header["channels"]))
        for index in range(header["channels"]):
            file.seek(_SECTOR_BYTES + _CHANNEL_BYTES * index)
            channel = son.read_as_dict(file, son.channelHeaderDesciption1 + _WAVE_FIELDS)
            if channel["kind"] not in _WAVE_TYPES:
                continue
            blocks, whole = _blocks(data, header, channel, np.dtype(son.blockHeaderDesciption))
            broken |= not whole
            if blocks:
                signals.append(_signal(path, header, channel, blocks))
    if not signals:
        raise damaged(path, "ends before its first samples" if broken else "holds no waveform")
    fastest = max(signals, key=lambda signal: signal.rate_hz)
    warnings = (cut_off(path, fastest.samples / fastest.rate_hz),) if broken else ()
    return Contents(tuple(signals), (path,), warnings)


def _blocks(
    data: NDArray[np.uint8], header: Any, channel: Any, layout: np.dtype[Any]
) -> tuple[list[tuple[int, NDArray[Any]]], bool]:
    """Return the first tick and the samples of each block, and whether the chain was whole."""
    dtype = np.dtype(_WAVE_TYPES[channel["kind"]])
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
        link = -1 if link == channel["lastblock"] else int(block["succ_block"])
    return blocks, True


def _signal(
    path: Path, header: Any, channel: Any, blocks: list[tuple[int, NDArray[Any]]]
) -> Signal:
    if header["system_id"] < 6:
        base_s, ticks = 1e-6, int(channel["divide"]) * int(header["time_per_adc"])
    else:
        base_s, ticks = float(header["dtime_base"]), int(channel["l_chan_dvd"])
    tick_s = Fraction(f"{base_s:.15g}") * int(header["us_per_time"])  # so that 50 µs gives 20 kHz
    if ticks < 1 or tick_s <= 0:
        raise damaged(path, f"gives {channel['title']!r} no sampling interval")
    rate_hz = float(1 / (ticks * tick_s))
    gain, offset = 1.0, 0.0
    if channel["kind"] == 1:
        gain, offset = float(channel["scale"]) / _STEPS_PER_VOLT, float(channel["offset"])
    origin = blocks[0][0]
    pieces = [
        Piece(round((tick - origin) / ticks), samples.size, scaled(samples, gain, offset))
        for tick, samples in blocks
    ]
    samples, read = joined(path, pieces, rate_hz)
    start_s, ends = float(origin * tick_s), ends_of(blocks[0][1].dtype, gain, offset)
    return Signal(channel["title"], channel["unit"], rate_hz, samples, read, start_s, ends)
