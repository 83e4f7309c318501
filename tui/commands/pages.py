"""Print a page of tables and plots, as wide as the terminal."""

import shutil
import sys
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..features.report.blocks import Block

PIPE_COLUMNS = 100
COLUMNS = 60, 180  # the least and the most that the plots take


def print_page(blocks_at: Callable[[int], Iterable["Block"]], ascii_only: bool) -> None:
    from ..plotting.canvas import Canvas
    from ..preferences_file import read_preferences

    unicode = "utf" in (sys.stdout.encoding or "utf-8").lower()
    preferences = read_preferences(ascii_only=ascii_only or not unicode)
    terminal = sys.stdout.isatty()
    width = shutil.get_terminal_size().columns if terminal else PIPE_COLUMNS
    width = min(max(width, COLUMNS[0]), COLUMNS[1])
    for block in blocks_at(width):
        canvas = Canvas.blank(width, block.rows, preferences.ascii)
        block.draw(canvas)
        for strip in canvas.strips(preferences.palette):
            runs = strip.crop(0, strip.cell_length - len(strip.text) + len(strip.text.rstrip()))
            coloured = terminal and preferences.colours
            print("".join(s.render(text) if s and coloured else text for text, s, _ in runs))
    sys.stdout.flush()
