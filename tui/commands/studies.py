"""What the commands that study units share: their input, and the ways out for a result."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from typer import Context

from ... import engine
from .inputs import provenance
from .output import echo, echo_json, warn
from .parameters import argument, flag, selection_of
from .screens import print_page

if TYPE_CHECKING:
    from ...engine.exports.look import Look
    from ...engine.exports.reports.results import Result
    from ...engine.exports.reports.studied import Studied

_MADE = "muapt.provenance"  # in the context, from `require_exports` to `put_out`
SESSION_OR_ANNOTATION = argument("SESSION|ANNOTATION")
RESULT_FILES = flag(
    "--export", "FILE", "Also write .csv, .json, or a figure as .png, .svg or .pdf. Repeatable."
)


@contextmanager
def read_studied(
    context: Context, path: Path
) -> Iterator[tuple["Studied", "engine.Session | None"]]:
    """Yield the trains of a table of firings, or a session's chosen ones with that session."""
    from ...engine.exports.rejections import rejection_warnings
    from ...engine.exports.reports.studied import Studied
    from ...engine.readers.annotations.formats import read_annotation
    from ...engine.session import is_session

    selection = selection_of(context)
    if is_session(path):
        with engine.Session.open(path, read_only=True) as session:
            link, found = session.link, session.decomposition
            warn(rejection_warnings(link.name, (), session.summary().state))
            yield Studied.of_session(link.name, found, link.duration_s, selection), session
    elif str(selection):
        raise engine.MuaptError(
            f"{path} is a table of firings, which is measured whole. To choose units or time, "
            "make a session of it with muapt open RECORDING --annotation."
        )
    else:
        annotation = read_annotation(path)
        warn(annotation.warnings)
        yield Studied.of_annotation(path.name, annotation), None


def require_exports(
    context: Context, sessions: Iterable["engine.Session | None"], files: Iterable[Path] = ()
) -> None:
    """Refuse, before the work, an export that cannot be written or would replace an input."""
    from ...engine.exports import files_of
    from ...engine.exports.provenance import provenance_of
    from ...engine.exports.result_files import require_result_file

    if exports := context.params["exports"]:
        _look_of(context)
        opened = [each for each in sessions if each]
        context.meta[_MADE] = {**provenance(context), "sessions": list(map(provenance_of, opened))}
        inputs = [*files, *(file for each in opened for file in files_of(each))]
        for path in exports:
            require_result_file(Path(path), inputs, overwrite=context.params["overwrite"])


def _look_of(context: Context) -> "Look":
    from ...engine.exports.look import Look

    return Look(context.params["width"], context.params["title"] or "")


def put_out(context: Context, result: "Result") -> None:
    """Write the exports, and print the JSON or else the page."""
    from ...engine.analysis.facts import as_json
    from ...engine.exports.result_files import write_result
    from ..core.drawing.results import result_blocks

    for path in dict.fromkeys(context.params["exports"] or ()):
        made, overwrite = context.meta[_MADE], context.params["overwrite"]
        write_result(result, Path(path), made, _look_of(context), overwrite=overwrite)
        echo(f"Wrote {path}.", err=True)
    if context.params["as_json"]:
        warn(result.cautions)
        echo_json(as_json(result.facts))
    else:
        print_page(context, partial(result_blocks, result))
