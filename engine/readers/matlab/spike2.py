"""Spike2's export to MATLAB."""

from collections.abc import Iterator
from itertools import chain, repeat
from pathlib import Path

import numpy as np

from ...model import Event
from ..binary.named_arrays import Variables, columns, rate_from
from ..binary.spike2 import marker_label
from ..binary.stored_samples import Piece, calibrated, joined
from ..binary.time_vector import timing_of
from ..contents import Contents, Signal
from ..options import ReadOptions

_JUDGED_SAMPLES = 4096


def read_spike2_export(path: Path, variables: Variables, options: ReadOptions) -> Contents | None:
    """Return the channels that are structs with `values` and an `interval`, or else None."""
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
    signals = tuple(_spike2_wave(path, variables, name) for name in waves)
    events = [event for name in _titled(variables) for event in _events(variables, name)]
    for signal in (signal for signal in signals if signal.role == "digital"):
        bins = np.flatnonzero(signal.read(0, signal.samples) > 0).tolist()
        events += [Event(signal.start_s + at / signal.rate_hz, "", signal.name) for at in bins]
    return Contents(signals, (path,), events=tuple(events))


def _titled(variables: Variables) -> list[str]:
    return [name.removesuffix(".title") for name in variables if name.endswith(".title")]


def _events(variables: Variables, name: str) -> Iterator[Event]:
    """Yield the events of a channel that lists times, with their texts or first codes."""
    times, codes, text = (variables.get(f"{name}.{key}") for key in ("times", "codes", "text"))
    if times is None or (f"{name}.interval" in variables and codes is None):  # a waveform's times
        return
    title, times_s = "".join(variables[f"{name}.title"].texts()), times.numbers().tolist()
    labels = text.texts() if text else []
    if codes and times_s and len(labels) != len(times_s):
        table = np.asarray(codes.load())
        firsts = table[:, 0] if len(table) == len(times_s) else table[0]
        labels = [marker_label(int(code), title) for code in firsts]
    for time_s, label in zip(times_s, chain(labels, repeat("")), strict=False):
        yield Event(time_s, label, title)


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
        read = calibrated(read, 0, number("scale", 1.0), number("offset", 0.0))
    rate_hz, start_s = rate_from(number("interval", 0.0)), number("start", 0.0)
    runs, times = [(0, values.samples, 0)], variables.get(f"{name}.times")
    if times and times.samples == values.samples > 1:  # only they show where sampling paused
        _, _, runs = timing_of(path, columns(path, times)[0], values.samples, rate_hz, "s")
    head = read(0, min(values.samples, _JUDGED_SAMPLES))
    binned = f"{name}.units" not in variables and np.all((head >= 0) & (head % 1 == 0))  # events
    pieces = [Piece(place, count, read, first) for first, count, place in runs]
    described = text("title") or name, text("units"), rate_hz
    return joined(path, pieces, *described, start_s=start_s, role="digital" if binned else "")
