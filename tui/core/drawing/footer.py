"""The line of keys at the foot of a screen."""

from typing import Any

from ...plotting.canvas import Canvas
from ...plotting.ink import ACCENT, BOLD
from ..keys import KeyTable
from ..pane import Drawing

KEPT = 2  # the last entries, help and quit, stay however narrow the screen is


def footer_of(table: KeyTable[Any]) -> Drawing[Any]:
    def draw(canvas: Canvas, _: object) -> None:
        shown = [each for each in table.bindings if each.footer and each.keys]
        entries = [(each.key_names[0], each.footer) for each in shown]
        if _width(entries) > canvas.width:
            entries = [
                (key, words if len(words) < 10 else words.split()[0]) for key, words in entries
            ]
        while _width(entries) > canvas.width and len(entries) > KEPT:
            del entries[-KEPT - 1]
        x = 1
        for key, words in entries:
            x = canvas.text(canvas.text(x, 0, key, ACCENT | BOLD) + 1, 0, words) + 2

    return Drawing("footer", draw, needs=lambda *_: ())


def _width(entries: list[tuple[str, str]]) -> int:
    return sum(len(key) + len(words) + 3 for key, words in entries) - 1
