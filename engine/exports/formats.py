"""The table of formats by file ending, and `export`, which writes a session in one of them."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from ..model import MuaptError, Progress, no_progress
from ..model.extras import require
from ..model.selection import Selection
from .arrays import write_mat, write_npz
from .bids import event_rows, sidecar_of, write_sidecar
from .emglab import ann_rows, write_eaf
from .files import keeping, replacing, require_writable
from .look import FIGURE_ENDINGS, PLAIN, Look
from .measure_names import EXPLAINED_COLUMNS
from .nwb import write_nwb
from .openhdemg import write_openhdemg
from .provenance import recorded_beside
from .snapshot import Snapshot, files_of
from .tables import (
    firing_rows,
    lines_of,
    note_rows,
    rate_rows,
    template_rows,
    unit_rows,
    write_table,
)

if TYPE_CHECKING:  # slow to import
    from ..session import Session

STANDARD_OUTPUT = "-"

Writer: TypeAlias = Callable[[Snapshot, Path], None]
"""It fills a scratch file, which then takes the target's name."""


def _write_figure(what: str, snapshot: Snapshot, path: Path) -> None:
    from .figures import write_figure

    write_figure(what, snapshot, path)


def _write_report(snapshot: Snapshot, path: Path) -> None:
    from .reports.muap_html import write_report

    write_report(snapshot, path)


_TABLES = {
    "firings": firing_rows,
    "templates": template_rows,
    "units": unit_rows,
    "notes": note_rows,
    "rates": rate_rows,
}
_BIDS_TABLES = _TABLES | {"firings": event_rows}
_FIGURES: Mapping[str, Writer] = {
    what: partial(_write_figure, what)
    for what in ("bars", "templates", "raster", "dots", "rates", "force", "signal")
}

# By ending, and then by what the file is to hold. The first is the default.
WRITERS: Mapping[str, Mapping[str, Writer]] = {
    ".csv": {what: partial(write_table, rows, ",") for what, rows in _TABLES.items()},
    ".tsv": {what: partial(write_table, rows, "\t") for what, rows in _BIDS_TABLES.items()},
    ".eaf": {"firings": write_eaf},
    ".ann": {"firings": partial(write_table, ann_rows, " ")},
    ".npz": {"firings": write_npz},
    ".json": {"firings": write_openhdemg},
    ".mat": {"firings": write_mat},
    ".nwb": {
        "firings": partial(write_nwb, with_signals=True),
        "units": partial(write_nwb, with_signals=False),
    },
    ".html": {"report": _write_report},
    **dict.fromkeys(FIGURE_ENDINGS, _FIGURES),
}
# These hold their provenance, as does a BIDS sidecar. The others get a file beside them.
_WITH_PROVENANCE = ".eaf", ".npz", ".json", ".mat", ".nwb", ".html", ".png", ".svg", ".pdf"


def export(
    session: "Session",
    path: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    what: str | None = None,
    force_max: float | None = None,
    select: str = "",
    width: str = PLAIN.width,
    title: str = "",
    progress: Progress = no_progress,
) -> list[str]:
    """Write a session's result, whole or not at all. The ending of `path` picks the format.

    `what` picks a table or a figure, and the path "-" gives CSV on standard output. `force_max`
    scales the force to %MVC. `select` chooses units, time and order, in words such as
    "1,3 accepted from 2 to 5 by size". A figure is `width` wide: "single", "double", or so many mm.
    Returns a warning for each way in which the next program could
    misread the file. Raises `MuaptError` if the ending is unknown, the file cannot be written, or
    it exists and `overwrite` is not set. The session and its recording are never replaced.
    """
    snapshot = Snapshot(session, progress, force_max, Selection.parsed(select), Look(width, title))
    if os.fspath(path) == STANDARD_OUTPUT:
        encoding = sys.stdout.encoding or "utf-8"
        for line in lines_of(_TABLES[_chosen(Path(path), what)](snapshot)):
            sys.stdout.write(line.encode(encoding, "replace").decode(encoding))
        return snapshot.warnings
    with keeping(partial(files_of, session)), ExitStack() as stack:
        require_exportable(Path(path), overwrite=overwrite, what=what)
        if _ending(Path(path)) not in _WITH_PROVENANCE and len(targets_of(Path(path), what)) == 1:
            columns = EXPLAINED_COLUMNS.get(_chosen(Path(path), what))
            made = {**snapshot.provenance, **({"columns": columns} if columns else {})}
            stack.enter_context(recorded_beside(Path(path), made))
        # No file takes its name until all are written.
        for target, write in _writers(Path(path), what).items():
            write(snapshot, stack.enter_context(replacing(target, overwrite=overwrite)))
        snapshot.progress(1)
    return snapshot.warnings


def require_exportable(path: Path, *, overwrite: bool, what: str | None = None) -> None:
    """Fail now, rather than after long work, if `export` would refuse."""
    for target in targets_of(path, what):
        require_writable(target, overwrite=overwrite)


def targets_of(path: Path, what: str | None = None) -> list[Path]:
    """Return the files that an export would write."""
    return [] if os.fspath(path) == STANDARD_OUTPUT else list(_writers(path, what))


def in_writing_order(paths: Iterable[Path]) -> list[Path]:
    """Return the paths with any .tsv last, so that its sidecar yields to a .json of its stem."""
    return sorted(dict.fromkeys(paths), key=lambda path: _ending(path) == ".tsv")


def contents_of(path: Path) -> list[str]:
    """Return what a file with this ending can hold. The first is the default."""
    if _ending(path) not in WRITERS:
        raise MuaptError(
            f"{path} has no ending that muapt exports. End it in {', '.join(WRITERS)}, "
            f"or give {STANDARD_OUTPUT} for CSV on standard output."
        )
    return list(WRITERS[_ending(path)])


def _writers(path: Path, what: str | None) -> dict[Path, Writer]:
    what, ending = _chosen(path, what), _ending(path)
    if WRITERS[ending] is _FIGURES:
        require("matplotlib", "figures", "A figure")
    if ending == ".nwb":
        require("pynwb", "nwb", "An NWB export")
    writers = {path: WRITERS[ending][what]}
    if (ending, what) == (".tsv", "firings"):
        writers[sidecar_of(path)] = write_sidecar
    return writers


def _chosen(path: Path, what: str | None) -> str:
    contents = contents_of(path)
    if what is None:
        return contents[0]
    if what.lower() in contents:
        return what.lower()
    endings = [ending for ending, writers in WRITERS.items() if what.lower() in writers]
    raise MuaptError(
        f"A {_ending(path)} export cannot hold {what!r}. Choose from {', '.join(contents)}"
        + (f", or end the file's name in {', '.join(endings)}." if endings else ".")
    )


def _ending(path: Path) -> str:
    return ".csv" if os.fspath(path) == STANDARD_OUTPUT else path.suffix.lower()
