"""An NWB file: a Units table, with the EMG, the force and the events beside it."""

import uuid
import warnings
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from io import FileIO
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model import Channel
from ..model.extras import require
from ..model.stretches import outside
from ..release import VERSION
from .provenance import as_text
from .snapshot import Snapshot
from .text import one_line

_MAKER = "muapt"
_BLOCK_VALUES = 1 << 20
_CHUNK_SAMPLES = 1 << 15


class _PatientFile(FileIO):
    """Keeps a failed write from HDF5, which could then not close the file and would crash later."""

    _failure: OSError | None = None

    def write(self, data: Any) -> int:
        rest = whole = memoryview(data).cast("B")
        try:
            while rest:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self._failure = self._failure or OSError(*error.args)
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self._failure = self._failure or OSError(*error.args)
            return size or 0

    def __exit__(self, *raised: Any) -> None:
        super().__exit__(*raised)
        self.raise_failure()  # in place of any error that it led to

    def raise_failure(self) -> None:
        if self._failure:
            raise self._failure


def write_nwb(snapshot: Snapshot, path: Path, *, with_signals: bool) -> None:
    pynwb = require("pynwb", "nwb", "An NWB export")
    file = pynwb.NWBFile(
        session_description=f"Motor unit firings of {one_line(snapshot.name)}. The start time is "
        "that of this export, as the recording's is not known.",
        identifier=str(uuid.uuid4()),
        session_start_time=datetime.now(UTC),
        was_generated_by=[[_MAKER, VERSION]],
        notes=as_text(snapshot.provenance),
    )
    if snapshot.units:
        file.units = _units(pynwb, snapshot)
    _add_marks(pynwb, file, "notes", [(note.time_s, note.text) for note in snapshot.notes])
    unfilled = _add_signals(pynwb, file, snapshot) if with_signals else []
    h5py = require("h5py", "nwb")
    with _PatientFile(path, "w+") as raw, h5py.File(raw, "w") as hdf, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The file path provided: None")  # from pynwb 3
        io = pynwb.NWBHDF5IO(file=hdf, mode="w")
        io.write(file)
        for done, (data, channels) in enumerate(unfilled):
            for start, block in _blocks(channels):
                raw.raise_failure()
                snapshot.progress((done + start / channels[0].samples) / len(unfilled))
                data.dataset[start : start + len(block)] = block.reshape(
                    -1, *data.dataset.shape[1:]
                )


def is_export(path: Path) -> bool:
    """Say whether muapt wrote an NWB file."""
    with suppress(Exception), require("h5py", "nwb").File(path, "r", locking=False) as file:
        return bool(file["general/was_generated_by"].asstr()[0, 0] == _MAKER)
    return False  # its reader will say what is wrong with it


def _units(pynwb: Any, snapshot: Snapshot) -> Any:
    from ..analysis.accuracy.estimate import estimate  # slow to import

    table = pynwb.misc.Units(
        name="units",
        description="Motor units. Their mean waveforms are muapt's filtered templates.",
        waveform_rate=float(snapshot.rate_hz),
        resolution=1 / snapshot.rate_hz,
    )
    table.add_column("unit_name", "The name that the operator gave the unit")
    table.add_column("estimated_accuracy", "muapt's own estimate, from 0 to 1")
    table.add_column(
        "confidence", "The estimated probability that each firing is right", index=True
    )
    qualities = estimate(snapshot.decomposition).units
    for unit, wave_mv in zip(snapshot.units, snapshot.typical_waves(), strict=True):
        firings = snapshot.firings.of_unit(unit.id)
        accuracy = qualities[unit.id].accuracy
        table.add_unit(
            id=unit.id,
            spike_times=firings.time_s,
            obs_intervals=list(
                map(list, outside(snapshot.decomposition.excluded_s, *snapshot.range_s))
            )
            or [[0.0, 0.0]],
            waveform_mean=wave_mv.T / 1000,
            unit_name=one_line(unit.name),
            estimated_accuracy=np.nan if accuracy is None else accuracy,
            confidence=firings.confidence,
        )
    for name in ("spike_times", "confidence") if not len(snapshot.firings) else ():
        table[name].target.transform(lambda _: np.empty(0))  # an empty list has no type to write
    return table


def _add_signals(pynwb: Any, file: Any, snapshot: Snapshot) -> list[tuple[Any, list[Channel]]]:
    """Add the EMG, force and events, and return the empty datasets with the channels for each."""
    recording = snapshot.recording
    emg = list(recording.emg_channels)
    device = file.create_device(name="amplifier", description="Not known to muapt")
    group = file.create_electrode_group(
        "electrode", "An intramuscular electrode", "unknown", device
    )
    file.add_electrode_column("label", "The channel's name in the recording")
    for channel in emg:
        file.add_electrode(group=group, location="unknown", label=one_line(channel.name))
    unfilled = [(_empty(pynwb, recording.samples, len(emg)), emg)]
    known = "" if recording.unit_known else " The recording gave no unit, so mV was assumed."
    series = pynwb.ecephys.ElectricalSeries(
        name="EMG",
        description=f"As recorded, with NaN for missing samples.{known}",
        data=unfilled[0][0],
        electrodes=file.create_electrode_table_region(list(range(len(emg))), "The EMG channels"),
        rate=float(recording.rate_hz),
        conversion=1e-3,
    )
    file.add_acquisition(series)
    if (force := recording.force) and force.samples:
        unfilled.append((_empty(pynwb, force.samples), [force]))
        series = pynwb.TimeSeries(
            name="force",
            description=one_line(force.name),
            data=unfilled[1][0],
            unit=one_line(force.unit) or "unknown",
            rate=float(force.rate_hz),
            starting_time=float(force.start_s),
        )
        file.add_acquisition(series)
    marks = [(e.time_s, ": ".join(filter(None, (e.channel, e.label)))) for e in recording.events]
    _add_marks(pynwb, file, "events", marks)
    return unfilled


def _add_marks(pynwb: Any, file: Any, name: str, marks: list[tuple[float, str]]) -> None:
    """Add timed texts as intervals of no length, which every version of NWB 2 can hold."""
    if marks:
        table = file.create_time_intervals(name, f"The {name}, each at one instant")
        table.add_column("annotation", "Its text")
        for time_s, text in sorted(marks):
            table.add_row(
                start_time=float(time_s), stop_time=float(time_s), annotation=one_line(text)
            )


def _empty(pynwb: Any, samples: int, *channels: int) -> Any:
    chunks = min(samples, _CHUNK_SAMPLES), *(1 for _ in channels)
    shape = samples, *channels
    return pynwb.H5DataIO(shape=shape, dtype=np.dtype("f4"), chunks=chunks, compression="gzip")


def _blocks(channels: list[Channel]) -> Iterator[tuple[int, NDArray[Any]]]:
    """Yield the samples by (sample, channel), a block at a time, each with its start."""
    step = max(_BLOCK_VALUES // len(channels) // _CHUNK_SAMPLES, 1) * _CHUNK_SAMPLES
    for start in range(0, channels[0].samples, step):
        yield start, np.column_stack([channel.read(start, start + step) for channel in channels])
