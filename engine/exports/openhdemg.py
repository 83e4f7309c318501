"""openhdemg's file: a gzipped JSON object, each of whose values is JSON in a string.

Three of its tables have a row for each sample, so they are written a block at a time.
"""

import gzip
import json
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..analysis.signal.samples import channel_at
from ..model import Channel
from .snapshot import Snapshot
from .text import one_line

_BLOCK_SAMPLES = 1 << 15
_DECIMALS = 6  # of a mV: far below any amplifier's noise
_COMPRESSION = 2  # higher levels take several times as long, for a little less


def write_openhdemg(snapshot: Snapshot, path: Path) -> None:
    recording, force = snapshot.recording, snapshot.recording.force
    pulses = [
        np.unique(snapshot.samples_at(snapshot.decomposition.train(u.id))) for u in snapshot.units
    ]

    def emg(start: int, stop: int) -> str:
        return _number_rows(recording.read_emg(start, stop).T)

    def binary(start: int, stop: int) -> str:
        row = np.frombuffer(f"[{','.join('0' * len(pulses))}],".encode(), np.uint8)
        rows = np.tile(row, (stop - start, 1))
        for column, samples in enumerate(pulses):
            first, last = np.searchsorted(samples, (start, stop))
            rows[samples[first:last] - start, 1 + 2 * column] = ord("1")
        return rows.tobytes()[:-1].decode()

    small = _small_values(snapshot) | {"MUPULSES": [samples.tolist() for samples in pulses]}
    long = {
        "RAW_SIGNAL": (len(recording.emg_channels), emg),
        "BINARY_MUS_FIRING": (len(pulses), binary),
    }
    if force:
        if "%" not in force.unit:
            snapshot.warnings.append(
                f"openhdemg takes the force for %MVC, but its unit is {force.unit or 'unknown'}. "
                "For thresholds in %MVC, export with --force-max."
            )
        long["REF_SIGNAL"] = 1, partial(_force_rows, force, snapshot.rate_hz)
    else:
        small["REF_SIGNAL"] = _table([0], [])
    with path.open("wb") as plain, gzip.GzipFile("", "wb", _COMPRESSION, plain, 0) as file:
        file.write(json.dumps({k: json.dumps(v) for k, v in small.items()})[:-1].encode())
        for done, (key, (columns, rows)) in enumerate(long.items()):
            file.write(f', "{key}": "'.encode())
            for share, text in _long_table(snapshot.samples, columns, rows):
                snapshot.progress((done + share) / len(long))
                file.write(text.replace('"', '\\"').encode())
            file.write(b'"')
        file.write(b"}")


def _force_rows(force: Channel, rate_hz: float, start: int, stop: int) -> str:
    return _number_rows(channel_at(force, np.arange(start, stop) / rate_hz)[:, None])


def _small_values(snapshot: Snapshot) -> dict[str, object]:
    from ..analysis.accuracy.estimate import estimate  # slow to import

    qualities = estimate(snapshot.decomposition).units
    accuracies = [qualities[unit.id].accuracy for unit in snapshot.units]
    extras: list[Sequence[object]] = [
        *(["unit", index, unit.id, None, unit.name] for index, unit in enumerate(snapshot.units)),
        *(["note", None, None, note.time_s, note.text] for note in snapshot.notes),
    ]
    if force := snapshot.recording.force:
        extras.append(["force_unit", None, None, None, force.unit])
    return {
        "SOURCE": "CUSTOMCSV",
        "FILENAME": one_line(snapshot.name),
        "FSAMP": snapshot.rate_hz,
        "IED": 0.0,  # a needle is no grid
        "EMG_LENGTH": snapshot.samples,
        "NUMBER_OF_MUS": len(snapshot.units),
        "ACCURACY": _table([0], [[accuracy or 0.0] for accuracy in accuracies]),
        "IPTS": _table(range(len(snapshot.units)), []),  # template matching has no source signals
        "EXTRAS": _table(["kind", "mu", "unit", "seconds", "text"], extras),
        "PROVENANCE": snapshot.provenance,
    }


def _table(columns: Sequence[object], rows: Sequence[Sequence[object]]) -> dict[str, object]:
    """Return pandas' `split` layout."""
    return {"columns": list(columns), "index": list(range(len(rows))), "data": rows}


def _long_table(
    samples: int, columns: int, rows: Callable[[int, int], str]
) -> Iterator[tuple[float, str]]:
    """Yield the `split` layout in pieces, each with the share that is done."""
    blocks = [(at, min(at + _BLOCK_SAMPLES, samples)) for at in range(0, samples, _BLOCK_SAMPLES)]
    yield 0, f'{{"columns":{list(range(columns))},"index":['
    for start, stop in blocks:
        yield start / samples / 3, "," * (start > 0) + ",".join(map(str, range(start, stop)))
    yield 1 / 3, '],"data":['
    for start, stop in blocks:
        yield (1 + 2 * start / samples) / 3, "," * (start > 0) + rows(start, stop)
    yield 1, "]}"


def _number_rows(values: NDArray[np.floating[Any]]) -> str:
    known = np.where(np.isfinite(values), values, np.nan).astype(float).round(_DECIMALS)
    return json.dumps(known.tolist(), separators=(",", ":"))[1:-1].replace("NaN", "null")
