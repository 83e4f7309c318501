"""The analogue channels of motion capture's C3D files, which ezc3d loads whole."""

import struct
from collections.abc import Iterator
from itertools import chain, count, repeat, takewhile
from pathlib import Path
from typing import Any

import numpy as np

from ...model import Event, MuaptError
from ...model.extras import require
from ..contents import Contents, Signal
from ..decoding import field_text
from ..errors import cut_off, parsing, require_signature
from ..limits import require_channels, require_size
from ..options import ReadOptions
from ..units import millivolts_per
from .stored_samples import as_floats
from .trial_read import after_trial

_BLOCK_BYTES = 512
_LOADED_RATIO = 16  # ezc3d's objects take about this many times the file's bytes


def read_c3d(path: Path, options: ReadOptions) -> Contents:
    require_signature(path, "a C3D file", b"\x50", offset=1)
    require_size(path, _LOADED_RATIO * path.stat().st_size)
    return after_trial(_load, path)


def _load(path: Path) -> Contents:
    ezc3d = require("ezc3d", "c3d", "A C3D file")
    with parsing(path):
        loaded = ezc3d.c3d(str(path))
        values, header = loaded["data"]["analogs"][0], loaded["header"]
        if not values.size:
            raise MuaptError(f"{path} holds no analogue samples. Export it again with the EMG.")
        require_channels(path, len(values))
        rate_hz = float(f"{header['analogs']['frame_rate']:.7g}")  # it is stored in 32 bits
        start_s = header["analogs"]["first_frame"] / rate_hz
        analog = loaded["parameters"]["ANALOG"]
        texts = (_texts(analog, name) for name in ("LABELS", "UNITS", "DESCRIPTIONS"))
        signals = []
        for row, name, unit, about in zip(values, *texts, strict=False):
            role = "emg" if "emg" in about.casefold() and millivolts_per(unit) else ""
            signals.append(
                Signal.of(name, unit, rate_hz, as_floats(row), start_s=start_s, role=role)
            )
        events = tuple(_events(loaded["parameters"]))
        warnings = tuple(_length_warnings(path, header, values.shape[1], rate_hz))
    return Contents(tuple(signals), (path,), warnings, events=events)


def _texts(group: Any, name: str) -> Iterator[str]:
    """Yield a list's texts, of which those past 255 are in NAME2 and so on, and then blanks."""
    names = takewhile(lambda key: key in group, chain([name], (f"{name}{n}" for n in count(2))))
    for text in (text for key in names for text in group[key]["value"]):
        yield field_text(text.encode(errors="surrogateescape"))
    yield from repeat("")


def _events(parameters: Any) -> Iterator[Event]:
    if "EVENT" in parameters and "TIMES" in (group := parameters["EVENT"]):
        times = np.reshape(group["TIMES"]["value"], (2, -1)).T.tolist()
        texts = _texts(group, "LABELS"), _texts(group, "CONTEXTS")
        for (minutes, seconds), label, context in zip(times, *texts, strict=False):
            yield Event(60 * minutes + seconds, label, context or "events")


def _length_warnings(path: Path, header: Any, samples: int, rate_hz: float) -> Iterator[str]:
    """Yield a warning if the file's own header counts more or fewer frames than it holds."""
    with path.open("rb") as file:
        points, analogs, first, last, scale, block = struct.unpack("<2x4H2xfH", file.read(18))
    per_frame = header["analogs"]["frame_rate"] / header["points"]["frame_rate"]
    if header["rotations"]["size"] or analogs != round(header["analogs"]["size"] * per_frame):
        return  # its frames hold more, or its numbers are not Intel's
    frames, frame_bytes = (
        round(samples / per_frame),
        (4 * points + analogs) * (4 if scale < 0 else 2),
    )
    spare_bytes = path.stat().st_size - (block - 1) * _BLOCK_BYTES - frames * frame_bytes
    if frames < last - first + 1:
        yield cut_off(path, samples / rate_hz)
    elif spare_bytes > _BLOCK_BYTES + frame_bytes:
        yield (
            f"{path.name} holds more than the {samples / rate_hz:,.3f} s that its header counts, "
            "and the rest is left out. Export it again from its source."
        )
