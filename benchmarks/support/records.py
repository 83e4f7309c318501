"""Records with a reference: public ones beside the checkout, and generated ones in a cache."""

import argparse
import csv
import hashlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from muapt.engine import MuaptError, read_recording
from muapt.engine.model import Times
from muapt.engine.readers.annotations.annotation import Annotation
from muapt.engine.readers.annotations.formats import read_annotation
from muapt.engine.simulation.mishaps import ARTEFACTS

from . import resized_array, simulated_sets
from .output import note
from .processes import run_python

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
GENERATOR = SHARED / "bench" / "synth.py"
DISTURBER, HYBRID = (SHARED / "bench" / name for name in ("disturb.py", "hybrid.py"))
CACHE = ROOT / "build" / "records"
REAL_SETS = {"R00108": "emglab/R00108.eaf", "mixtures": "mixtures/*.truth.csv"}  # the references


@dataclass(frozen=True)
class Record:
    set_name: str
    reference_path: Path
    lists_every_unit: bool = True  # a real record's reference lacks some units

    @property
    def header(self) -> Path:
        return self.reference_path.with_name(self.reference_path.name.partition(".")[0] + ".hea")

    @cached_property
    def reference(self) -> Annotation:
        """The reference's units, without its rows of artefacts."""
        whole = read_annotation(self.reference_path)
        marked = {row["unit"] for row in self._artefact_rows}
        labels = {unit: label for unit, label in whole.labels.items() if label not in marked}
        firings = whole.firings[np.isin(whole.firings.unit, list(labels))]
        return replace(whole, firings=firings, labels=labels)

    @cached_property
    def artefacts_s(self) -> Times:
        return np.sort([float(row["time_s"]) for row in self._artefact_rows])

    @cached_property
    def _artefact_rows(self) -> list[dict[str, str]]:
        """The rows that the truth marks with `scored` -1, or that the simulator lists apart."""
        rows = []
        for path in self.header.with_suffix(".truth.csv"), self.header.with_suffix(".mishaps.csv"):
            if path.exists():
                rows += csv.DictReader(path.read_text().splitlines())
        own = [row | {"unit": ""} for row in rows if row.get("mishap") in ARTEFACTS]
        return own + [row for row in rows if row.get("scored") == "-1"]

    @cached_property
    def duration_s(self) -> float:
        return read_recording(self.header).duration_s


def add_record_arguments(parser: argparse.ArgumentParser, sets: Iterable[str] = ()) -> None:
    choices = list(sets) or [*REAL_SETS, *simulated_sets.SCENARIOS]
    parser.add_argument("--sets", nargs="+", choices=choices)
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--seconds", type=float, help="the length of generated records")
    parser.add_argument(
        "--simulator",
        action="store_true",
        default=not GENERATOR.exists(),
        help="use the project's simulator even if ../shared is there",
    )


def chosen_records(arguments: argparse.Namespace) -> list[Record]:
    records = []
    real = [] if arguments.simulator else list(REAL_SETS)
    for name in arguments.sets or [*real, *simulated_sets.SCENARIOS]:
        if name not in REAL_SETS:
            for seed in arguments.seeds:
                records.append(generated(name, seed, arguments.seconds, own=arguments.simulator))
        else:
            records += real_records(name)
    return records


def shared_files(name: str, pattern: str) -> list[Path]:
    """Return a set's files in the shared data, or raise `MuaptError` if there is none."""
    if paths := sorted((SHARED / "data").glob(pattern)):
        return paths
    raise MuaptError(f"The set {name} needs {SHARED / 'data'}. Leave it out of --sets.")


def real_records(name: str) -> list[Record]:
    return [Record(name, path, False) for path in shared_files(name, REAL_SETS[name])]


def generated(name: str, seed: int, duration_s: float | None, *, own: bool) -> Record:
    """Return a simulated record, from the project's own simulator or the shared generator."""
    simulator = [
        Path(simulated_sets.__file__),
        *sorted((ROOT / "engine" / "simulation").glob("*.py")),
    ]
    program = ["-m", simulated_sets.__name__] if own else [GENERATOR]
    length = [f"{duration_s:g}"] if duration_s else []
    truth = _cached(
        simulator if own else [GENERATOR],
        "-".join([name, str(seed), *length]),
        lambda folder: run_python(*program, name, seed, folder, *length),
    )
    return Record(name, truth)


def array(channels: int, seed: int, duration_s: float | None) -> Record:
    """Return the shared generator's array with so many channels, and units in proportion."""
    length = [f"{duration_s:g}"] if duration_s else []
    program = "-m", resized_array.__name__, GENERATOR
    truth = _cached(
        [GENERATOR, Path(resized_array.__file__)],
        "-".join([f"array{channels}", str(seed), *length]),
        lambda folder: run_python(*program, channels, seed, folder, *length),
    )
    return Record("array", truth)


def disturbed(condition: str, seed: int, real: Record) -> Record:
    """Return a real record, put through one of a laboratory's mishaps."""
    words = DISTURBER, condition, seed, real.header, real.reference_path
    name = f"{real.header.stem}-{condition}-{seed}"
    truth = _cached([GENERATOR, DISTURBER], name, lambda folder: run_python(*words, folder))
    return Record(condition, truth, False)


def hybrid(name: str, seed: int, duration_s: float | None) -> Record:
    """Return real shapes at given times. Seeds 1 to 3 begin 0, 20 and 40 s into those times."""
    (shapes,) = shared_files(name, f"shapes/{name}.npz")
    span = [str(20 * ((seed - 1) % 3)), *([f"{duration_s:g}"] if duration_s else [])]
    truth = _cached(
        [GENERATOR, HYBRID],
        "-".join([name, str(seed), *span]),
        lambda folder: run_python(HYBRID, shapes, seed, folder, *span),
    )
    return Record(name, truth)


def _cached(code: list[Path], name: str, make: Callable[[Path], object]) -> Path:
    """Return the truth of a record that is made once for this code, by a child, to save memory."""
    if missing := [path for path in code if not path.exists()]:
        raise MuaptError(f"The record {name} needs {missing[0]}. Leave its set out of --sets.")
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in code)).hexdigest()
    folder = CACHE / digest[:10] / name
    if not folder.exists():
        note(f"generating {name}")
        partial = folder.with_name(name + ".partial")
        partial.mkdir(parents=True, exist_ok=True)
        make(partial)
        partial.rename(folder)
    return next(folder.glob("*.truth.csv"))
