"""LabChart's export to MATLAB."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...model import MissingOptionError, MuaptError
from ..binary.named_arrays import Variables, columns
from ..binary.stored_samples import calibrated
from ..contents import Contents, Signal
from ..errors import damaged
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
    return Contents(tuple(signals), (path,))


def _block(path: Path, count: int, wanted: str | None) -> int:
    """Return the index of the chosen block. Each is a recording with its own rates and units."""
    choices = tuple(f"block{number}" for number in range(1, count + 1))
    remedy = f"Choose one with --variable, from block1 to block{count}."
    if wanted is None and count > 1:
        message = f"{path} holds {count} LabChart blocks. {remedy}"
        raise MissingOptionError(message, "variable", "Which block is to be read?", choices)
    name = "block" + (wanted or "1").casefold().removeprefix("block").strip()
    if name not in choices:
        raise MuaptError(f"{path} has no block {wanted!r}. {remedy}")
    return choices.index(name)
