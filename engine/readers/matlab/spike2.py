"""Spike2's export to MATLAB."""

from pathlib import Path

from ..binary.named_arrays import Variables, columns, rate_from
from ..binary.stored_samples import Piece, calibrated, joined
from ..binary.time_vector import timing_of
from ..contents import Contents, Signal
from ..options import ReadOptions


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
        read = calibrated(read, 0, number("scale", 1.0), number("offset", 0.0))
    rate_hz, start_s = rate_from(number("interval", 0.0)), number("start", 0.0)
    samples, times = values.samples, variables.get(f"{name}.times")
    if times and times.samples == samples > 1:  # only they show where sampling paused
        _, _, runs = timing_of(path, columns(path, times)[0], samples, rate_hz, "s")
        samples, read = joined(path, [Piece(at, n, read, first) for first, n, at in runs], rate_hz)
    return Signal(text("title") or name, text("units"), rate_hz, samples, read, start_s)
