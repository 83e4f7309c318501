"""Which of a study's files are recordings."""

import os
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from ..exports import provenance
from ..exports.nwb import is_export
from ..model import MuaptError
from ..readers import ReadOptions, read_with_options
from ..readers.decoding import text_lines
from ..readers.errors import unreadable
from ..readers.formats import FORMATS
from ..readers.text.table import TEXT_ENDINGS, find_table
from ..session import is_session

SNIFF_BYTES = 1 << 15  # past any title rows
MIN_NUMERIC_SHARE = 0.5  # of a signal's lines; notes and lists of subjects have fewer

_OPEN_EPHYS = "structure.oebin"
_RAW = (".bin", ".dat", ".raw")
_RESULTS = (".eaf", ".ann", ".json", ".png", ".svg", ".pdf", ".muapt-resume", ".muapt-journal")
_UNIT_COLUMN = re.compile(r'(^|[,;\t])\s*"?unit(_id)?"?\s*([,;\t]|$)', re.IGNORECASE)
_NUMBERS = re.compile(r'(?:[\s\d.,;:|eE+"-]|nan)*', re.IGNORECASE)


def find_recordings(paths: Sequence[Path], options: ReadOptions) -> list[Path]:
    """Return each recording once, by its absolute path.

    A named file is tried unless it is a result, so that a mistake in it is reported. In a folder,
    only what looks like a recording counts.
    """
    found: dict[Path, Path] = {}
    for path in paths:
        if path.is_dir():
            files = [recording_at(file, raw=options.layout is not None) for file in _walk(path)]
        else:
            files = [] if _is_result(path) else [_main_file(path) or path]
        for file in (_first_part(file, options) for file in files if file):
            found.setdefault(file.resolve(), file.parent.resolve() / file.name)
    if options.force_file:
        force = Path(options.force_file)
        found.pop((_main_file(force) or force).resolve(), None)
    if not found:
        where = paths[0] if len(paths) == 1 else "the given paths"
        raise MuaptError(
            f"There is no recording in {where}. Name recordings or their folder; "
            "raw binary also needs --layout."
        )
    return sorted(found.values())


def files_read(paths: Sequence[Path], options: ReadOptions) -> Iterator[Path]:
    """Yield every file that a command may read for these files and folders, as far as is known."""
    yield from (*paths, *([Path(options.force_file)] if options.force_file else []))
    with suppress(MuaptError, OSError):
        for recording in find_recordings(paths, ReadOptions(layout=options.layout)):
            yield recording
            if recording.suffix.lower() not in TEXT_ENDINGS:  # text is slow to read, and one file
                with suppress(MuaptError):
                    found = read_with_options(recording, options)
                    yield from (*found.files, *found.force_files)


def recording_at(path: Path, *, raw: bool = False) -> Path | None:
    """Return the file to open for the recording that `path` belongs to, or None."""
    ending = path.suffix.lower()
    if _is_result(path) or (ending in TEXT_ENDINGS and not _holds_numbers(path)):
        return None
    main = _main_file(path)
    if ending in _RAW and main in (None, path):  # no header claims it
        return path if raw or (find_table(path) and _holds_numbers(path)) else None
    return main


def _walk(folder: Path) -> Iterator[Path]:
    """Yield the files below a folder, except hidden ones. A linked folder is visited once."""

    def refuse(error: OSError) -> None:
        if Path(error.filename).name != "lost+found":
            raise unreadable(folder, error) from error

    seen = {folder.resolve()}
    for parent, folders, files in os.walk(folder, onerror=refuse, followlinks=True):
        if _OPEN_EPHYS in files:  # what lies below it is its data, with times in .npy files
            folders.clear()
            files = [_OPEN_EPHYS]
        real = {Path(parent, name).resolve(): name for name in folders if name[0] != "."}
        folders[:] = sorted(name for place, name in real.items() if place not in seen)
        seen.update(real)
        paths = (Path(parent, name) for name in sorted(files) if name[0] != ".")
        yield from (path for path in paths if path.is_file() or not path.exists())


def _first_part(path: Path, options: ReadOptions) -> Path:
    """Return an Open Ephys experiment's first file, so that it counts once, or else `path`."""
    if path.name == _OPEN_EPHYS:
        with suppress(MuaptError):
            return read_with_options(path, options).files[0]
    return path


def _main_file(path: Path) -> Path | None:
    try:
        return next(filter(None, (format_.find(path) for format_ in FORMATS)), None)
    except (MuaptError, OSError):
        return path  # its worker will say what is wrong


def _is_result(path: Path) -> bool:
    """Return whether the file is a session, an annotation, a truth or an export."""
    ending = path.suffix.lower()
    if (
        ending in (*_RESULTS, provenance.ENDING)
        or ".truth." in path.name.lower()
        or is_session(path)
    ):
        return True
    if ending in TEXT_ENDINGS:
        header = next((line for line in _first_lines(path) if line[0] not in "#%"), "")
        return bool(_UNIT_COLUMN.search(header)) and "_" in header
    if ending == ".npz":
        with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            return "unit_ids.npy" in archive.namelist()
    if ending == ".nwb":
        return is_export(path)
    return ending == ".mat" and "firing_times_s" in _matlab_names(path)


def _matlab_names(path: Path) -> list[str]:
    from scipy.io import whosmat  # slow to import

    with suppress(Exception):  # a damaged file raises anything, and its worker will report it
        return [name for name, *_ in whosmat(path)] if path.is_file() else []
    return []


def _holds_numbers(path: Path) -> bool:
    """Return whether most lines are numbers. An unreadable file counts, so that it is reported."""
    lines = _first_lines(path)
    return sum(bool(_NUMBERS.fullmatch(line)) for line in lines) >= MIN_NUMERIC_SHARE * len(lines)


def _first_lines(path: Path) -> list[str]:
    with suppress(OSError, MuaptError):
        if path.is_file():
            with path.open("rb") as file:
                return [line for line in text_lines(file.read(SNIFF_BYTES)) if line.strip()]
    return []
