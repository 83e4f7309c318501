"""Records with a reference: public ones beside the checkout, and generated ones in a cache."""

import argparse
import hashlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from muapt.engine import MuaptError, read_recording
from muapt.engine.readers.annotations.annotation import Annotation
from muapt.engine.readers.annotations.formats import read_annotation

from . import simulated_sets
from .output import note
from .processes import run_python

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
GENERATOR = SHARED / "bench" / "synth.py"
CACHE = ROOT / "build" / "records"
REAL_SETS = {"R00108": "emglab/R00108.eaf", "mixtures": "mixtures/*.truth.csv"}  # the references


@dataclass(frozen=True)
class Record:
    set_name: str
    reference_path: Path

    @property
    def header(self) -> Path:
        return self.reference_path.with_name(self.reference_path.name.partition(".")[0] + ".hea")

    @property
    def lists_every_unit(self) -> bool:
        """False for a real record, whose reference lacks some units."""
        return self.set_name not in REAL_SETS

    @cached_property
    def reference(self) -> Annotation:
        return read_annotation(self.reference_path)

    @cached_property
    def duration_s(self) -> float:
        return read_recording(self.header).duration_s


def add_record_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sets", nargs="+", choices=[*REAL_SETS, *simulated_sets.SCENARIOS])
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
        elif paths := sorted((SHARED / "data").glob(REAL_SETS[name])):
            records += [Record(name, path) for path in paths]
        else:
            raise MuaptError(f"The set {name} needs {SHARED / 'data'}. Leave it out of --sets.")
    return records


def generated(name: str, seed: int, duration_s: float | None, *, own: bool) -> Record:
    """Return a record, cached by the generator's code. A child makes it, to save memory here."""
    simulator = [
        Path(simulated_sets.__file__),
        *sorted((ROOT / "engine" / "simulation").glob("*.py")),
    ]
    code = b"".join(path.read_bytes() for path in (simulator if own else [GENERATOR]))
    length = [f"{duration_s:g}"] if duration_s else []
    folder = CACHE / hashlib.sha256(code).hexdigest()[:10] / "-".join([name, str(seed), *length])
    if not folder.exists():
        note(f"generating {folder.name}")
        partial = folder.with_name(folder.name + ".partial")
        partial.mkdir(parents=True, exist_ok=True)
        program = ["-m", simulated_sets.__name__] if own else [GENERATOR]
        run_python(*program, name, seed, partial, *length)
        partial.rename(folder)
    return Record(name, folder / f"{name}-{seed}.truth.csv")
