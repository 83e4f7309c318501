"""The layouts in which LabChart and Spike2 export to MATLAB."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...model import MissingOptionError, MuaptError
from ..contents import Contents, Signal
from ..damage import damaged
from ..limits import require_channels
from ..options import ReadOptions
from ..stored import Piece, Read, joined
from ..time_vector import timing_of
from ..variables import Variables, columns, rate_from


def read_labchart(
    path: Path, variables: Variables, options: ReadOptions, transposed: bool
) -> Contents | None:
    """All samples are in one vector, which tables by (channel, block) divide."""
    if not {"data", "datastart", "dataend", "samplerate", "titles"} <= variables.keys():
        return None
    titles = variables["titles"].texts()
    require_channels(path, len(titles))

    def table(name: str, default: float = 0.0) -> NDArray[np.float64]:
        if name not in variables:
            return np.full_like(table("datastart"), default)
        return variables[name].numbers().reshape(len(titles), -1, order="F" if transposed else "C")

    block = _block(path, table("datastart").shape[1], options.variable)
    units = variables["unittext"].texts() if "unittext" in variables else []
    data = columns(path, variables["data"])[0]
    signals = []
    for channel, title in enumerate(titles):
        at = channel, block
        first, last = int(table("datastart")[at]), int(table("dataend")[at])
        if first < 1:  # the channel was off
            continue
        rate_hz = float(table("samplerate")[at])
        if not first <= last <= variables["data"].samples or not rate_hz > 0:
            raise damaged(path, f"gives {title!r} samples that it does not hold, or no rate")
        gain, unit = table("scaleunits", 1.0)[at], int(table("unittextmap")[at])
        read = _calibrated(data, first - 1, gain, gain * table("scaleoffset")[at])
        start_s = -float(table("firstsampleoffset")[at]) / rate_hz
        named = units[unit - 1] if 0 < unit <= len(units) else ""
        signals.append(Signal(title, named, rate_hz, last - first + 1, read, start_s))
    return Contents(tuple(signals), (path,))


def _block(path: Path, count: int, wanted: str | None) -> int:
    """Blocks are separate takes, each with its own rates and units."""
    choices = tuple(f"block{number}" for number in range(1, count + 1))
    remedy = f"Choose one with --variable, from block1 to block{count}."
    if wanted is None and count > 1:
        message = f"{path} holds {count} LabChart blocks. {remedy}"
        raise MissingOptionError(message, "variable", "Which block is to be read?", choices)
    name = "block" + (wanted or "1").casefold().removeprefix("block").strip()
    if name not in choices:
        raise MuaptError(f"{path} has no block {wanted!r}. {remedy}")
    return choices.index(name)


def read_spike2_export(path: Path, variables: Variables, options: ReadOptions) -> Contents | None:
    """Each channel is a struct. Those of waveforms have `values` and an `interval`."""
    structs = [name.removesuffix(".values") for name in variables if name.endswith(".values")]
    waves = [
        name
        for name in structs
        if {f"{name}.interval", f"{name}.title"} <= variables.keys()
        and sum(length > 1 for length in variables[f"{name}.values"].shape) == 1
    ]
    if options.variable is not None:
        waves = [name for name in waves if name in options.variable.split(",")]
    if not waves:
        return None
    return Contents(tuple(_spike2_wave(path, variables, name) for name in waves), (path,))


def _spike2_wave(path: Path, variables: Variables, name: str) -> Signal:
    def number(field: str, default: float) -> float:
        array = variables.get(f"{name}.{field}")
        return default if array is None else float(array.numbers()[0])

    def text(field: str) -> str:
        array = variables.get(f"{name}.{field}")
        return "".join(array.texts()) if array else ""

    values = variables[f"{name}.values"]
    read = columns(path, values)[0]
    if values.kind != "f":  # exported as integers, so not yet scaled
        read = _calibrated(read, 0, number("scale", 1.0), number("offset", 0.0))
    rate_hz, start_s = rate_from(number("interval", 0.0)), number("start", 0.0)
    samples, times = values.samples, variables.get(f"{name}.times")
    if times and times.samples == samples > 1:  # only they show where sampling paused
        _, _, runs = timing_of(path, columns(path, times)[0], samples, rate_hz, "s")
        samples, read = joined(path, [Piece(at, n, read, first) for first, n, at in runs], rate_hz)
    return Signal(text("title") or name, text("units"), rate_hz, samples, read, start_s)


def _calibrated(read: Read, first: int, gain: float, offset: float) -> Read:
    return lambda start, stop: read(first + start, first + stop) * gain + offset
