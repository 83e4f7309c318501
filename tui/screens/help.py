"""The help screen, made from a table of bindings."""

import textwrap
from typing import Any

from textual.app import ComposeResult

from ..displays.footer import footer_of
from ..displays.frame import framed
from ..keys import Binding, KeyTable
from ..plotting.canvas import Canvas
from ..plotting.ink import ACCENT, BOLD
from ..widgets.pane import Display, Pane
from .keyed import KeyedScreen

KEY_COLUMNS = 20


class HelpScreen(KeyedScreen):
    DEFAULT_CSS = "HelpScreen #help { height: 1fr; }"

    def __init__(self, table: KeyTable[Any], legend: dict[str, str]) -> None:
        super().__init__()
        self._sections = {
            heading: [(", ".join(each.key_names), each.help) for each in group]
            for heading, group in table.groups.items()
        } | {"On the screen": list(legend.items())}
        self._top = 0

    def compose(self) -> ComposeResult:
        yield Pane(Display("help", self._draw), lambda: None)
        yield Pane(footer_of(KEYS), lambda: None)

    def press(self, key: str) -> None:
        if binding := KEYS.find(key):
            binding.run(self)

    def move(self, lines: int) -> None:
        self._top += lines
        self.redraw()

    def _draw(self, canvas: Canvas, _: None) -> None:
        lines: list[tuple[str, str, str]] = []
        for heading, entries in self._sections.items():
            lines.append((heading, "", ""))
            for keys, text in entries:
                wrapped = textwrap.wrap(text, max(canvas.width - KEY_COLUMNS - 4, 10))
                lines += [("", "" if row else keys, part) for row, part in enumerate(wrapped)]
        hidden = max(len(lines) - canvas.height + 1, 0)
        self._top = min(max(self._top, 0), hidden)
        page = framed(canvas, "help", "(more below)" if self._top < hidden else "")
        for y, (heading, keys, text) in enumerate(lines[self._top :]):
            page.text(1, y, heading, BOLD)
            page.text(3, y, keys, ACCENT | BOLD)
            page.text(3 + KEY_COLUMNS, y, text)


_BINDINGS: list[Binding[HelpScreen]] = [
    Binding("help.down", ("down",), lambda s: s.move(1), "Scroll down", "scroll"),
    Binding("help.up", ("up",), lambda s: s.move(-1), "Scroll up"),
    Binding("help.next", ("space", "pagedown"), lambda s: s.move(20), "Next page", "next page"),
    Binding("help.previous", ("pageup",), lambda s: s.move(-20), "Previous page"),
    Binding(
        "help.close",
        ("q", "question_mark", "escape", "enter"),
        lambda s: s.app.pop_screen(),
        "Close the help",
        "back",
    ),
]
KEYS = KeyTable({"Help": _BINDINGS})
