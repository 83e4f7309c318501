"""Open the workbench, or print a page of plots, with the operator's preferences."""

import shutil
import sys
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

from typer import Context

from ... import engine

if TYPE_CHECKING:
    from ..core.drawing.blocks import Block
    from ..core.keyed_screen import KeyedScreen
    from ..core.preferences import Preferences

PIPE_COLUMNS = 100
COLUMNS = 60, 180  # the least and the most that the plots take


def preferences_of(context: Context, *, ascii_only: bool = False) -> "Preferences":
    """Return the preferences. `--graphics` and `--ascii` count before the command or after it."""
    from ..preferences_file import read_preferences

    for given in (context.params, context.find_root().params):
        if ascii_only or given["ascii_only"]:
            return read_preferences("ascii")
        if kind := given.get("graphics"):
            return read_preferences(str(kind))
    return read_preferences()


def show(
    context: Context, session: "engine.Session | None" = None, first: "KeyedScreen | None" = None
) -> None:
    """Run the workbench until the operator quits."""
    from ..app import run_workbench

    run_workbench(session, preferences_of(context), first)


def print_page(context: Context, blocks_at: Callable[[int], Iterable["Block"]]) -> None:
    """Print tables and plots, as wide as the terminal."""
    from ..plotting.canvas import Canvas

    unicode = "utf" in (sys.stdout.encoding or "utf-8").lower()
    preferences = preferences_of(context, ascii_only=not unicode)
    terminal = sys.stdout.isatty()
    width = shutil.get_terminal_size().columns if terminal else PIPE_COLUMNS
    width = min(max(width, COLUMNS[0]), COLUMNS[1])
    for block in blocks_at(width):
        canvas = Canvas.blank(width, block.rows, preferences.ascii_only)
        block.draw(canvas)
        for strip in canvas.strips(preferences.palette):
            runs = strip.crop(0, strip.cell_length - len(strip.text) + len(strip.text.rstrip()))
            coloured = terminal and preferences.colours
            print("".join(s.render(text) if s and coloured else text for text, s, _ in runs))
    sys.stdout.flush()
