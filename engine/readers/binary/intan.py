"""Intan's .rhd and .rhs files, with the samples attached or in .dat files beside the header.

neo's raw IO gives the layout, and the samples are mapped here: its reader fails on a cut-off file
or a capital ending, and knows no place for the samples after a pause.
"""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model import MuaptError
from ...model.extras import require
from ..contents import Contents, Signal
from ..errors import cut_off, damaged, parsing, require_signature
from ..limits import require_channels
from ..options import ReadOptions
from .stored_samples import Piece, Run, ends_of, joined, map_items, runs_of, scaled

_RHD, _RHS = bytes.fromhex("022791c6"), bytes.fromhex("ac2791d6")
_AMPLIFIER, _AUXILIARY = 0, 1
_DIGITAL_IN = "USB board digital input channel"  # neo's name for their words
# By signal type: the file of all such channels, and how the file of a single one begins.
_DATA_FILES = {_AMPLIFIER: ("amplifier", "amp"), 1: ("auxiliary", "aux"), 3: ("analogin", "board")}


def find_intan(path: Path) -> Path | None:
    """Return the file itself, or the header for the amplifier's data file."""
    if path.name == "amplifier.dat":
        return next(path.parent.glob("info.rh[ds]"), None)
    return path if path.suffix.lower() in (".rhd", ".rhs") else None


def read_intan(path: Path, options: ReadOptions) -> Contents:
    require_signature(path, "an Intan file", _RHD, _RHS)
    intan = require("neo.rawio.intanrawio", "neo", "An Intan file")
    with parsing(path):
        head, _ = map_items(path, np.uint8)
        parse, digital = (intan.read_rhd, 4) if head[:4].tobytes() == _RHD else (intan.read_rhs, 5)
        header, channels, layout, header_bytes, per_block, _ = parse(path, "header-attached")
        inputs = [channel for channel in channels if channel["signal_type"] == digital]
        channels = [channel for channel in channels if channel["signal_type"] in _DATA_FILES]
        require_channels(path, len(channels))
        rate_hz = float(header["sampling_rate"])
        if not rate_hz > 0:
            raise damaged(path, "gives no sampling rate")
        if head.size == header_bytes and path.stem.casefold() == "info":
            return _read_data_files(path, channels, inputs, rate_hz)
        blocks, spare = map_items(path, layout, header_bytes)
        runs = _runs(path, blocks["timestamp"])
        stored = ((channel, blocks[channel["native_channel_name"]]) for channel in channels)
        signals = [_signal(path, c, s, runs, rate_hz, per_block // s.shape[1]) for c, s in stored]
        if inputs:
            signals += _digital_lines(path, inputs, blocks[_DIGITAL_IN], runs, rate_hz)
    warnings = (cut_off(path, len(blocks) * per_block / rate_hz),) if spare else ()
    return Contents(tuple(signals), (path,), warnings)


def _read_data_files(
    path: Path, channels: list[Any], inputs: list[Any], rate_hz: float
) -> Contents:
    """Read a file for each signal type or for each channel. All are at the amplifier's rate."""
    clock = path.with_name("time.dat")
    stamps, _ = map_items(clock, "<i4")
    columns, files = [], {}
    groups = {kind: [c for c in channels if c["signal_type"] == kind] for kind in _DATA_FILES}
    if _holds_auxiliary(path.with_name("amplifier.dat"), groups, len(stamps)):
        for channel in groups[_AUXILIARY]:  # there they are signed, as the amplifier's are
            groups[_AMPLIFIER].append(channel | {"offset": (1 << 15) * channel["gain"]})
        groups[_AUXILIARY] = []
    for kind, (shared, prefix) in _DATA_FILES.items():
        group = groups[kind]
        dtype = "<i2" if kind == _AMPLIFIER else "<u2"
        for index, channel in enumerate(group):
            file, width = path.with_name(f"{shared}.dat"), len(group)
            if not file.exists():
                file = path.with_name(f"{prefix}-{channel['native_channel_name']}.dat")
                index, width = 0, 1
            if not file.exists():
                raise MuaptError(f"{path} needs {shared}.dat or {file.name!r}. Put it beside it.")
            if file not in files:
                files[file], _ = map_items(file, (dtype, (width,)))
            signed = {"offset": 0.0} if channel["signal_type"] == _AMPLIFIER else {}
            columns.append((channel | signed, files[file][:, index]))
    lengths = {file: len(table) for file, table in files.items()} | {clock: len(stamps)}
    shortest, samples = min(lengths.items(), key=lambda item: item[1])
    runs = _runs(path, stamps[:samples, np.newaxis])
    signals = [_signal(path, channel, stored, runs, rate_hz, 1) for channel, stored in columns]
    if inputs and (file := path.with_name("digitalin.dat")).exists():
        words, _ = map_items(file, "<u2")
        signals += _digital_lines(path, inputs * (len(words) >= samples), words, runs, rate_hz)
    warnings = (cut_off(shortest, samples / rate_hz),) if samples < max(lengths.values()) else ()
    return Contents(tuple(signals), (path, *files), warnings)


def _holds_auxiliary(file: Path, groups: dict[int, list[Any]], samples: int) -> bool:
    """Say whether RHX saved the auxiliary inputs in the amplifier's file, as it can."""
    if not file.exists() or file.with_name("auxiliary.dat").exists():
        return False
    width = round(file.stat().st_size / 2 / samples)
    return width == len(groups[_AMPLIFIER]) + len(groups[_AUXILIARY])


def _runs(path: Path, stamps: NDArray[Any]) -> list[Run]:
    """Return the unbroken runs of 32-bit sample counts, which overflow after 20 h at 30 kHz."""
    origin = int(stamps.flat[0])
    return runs_of(path, lambda index: (int(stamps.flat[index]) - origin) % 2**32, stamps.size)


def _signal(
    path: Path, channel: Any, stored: NDArray[Any], runs: list[Run], rate_hz: float, every: int
) -> Signal:
    """Return a channel that has one sample for each `every` of the amplifier's."""
    read = scaled(stored, channel["gain"], channel["offset"])
    pieces = [Piece(at // every, count // every, read, first // every) for first, count, at in runs]
    return joined(
        path,
        pieces,
        channel["custom_channel_name"] or channel["native_channel_name"],
        channel["units"],
        rate_hz / every,
        clips_at=ends_of(stored.dtype, channel["gain"], channel["offset"]),
        role="" if channel["signal_type"] == _AMPLIFIER else "auxiliary",
    )


def _digital_lines(
    path: Path, inputs: list[Any], words: NDArray[Any], runs: list[Run], rate_hz: float
) -> Iterator[Signal]:
    """Yield each digital input as 0 or 1, from the words that hold a bit for each."""

    def bit(number: int, block: NDArray[Any]) -> NDArray[Any]:
        return np.asarray(block.ravel() >> number & 1)

    for channel in inputs:
        read = scaled(words, decode=partial(bit, int(channel["native_order"])))
        pieces = [Piece(at, count, read, first) for first, count, at in runs]
        name = channel["custom_channel_name"] or channel["native_channel_name"]
        yield joined(path, pieces, name, "", rate_hz, role="digital")
