"""Bare samples, whose layout the operator gives."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ...model import MissingOptionError, MuaptError
from ..contents import Contents, Signal
from ..decoding import excerpt
from ..errors import cut_off, missing_rate
from ..limits import is_sound_gain, require_channels
from ..options import ReadOptions
from .stored_samples import ends_of, from_int24, map_items, scaled

_TYPES = ("int8", "uint8", "int16", "uint16", "int24", "int32", "uint32", "float32", "float64")
_SWITCHES: dict[str, dict[str, Any]] = {
    "big-endian": {"order": ">"},
    "little-endian": {"order": "<"},
    "planar": {"planar": True},
    "interleaved": {"planar": False},
    **{name: {"type": name} for name in _TYPES},
}
_NUMBERS = {"channels": int, "offset": int, "gain": float, "zero": float}
_EXAMPLE = "--layout int16,channels=2,gain=0.001"


@dataclass(frozen=True)
class RawLayout:
    type: str = ""
    channels: int = 1
    offset: int = 0  # bytes before the first sample
    gain: float | None = None  # mV to a step, unless --unit names another unit
    zero: float = 0.0  # the stored value that stands for 0
    order: Literal["<", ">"] = "<"
    planar: bool = False  # one channel after another


def parse_layout(text: str) -> RawLayout:
    layout = RawLayout()
    for word in filter(None, text.casefold().replace(" ", "").split(",")):
        name, _, value = word.partition("=")
        try:
            change = _SWITCHES.get(word) or {name: _NUMBERS[name](value)}
            layout = replace(layout, **change)
            sound = 0 < layout.channels < 1 << 63 and 0 <= layout.offset < 1 << 63
            sound &= layout.gain is None or is_sound_gain(layout.gain)
            if not (sound and abs(layout.zero) <= 1 << 32):
                raise ValueError(word)
        except (KeyError, ValueError):
            raise MuaptError(
                f"--layout cannot use {excerpt(word)}. It takes a type ({', '.join(_TYPES)}), "
                "channels=N, offset=BYTES, gain=MV, zero=STEPS, big-endian and planar."
            ) from None
    if not layout.type:
        raise MuaptError(f"--layout names no type of sample. Give one, as in {_EXAMPLE}.")
    return layout


def read_raw(path: Path, options: ReadOptions) -> Contents:
    if options.layout is None:
        raise MissingOptionError(
            f"{path} has no .hea header beside it, so its layout is unknown. "
            f"Give it, such as {_EXAMPLE}.",
            "layout",
            "How are its samples stored? For example: int16,channels=2,gain=0.001",
        )
    layout = parse_layout(options.layout)
    require_channels(path, layout.channels)
    if options.rate_hz is None:
        raise missing_rate(path)
    if layout.offset >= path.stat().st_size:
        raise MuaptError(f"{path} ends before byte {layout.offset:,}. Lower --layout's offset.")
    packed = layout.type == "int24"
    item = np.dtype((np.uint8, (1, 3))) if packed else np.dtype(layout.type)
    values, spare = map_items(path, item.newbyteorder(layout.order), layout.offset)
    samples, extra = divmod(len(values), layout.channels)
    if not samples or (layout.planar and (spare or extra)):
        raise MuaptError(
            f"{path} does not divide into {layout.channels} channels of {layout.type}. "
            "Check --layout, or copy the file again if it is cut off."
        )
    if packed and layout.order == ">":
        values = values[..., ::-1]
    gain, unit = (1.0, "") if layout.gain is None else (layout.gain, "mV")
    ends = None if packed else ends_of(item, gain, -gain * layout.zero)
    signals = []
    for index in range(layout.channels):
        stored = values[index * samples :] if layout.planar else values[index :: layout.channels]
        read = scaled(stored, gain, -gain * layout.zero, from_int24 if packed else np.ravel)
        signals.append(
            Signal("", unit, options.rate_hz, samples, read, clips_at=ends, unit_from="--layout")
        )
    warning = f"{cut_off(path, samples / options.rate_hz)} If it is whole, --layout is wrong."
    return Contents(tuple(signals), (path,), (warning,) if spare or extra else ())
