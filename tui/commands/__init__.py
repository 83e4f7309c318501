"""The command line. Each command has its own module, and a line in `build_app`.

A command imports the engine and the screens inside its function, so that start-up stays quick.
"""

import gc
import sys
from typing import Annotated

import typer

from .analyze import analyze
from .batch import batch
from .check import check
from .compare import compare
from .decompose import decompose
from .demo import demo
from .export import export
from .info import info
from .open import open_
from .output import echo
from .parameters import Ascii
from .recover import recover
from .relink import relink
from .report import report
from .sessions import show_sessions
from .simulate import simulate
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
    app.command("demo")(demo)
    app.command("open")(open_)
    app.command("check")(check)
    app.command("decompose")(decompose)
    app.command("batch")(batch)
    app.command("export")(export)
    app.command("info")(info)
    app.command("compare")(compare)
    app.command("report")(report)
    app.command("analyze")(analyze)
    app.command("simulate")(simulate)
    app.command("train")(train)
    app.command("relink")(relink)
    app.command("recover")(recover)
    return app


def main() -> None:
    """Run the command in `sys.argv`, and exit."""
    gc.set_threshold(ALLOCATIONS_PER_COLLECTION)
    try:
        run(sys.argv[1:])
    finally:
        gc.freeze()  # or Python spends its exit collecting numba's objects


def run(arguments: list[str]) -> None:
    """Run a command. It always ends in `SystemExit`."""
    try:
        build_app()(arguments, prog_name="muapt")
    except Exception as error:
        from ...engine.model import MuaptError

        if not isinstance(error, MuaptError | OSError):
            raise
        echo(f"muapt: {error}", err=True)
        sys.exit(1)


def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
    ascii_only: Ascii = False,
) -> None:
    """Decompose needle and fine-wire EMG into the firings of its motor units.

    With no command, list the sessions, to resume one.
    """
    if version:
        from importlib import metadata

        echo(f"muapt {metadata.version('muapt')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        show_sessions(ascii_only)
