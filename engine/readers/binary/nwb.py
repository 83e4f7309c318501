"""NWB files, through pynwb. Their samples stay in the file until they are read."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...model import Event, MuaptError
from ...model.extras import require
from ..contents import Contents, Signal
from ..decoding import listing
from ..errors import damaged, parsing, require_signature
from ..limits import require_channels
from ..options import ReadOptions
from .stored_samples import Piece, Read, as_floats, joined
from .time_vector import timing_of

_LEAST_SAMPLES = 32  # a shorter series is no waveform
_NO_UNIT = ("unknown", "n.a.", "n/a", "a.u.")


def read_nwb(path: Path, options: ReadOptions) -> Contents:
    require_signature(path, "an NWB file of version 2", b"\x89HDF")
    pynwb, h5py = (require(name, "nwb", "An NWB file") for name in ("pynwb", "h5py"))
    notes: list[str] = []
    with parsing(path), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of the schema's versions and its best practices
        io = pynwb.NWBHDF5IO(file=h5py.File(path, "r", locking=False), mode="r")
        file = io.read()
        series = [each for each in file.objects.values() if isinstance(each, pynwb.TimeSeries)]
        signals: list[Signal] = []
        for each in _chosen(path, [each for each in series if _is_wave(each)], options.variable):
            try:
                signals += _signals(path, io, each)
            except MuaptError:
                if options.variable or each.neurodata_type == "ElectricalSeries":
                    raise
                notes.append(f"{listing([each.name])} is left out, as its times are uneven.")
            require_channels(path, len(signals))
        events = tuple(_events(file, series))
    return Contents(tuple(signals), (path,), tuple(notes), events=events)


def _is_wave(series: Any) -> bool:
    data = series.data
    other = series.neurodata_type in ("SpikeEventSeries", "IntervalSeries")
    return (
        not other and data.dtype.kind in "iuf" and 0 < data.ndim < 3 and len(data) >= _LEAST_SAMPLES
    )


def _chosen(path: Path, waves: list[Any], wanted: str | None) -> list[Any]:
    """Return the series that are wanted, or else the acquired ones and any that is called EMG."""
    waves = sorted(waves, key=lambda series: series.data.name)
    if not waves:
        raise MuaptError(f"{path} holds no signal. Name a file that has the recorded EMG.")
    if wanted is None:
        raw = [s for s in waves if s.data.name.startswith("/acquisition/")]
        named = [s for s in waves if "emg" in s.data.name.casefold()]
        return raw + named * (not set(named) & set(raw)) or waves
    names = [name.strip() for name in wanted.split(",")]
    if missing := set(names) - {series.name for series in waves}:
        raise MuaptError(
            f"{path} has no series {min(missing)!r}. "
            f"Give --variable some of: {listing(series.name for series in waves)}."
        )
    return [series for series in waves if series.name in names]


def _signals(path: Path, io: Any, series: Any) -> Iterator[Signal]:
    data = series.data
    if data.external or data.is_virtual or not data.id.get_storage_size():
        raise damaged(path, f"does not hold the values of {series.name}")
    count = data.shape[1] if data.ndim > 1 else 1
    require_channels(path, count)
    if series.timestamps is None:
        rate_hz, start_s = float(series.rate), float(series.starting_time)
        runs, origin = [(0, len(data), 0)], "its series"
    else:
        times = _reader(path, io, series.timestamps, 0, 1.0, 0.0)
        (rate_hz, start_s, runs), origin = timing_of(path, times, len(data), None, "s"), "its times"
    own = getattr(series, "channel_conversion", None)
    gains = series.conversion * (np.ones(count) if own is None else own[:].astype(float))
    unit = "" if series.unit.casefold() in _NO_UNIT else series.unit
    more = {"start_s": start_s, "rate_from": origin, "unit_from": "its series"}
    for index in range(count):
        read = _reader(path, io, data, index, float(gains[index]), float(series.offset))
        pieces = [Piece(place, samples, read, first) for first, samples, place in runs]
        name = f"{series.name} {index + 1}" if count > 1 else series.name
        yield joined(path, pieces, name, unit, rate_hz, **more)


def _reader(path: Path, io: Any, data: Any, column: int, gain: float, offset: float) -> Read:
    def read(start: int, stop: int, _open: Any = io) -> NDArray[np.float64]:  # `io` holds the file
        with parsing(path):
            stored = data[start:stop, column] if data.ndim > 1 else data[start:stop]
        return as_floats(stored) * gain + offset

    return read


def _events(file: Any, series: list[Any]) -> Iterator[Event]:
    """Yield the annotations, the rows of event tables, and the starts of trials and epochs."""
    for each in series:
        if each.neurodata_type == "AnnotationSeries":
            for time_s, text in zip(each.timestamps[:].tolist(), each.data[:], strict=True):
                yield Event(time_s, str(text), each.name)
    for tables, column in (
        (file.intervals, "start_time"),
        (getattr(file, "events", None), "timestamp"),
    ):
        for table in (tables or {}).values():
            times_s = table[column].data[:].tolist()
            labels = table["annotation"].data[:] if "annotation" in table else [""] * len(times_s)
            yield from (Event(t, str(x), table.name) for t, x in zip(times_s, labels, strict=True))
