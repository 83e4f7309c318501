"""Files of named arrays: .npz for SpikeInterface, and .mat for MATLAB."""

from collections.abc import Sequence
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model import MuaptError
from .provenance import as_text
from .snapshot import Snapshot
from .text import one_line

_MOST_FORCE_SAMPLES = (2**31 - 1024) // 8  # a variable of a version 5 file holds 2 GiB


def write_npz(snapshot: Snapshot, path: Path) -> None:
    with BytesIO() as file:  # after a failed write, some releases of numpy complain at exit
        np.savez_compressed(
            file,
            unit_ids=np.array([unit.id for unit in snapshot.units], np.int64),
            num_segment=np.array([1], np.int64),
            sampling_frequency=np.array([snapshot.rate_hz], np.float64),
            spike_indexes_seg0=snapshot.stored_samples_at(snapshot.firings.time_s),
            spike_labels_seg0=snapshot.firings.unit.astype(np.int64),
            unit_names=np.array([unit.name for unit in snapshot.units], str),
            note_times_s=np.array([note.time_s for note in snapshot.notes], np.float64),
            note_texts=np.array([note.text for note in snapshot.notes], str),
            provenance=np.array(as_text(snapshot.provenance)),
        )
        path.write_bytes(file.getvalue())


def write_mat(snapshot: Snapshot, path: Path) -> None:
    """Write a version 5 file. Numbers are doubles, as MATLAB's arithmetic on integers rounds."""
    from scipy.io import savemat  # slow to import

    channels, force = snapshot.recording.emg_channels, snapshot.recording.force
    if force and force.samples > _MOST_FORCE_SAMPLES:
        raise MuaptError(
            f"The force of {snapshot.name} has more samples than a .mat file holds. "
            "Export the firings as .csv, which MATLAB's readtable opens."
        )
    trains = [snapshot.firings.of_unit(unit.id) for unit in snapshot.units]
    waves = snapshot.typical_waves()
    waves_mv = np.stack(waves).T.astype(np.float64) if waves else np.zeros((1, len(channels), 0))
    half = len(waves_mv) // 2
    variables = {
        "recording": one_line(snapshot.name),
        "rate_hz": float(snapshot.rate_hz),
        "duration_s": snapshot.duration_s,
        "channel_names": _cells([one_line(channel.name) for channel in channels]),
        "unit_ids": _column([unit.id for unit in snapshot.units]),
        "unit_names": _cells([one_line(unit.name) for unit in snapshot.units]),
        "firing_times_s": _cells([_column(train.time_s) for train in trains]),
        "confidences": _cells([_column(train.confidence) for train in trains]),
        "templates_mv": waves_mv,
        "template_times_ms": _column(1000 * np.arange(-half, half + 1) / snapshot.rate_hz),
        "force": _column(force.read() if force else []),
        "force_rate_hz": _column([force.rate_hz] if force else []),
        "force_start_s": _column([force.start_s] if force else []),
        "force_unit": one_line(force.unit) if force else "",
        "note_times_s": _column([note.time_s for note in snapshot.notes]),
        "note_texts": _cells([one_line(note.text) for note in snapshot.notes]),
        "provenance": as_text(snapshot.provenance),
    }
    with path.open("wb") as file:
        savemat(file, variables, do_compression=True)


def _column(values: Sequence[float] | NDArray[Any]) -> NDArray[np.float64]:
    return np.asarray(values, np.float64).reshape(-1, 1)


def _cells(values: Sequence[object]) -> NDArray[np.object_]:
    return np.fromiter(values, object, len(values)).reshape(-1, 1)
