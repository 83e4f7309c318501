"""LabChart's export to MATLAB."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...model import Event
from ..binary.named_arrays import Variables, columns
from ..binary.stored_samples import calibrated
from ..contents import Contents, Signal
from ..errors import choose_variable, damaged
from ..limits import require_channels
from ..options import ReadOptions


def read_labchart(
    path: Path, variables: Variables, options: ReadOptions, transposed: bool
) -> Contents | None:
    """Return one block's channels, or None if the variables are not LabChart's.

    All samples are in one vector, which tables by (channel, block) divide.
    """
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
    if len(units) == 1 < len(units[0]) == table("unittextmap").max():  # version 4 stores so
        units = list(units[0])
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
        read = calibrated(data, first - 1, gain, gain * table("scaleoffset")[at])
        start_s = -float(table("firstsampleoffset")[at]) / rate_hz
        named = units[unit - 1] if 0 < unit <= len(units) else ""
        signals.append(Signal(title, named, rate_hz, last - first + 1, read, start_s))
    events = _comments(variables, titles, block, transposed)
    return Contents(tuple(signals), (path,), events=tuple(events))


def _comments(
    variables: Variables, titles: list[str], block: int, transposed: bool
) -> Iterator[Event]:
    if not {"com", "comtext", "tickrate"} <= variables.keys() or not all(variables["com"].shape):
        return
    texts, tick_hz = variables["comtext"].texts(), variables["tickrate"].numbers()[block]
    rows = variables["com"].numbers().reshape(-1, 5, order="F" if transposed else "C")
    for channel, in_block, tick, _, text in rows.astype(int).tolist():
        if in_block == block + 1 and 0 < text <= len(texts):
            title = titles[channel - 1] if 0 < channel <= len(titles) else "comments"
            yield Event(tick / float(tick_hz), texts[text - 1], title)


def _block(path: Path, count: int, wanted: str | None) -> int:
    """Return the index of the chosen block. Each is a recording with its own rates and units."""
    choices = tuple(f"block{number}" for number in range(1, count + 1))
    name = wanted and "block" + wanted.casefold().removeprefix("block").strip()
    return choices.index(choose_variable(path, "LabChart block", choices, name))
