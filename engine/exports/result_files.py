"""Writing the result of a study as CSV, JSON or a figure."""

from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path

from ..analysis.facts import as_json
from ..model import MuaptError
from ..model.extras import require
from .files import keeping, replacing, require_writable
from .look import FIGURE_ENDINGS, Look
from .provenance import Provenance, as_text, recorded_beside
from .reports.results import Result
from .text import text_cell

ENDINGS = ".csv", ".json", *FIGURE_ENDINGS


def require_result_file(path: Path, inputs: Iterable[Path], *, overwrite: bool) -> None:
    """Fail now, rather than after the work, if a result could not be written here."""
    if path.suffix.lower() not in ENDINGS:
        raise MuaptError(f"{path} cannot hold this result. End its name in {', '.join(ENDINGS)}.")
    if path.suffix.lower() in FIGURE_ENDINGS:
        require("matplotlib", "figures", "A figure")
    with keeping(lambda: inputs):
        require_writable(path, overwrite=overwrite)


def write_result(
    result: Result, path: Path, made: Provenance, look: Look, *, overwrite: bool
) -> None:
    """Write the table, the JSON or the figure, as the path's ending says."""
    facts = as_json(result.facts)
    made = {**made, "study": {k: v for k, v in facts.items() if not isinstance(v, list | dict)}}
    beside = recorded_beside(path, made) if path.suffix.lower() == ".csv" else nullcontext()
    with beside, replacing(path, overwrite=overwrite) as scratch:
        if path.suffix.lower() in FIGURE_ENDINGS:
            from .figures import write_charts

            write_charts(result, scratch, made, look)
        elif path.suffix.lower() == ".json":
            scratch.write_text(as_text(facts | {"provenance": made}, 2) + "\n", "utf-8")
        else:
            rows = as_json(list(result.rows))
            lines = [*(list(row) for row in rows[:1]), *(row.values() for row in rows)]
            scratch.write_text("".join(",".join(map(_cell, r)) + "\n" for r in lines), "utf-8")


def _cell(value: object) -> str:
    return text_cell(value) if isinstance(value, str) else "" if value is None else str(value)
