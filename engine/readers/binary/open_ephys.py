"""Open Ephys's binary format. An experiment is one recording, with gaps between its parts."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...model import Event, MissingOptionError, MuaptError
from ..contents import HEADER, Contents, Signal
from ..decoding import listing, printable
from ..errors import cut_off, damaged, parsing
from ..limits import require_channels
from ..options import ReadOptions
from .stored_samples import Piece, Run, ends_of, joined, map_items, runs_of, scaled

_ANY_CASE = "".join(f"[{letter}{letter.upper()}]" for letter in "structure.oebin")
_DATA = "continuous.dat"
_MAX_STRUCTURE_BYTES = 1 << 24
_COARSEST_VOLTS = 1e-3  # a step of an input that is finer than this is in volts, whatever its label
AUXILIARY = re.compile(r"ADC|AUX|SYNC|^AI\d")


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
    if path.name == _DATA and len(folders := path.absolute().parents) > 2:
        return next(folders[2].glob(_ANY_CASE), None)
    return path if path.suffix.lower() == ".oebin" else None


def read_open_ephys(path: Path, options: ReadOptions) -> Contents:
    structures = _chosen(path, options.variable)
    streams: dict[str, list[_Stream]] = defaultdict(list)
    warnings: list[str] = []
    events: list[Event] = []
    for structure in structures:
        if structure.stat().st_size > _MAX_STRUCTURE_BYTES:
            raise damaged(structure, "is too large to describe a recording")
        with parsing(structure):
            described = json.loads(structure.read_bytes())
            for name, stream in _streams(structure, described, warnings).items():
                streams[name].append(stream)
            for entry in described.get("events", ()):
                events += _events(structure.with_name("events"), entry, warnings)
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
    return Contents(
        tuple(signals), (structures[0], *data), tuple(warnings), next(own), tuple(events)
    )


def _structures(folder: Path) -> list[Path]:
    levels = ("", "*/", "*/[rR]ecording*/", "Record*/*/*/")
    return next(filter(None, (sorted(folder.glob(level + _ANY_CASE)) for level in levels)), [])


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


def _streams(structure: Path, described: Any, warnings: list[str]) -> dict[str, _Stream]:
    folder = structure.with_name("continuous")
    if not folder.is_dir():
        raise MuaptError(f"{structure} needs the folder 'continuous'. Put it beside it.")
    streams = {}
    for entry in described.get("continuous", ()):
        name = Path(entry["folder_name"]).name
        if (folder / name).is_dir():
            streams[name] = _stream(folder / name, entry, warnings)
        else:
            warnings.append(
                f"The stream {printable(name)} is left out, as {folder} has no folder of exactly "
                "that name. Copy or rename it to read it too."
            )
    if not streams:
        raise damaged(structure, "has no continuous signals")
    return streams


def _events(folder: Path, entry: Any, warnings: list[str]) -> list[Event]:
    """Return a channel's messages, or the rising edges of its TTL lines by their numbers."""

    def load(*names: str) -> Any:  # the later names are those before release 0.6
        paths = (folder / entry["folder_name"] / f"{name}.npy" for name in names)
        return next((np.load(path) for path in paths if path.exists()), None)

    try:
        stamps, texts = load("sample_numbers", "timestamps"), load("text")
        if texts is None:
            states = load("states", "channel_states")
            if states is None:
                return []
            stamps, texts = stamps[states > 0], states[states > 0].astype(bytes)
        labels = [text.decode(errors="replace") for text in texts.tolist()]
        times_s, name = (stamps / float(entry["sample_rate"])).tolist(), str(entry["channel_name"])
        return [Event(at, label, name) for at, label in zip(times_s, labels, strict=True)]
    except (ValueError, TypeError, LookupError, EOFError):  # the signal is of use without them
        warnings.append(f"Some events in {folder} are damaged, and are left out.")
        return []


def _stream(folder: Path, entry: dict[str, Any], warnings: list[str]) -> _Stream:
    file, rate_hz = folder / _DATA, float(entry["sample_rate"])
    require_channels(file, len(entry["channels"]))
    if not 0 < rate_hz < np.inf:
        raise damaged(file, "has no sampling rate")
    channels = [
        {"name": str(c["channel_name"]), "unit": str(c["units"]), "gain": float(c["bit_volts"])}
        for c in entry["channels"]
    ]
    table, spare = map_items(file, ("<i2", (len(channels),)))
    clock = folder / "sample_numbers.npy"  # before release 0.6, the timestamps counted samples
    if not clock.exists() and not (clock := folder / "timestamps.npy").exists():
        raise damaged(folder, "lacks its sample numbers")
    stamps = np.load(clock, mmap_mode="r")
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
        role = "auxiliary" if AUXILIARY.search(name) else ""
        unit, unit_from = channel["unit"], HEADER
        if not unit or ("AUX" in name and unit == "mV" and channel["gain"] < _COARSEST_VOLTS):
            unit, unit_from = "V" if role else "uV", "the format"
        more = {
            "start_s": pieces[0].place / rate_hz,
            "clips_at": ends_of(np.int16, channel["gain"]),
        }
        yield joined(
            path, pieces, prefix + name, unit, rate_hz, role=role, unit_from=unit_from, **more
        )
