"""The command line. Each command has its own module, and is named in `build_app`.

So that start-up stays quick, a command imports inside its function, or uses the public names of
`engine`, which load at their first use.
"""

import gc
import sys

import typer

from ... import engine
from ...engine.release import VERSION
from .analyze import analyze
from .batch import batch
from .check import check
from .compare import compare
from .correct import correct
from .decompose import decompose
from .demo import demo
from .export import export
from .info import info
from .open import open_
from .output import echo, end_output, fill_closed_streams
from .parameters import ASCII, GRAPHICS, GraphicsKind, RangedCommand, switch
from .recover import recover
from .recruitment import recruitment
from .relink import relink
from .report import report
from .responses import responses
from .sessions import show_sessions
from .simulate import simulate
from .track import track
from .train import train

ALLOCATIONS_PER_COLLECTION = 50_000  # Python's default has it collect again and again on import


def build_app() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        context_settings={"help_option_names": ["-h", "--help"]},
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback(invoke_without_command=True)(_root)
    working = demo, open_, check, decompose, batch, export, info, compare, report, analyze
    upkeep = correct, relink, recover
    for command in (*working, track, responses, recruitment, simulate, train, *upkeep):
        app.command(command.__name__.rstrip("_"), cls=RangedCommand)(command)
    return app


def main() -> None:
    """Run the command in `sys.argv`, and exit."""
    fill_closed_streams()
    gc.set_threshold(ALLOCATIONS_PER_COLLECTION)
    try:
        run(sys.argv[1:])
    except Exception:
        import traceback

        from ..core.crash import CRASHED, crash_message

        print(crash_message(traceback.format_exc()), file=sys.stderr)
        sys.exit(CRASHED)
    finally:
        gc.freeze()  # or Python spends its exit collecting numba's objects


def run(arguments: list[str]) -> None:
    """Run a command. It always ends in `SystemExit`."""
    try:
        build_app()(arguments, prog_name="muapt")
    except SystemExit:
        end_output()
        raise
    except Exception as error:
        if not isinstance(error, engine.MuaptError | OSError):
            raise
        end_output(error)
        echo(f"muapt: {error}", err=True)
        sys.exit(1)


def _root(
    context: typer.Context,
    version: bool = switch("--version", "Print the version."),
    graphics: GraphicsKind | None = GRAPHICS,
    ascii_only: bool = ASCII,
) -> None:
    """Decompose needle and fine-wire EMG into the firings of its motor units.

    With no command, list the sessions, to resume one.
    """
    if version:
        echo(f"muapt {VERSION}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        show_sessions(context)
