"""Open Ephys's binary format. An experiment is one recording, with gaps between its parts."""

import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model import MissingOptionError, MuaptError
from ...model.extras import require
from ..contents import Contents, Signal
from ..decoding import listing, printable
from ..errors import cut_off, damaged, parsing
from ..limits import require_channels
from ..options import ReadOptions
from .stored_samples import Piece, Run, ends_of, joined, map_items, runs_of, scaled

_STRUCTURE = "structure.oebin"
_MAX_STRUCTURE_BYTES = 1 << 24
_AUXILIARY = re.compile(r"ADC|AUX|SYNC|^AI\d")


class _Stream(NamedTuple):
    """One stream of one of the experiment's recordings."""

    file: Path
    rate_hz: float
    channels: list[dict[str, Any]]
    table: NDArray[np.int16]  # by (sample, channel)
    runs: list[Run]


def find_open_ephys(path: Path) -> Path | None:
    if path.is_dir():
        return path if _structures(path) else None
    return path if path.suffix.lower() == ".oebin" else None


def read_open_ephys(path: Path, options: ReadOptions) -> Contents:
    structures = _chosen(path, options.variable)
    streams: dict[str, list[_Stream]] = defaultdict(list)
    warnings: list[str] = []
    for structure in structures:
        with parsing(structure):
            for name, stream in _streams(structure, warnings).items():
                streams[name].append(stream)
    signals = [
        signal
        for name, parts in streams.items()
        for signal in _signals(path, parts, f"{name} " if len(streams) > 1 else "")
    ]
    if len(structures) > 1:
        warnings.append(
            f"The experiment's {len(structures)} recordings are read as one, with gaps between. "
            f"To read one alone, give --variable {printable(structures[-1].parent.name)}."
        )
    data = [part.file for parts in streams.values() for part in parts]
    folders = [folder.name for folder in structures[0].parents]
    own = (n for n in folders if not re.fullmatch(r"(recording|experiment|Record Node )\d+", n))
    return Contents(tuple(signals), (structures[0], *data), tuple(warnings), name=next(own))


def _structures(folder: Path) -> list[Path]:
    pattern = "".join(f"[{letter}{letter.upper()}]" for letter in _STRUCTURE)
    levels = ("", "*/", "*/[rR]ecording*/", "Record*/*/*/")
    return next(filter(None, (sorted(folder.glob(level + pattern)) for level in levels)), [])


def _chosen(path: Path, wanted: str | None) -> list[Path]:
    """Return the structure files of one experiment in order; any of them leads to the same."""
    path = path.absolute()
    firsts = _structures(path) if path.is_dir() else [path]
    found = {structure for first in firsts for structure in _same_experiment(first)}
    if wanted is not None:
        found = {s for s in found if f"/{wanted.strip('/')}/" in s.as_posix()}
        if not found:
            raise MuaptError(
                f"{path} has no folder {wanted!r}. Give --variable an experiment or a recording, "
                "such as experiment1/recording2."
            )
    groups = {_same_experiment(structure)[0]: structure.parent for structure in found}
    if len(groups) > 1:
        folders = (f.parent if _number(f) else f for f in groups.values())
        choices = sorted(folder.relative_to(path).as_posix() for folder in folders)
        raise MissingOptionError(
            f"{path} holds {len(choices)} experiments. Choose one with --variable: "
            f"{listing(choices)}.",
            "variable",
            "Which experiment holds the EMG?",
            tuple(choices),
        )
    return sorted(found, key=lambda structure: _number(structure.parent))


def _same_experiment(structure: Path) -> list[Path]:
    """Return the structure files of all recordings on this one's clock."""
    if not _number(structure.parent):
        return [structure]
    siblings = structure.parent.parent.glob(f"*/{structure.name}")
    return sorted(sibling for sibling in siblings if _number(sibling.parent)) or [structure]


def _number(folder: Path) -> int:
    match = re.fullmatch(r"recording(\d+)", folder.name)
    return int(match[1]) if match else 0


def _streams(structure: Path, warnings: list[str]) -> dict[str, _Stream]:
    if structure.stat().st_size > _MAX_STRUCTURE_BYTES:
        raise damaged(structure, "is too large to describe a recording")
    neo = require("neo.rawio.openephysbinaryrawio", "neo", "An Open Ephys recording")
    folder = structure.with_name("continuous")
    if not folder.is_dir():
        raise MuaptError(f"{structure} needs the folder 'continuous'. Put it beside it.")
    # neo insists on the folders' original names, and fails on events that are of no use here.
    with TemporaryDirectory() as stage:
        view = Path(stage, "experiment1", "recording1")
        view.mkdir(parents=True)
        (view / _STRUCTURE).symlink_to(structure)
        (view / folder.name).symlink_to(folder)
        try:
            entries = neo.explore_folder(stage)[1][0][0].get("continuous", {})
        except FileNotFoundError as error:
            missing = Path(error.filename).parent.name
            raise damaged(structure, f"lacks the sample numbers of {missing}") from error
    if not entries:
        raise damaged(structure, "has no continuous signals")
    return {
        name: _stream(folder / entry["folder_name"], entry, warnings)
        for name, entry in entries.items()
    }


def _stream(folder: Path, entry: dict[str, Any], warnings: list[str]) -> _Stream:
    file, rate_hz = folder / "continuous.dat", float(entry["sample_rate"])
    require_channels(file, len(entry["channels"]))
    if not 0 < rate_hz < np.inf:
        raise damaged(file, "has no sampling rate")
    channels = [
        {"name": str(c["channel_name"]), "unit": str(c["units"]), "gain": float(c["bit_volts"])}
        for c in entry["channels"]
    ]
    table, spare = map_items(file, ("<i2", (len(channels),)))
    clock = folder / "sample_numbers.npy"  # before release 0.6, the timestamps counted samples
    stamps = np.load(clock if clock.exists() else folder / "timestamps.npy", mmap_mode="r")
    if spare or len(table) < len(stamps):
        warnings.append(cut_off(file, len(table) / rate_hz))
    stamped = min(len(table), len(stamps))  # a crash leaves the stamps' header behind the data
    runs = runs_of(file, lambda index: int(stamps[index]), stamped) if stamped else [(0, 0, 0)]
    first, _, place = runs.pop()
    return _Stream(file, rate_hz, channels, table, [*runs, (first, len(table) - first, place)])


def _signals(path: Path, parts: list[_Stream], prefix: str) -> Iterator[Signal]:
    rate_hz, channels = parts[0].rate_hz, parts[0].channels
    if any((part.rate_hz, part.channels) != (rate_hz, channels) for part in parts):
        raise MuaptError(
            f"The recordings of {path} differ in rate or channels. "
            "Choose one, such as --variable recording1."
        )
    for index, channel in enumerate(channels):
        name = channel["name"]
        pieces = [
            Piece(place, count, scaled(part.table[:, index], channel["gain"]), first)
            for part in parts
            for first, count, place in part.runs
        ]
        auxiliary = _AUXILIARY.search(name) is not None
        unit = channel["unit"] or ("V" if auxiliary else "uV")
        stored = *joined(path, pieces, rate_hz), pieces[0].place / rate_hz
        ends = ends_of(np.int16, channel["gain"])
        yield Signal(prefix + name, unit, rate_hz, *stored, ends, auxiliary)
