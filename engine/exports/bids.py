"""Firings as a BIDS events table, and the JSON sidecar that describes it."""

import json
from contextlib import suppress
from pathlib import Path

from .snapshot import Snapshot
from .tables import Rows, each_firing
from .text import one_line, text_cell

EVENT_TYPE = "motor-unit-spike"
_GZIP = b"\x1f\x8b"


def event_rows(snapshot: Snapshot) -> Rows:
    names = {unit.id: text_cell(unit.name) for unit in snapshot.units if unit.name}
    heading = ["onset", "duration", "sample", "unit_id", "event_type", "confidence"]
    yield heading + ["unit_name"] * bool(names)
    samples = snapshot.stored_samples_at(snapshot.firings.time_s)
    for sample, (time_s, unit, confidence, _) in zip(samples, each_firing(snapshot), strict=True):
        row = [f"{time_s:.7f}", "0", str(sample), str(unit), EVENT_TYPE, f"{confidence:.4f}"]
        yield [*row, names.get(unit, "n/a")] if names else row


def sidecar_of(table: Path) -> Path:
    """Return `stem.json`, as BIDS asks, or `name.tsv.json` if an openhdemg file has that name."""
    usual = table.with_suffix(".json")
    with suppress(OSError):
        if usual.is_file():
            with usual.open("rb") as file:
                if file.read(len(_GZIP)) == _GZIP:
                    return table.with_name(f"{table.name}.json")
    return usual


def write_sidecar(snapshot: Snapshot, path: Path) -> None:
    levels = {str(unit.id): one_line(unit.name) or f"MU {unit.id}" for unit in snapshot.units}
    sidecar = {
        "onset": {"Description": "From the first EMG sample to the firing", "Units": "s"},
        "duration": {"Description": "Always 0: a firing is an instant", "Units": "s"},
        "sample": {"Description": "The nearest of the recording's stored samples, from 0"},
        "unit_id": {"Description": "The motor unit's number in muapt", "Levels": levels},
        "event_type": {
            "Description": "The kind of event",
            "Levels": {EVENT_TYPE: "One firing of a motor unit"},
        },
        "confidence": {"Description": "The estimated probability that the firing is right"},
        "Recording": one_line(snapshot.name),
        "SamplingFrequency": snapshot.rate_hz,
        "Notes": [{"onset": note.time_s, "text": note.text} for note in snapshot.notes],
        "Provenance": snapshot.provenance,
    }
    if any(unit.name for unit in snapshot.units):
        sidecar["unit_name"] = {"Description": "The name that the operator gave the unit"}
    path.write_text(json.dumps(sidecar, indent=2) + "\n", "ascii")
