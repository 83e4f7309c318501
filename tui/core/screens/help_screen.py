"""The help screen, made from a table of bindings."""

import textwrap
from typing import Any

from textual.app import ComposeResult

from ...plotting.canvas import Canvas
from ...plotting.ink import ACCENT, BOLD
from ..drawing.footer import footer_of
from ..drawing.frame import framed
from ..keyed_screen import KeyedScreen
from ..keys import Binding, KeyTable
from ..pane import Drawing, Pane

KEY_COLUMNS = 15
MIN_COLUMN_CELLS = 78  # a wide terminal shows several columns

_Line = tuple[str, str, str]  # a heading, or keys and their words

_BINDINGS: list[Binding["HelpScreen"]] = [
    Binding("help.down", ("down",), lambda s: s.move(1), "Scroll down", "scroll"),
    Binding("help.up", ("up",), lambda s: s.move(-1), "Scroll up"),
    Binding("help.next", ("space", "pagedown"), lambda s: s.move(s.page), "Next page", "next page"),
    Binding("help.previous", ("pageup",), lambda s: s.move(-s.page), "Previous page"),
    Binding("help.first", ("home",), lambda s: s.move(-len(s.lines)), "First page"),
    Binding("help.last", ("end",), lambda s: s.move(len(s.lines)), "Last page"),
    Binding(
        "help.close", ("q", "?", "escape", "enter"), KeyedScreen.leave, "Close the help", "back"
    ),
]


class HelpScreen(KeyedScreen):
    DEFAULT_CSS = "HelpScreen #help { height: 1fr; }"
    KEYS = KeyTable({"Help": _BINDINGS})

    def __init__(self, table: KeyTable[Any], legend: dict[str, str]) -> None:
        super().__init__()
        self._sections = {
            heading: [(", ".join(each.key_names), each.help) for each in group]
            for heading, group in table.groups.items()
        } | {"On the screen": list(legend.items())}
        self._top = 0

    @property
    def _columns(self) -> int:
        return max(self.app.size.width // MIN_COLUMN_CELLS, 1)

    @property
    def page(self) -> int:
        """The number of lines shown at once. It uses the terminal's size, known before layout."""
        return max(self.app.size.height - 2, 1) * self._columns

    @property
    def lines(self) -> list[_Line]:
        room = max(self.app.size.width // self._columns - KEY_COLUMNS - 3, 10)
        lines: list[_Line] = []
        for heading, entries in self._sections.items():
            lines += [("", "", "")] * bool(lines) + [(heading, "", "")] if entries else []
            for keys, text in entries:
                parts = [""] * (len(keys) >= KEY_COLUMNS) + textwrap.wrap(text, room)
                lines += [("", "" if row else keys, part) for row, part in enumerate(parts)]
        return lines

    def compose(self) -> ComposeResult:
        yield Pane(Drawing("help", self._draw), lambda: None)
        yield Pane(footer_of(self.keys), lambda: None)

    def move(self, lines: int) -> None:
        self._top = max(min(self._top + lines, len(self.lines) - self.page), 0)

    def _draw(self, canvas: Canvas, _: None) -> None:
        self.move(0)
        lines, stop = self.lines, self._top + self.page
        more = [word for word, so in (("above", self._top), ("below", stop < len(lines))) if so]
        body = framed(canvas, "help", f"(more {' and '.join(more)})" if more else "")
        for index, (heading, keys, text) in enumerate(lines[self._top : stop]):
            column, y = divmod(index, self.page // self._columns)
            x = 1 + column * (body.width // self._columns)
            body.text(x, y, heading, BOLD)
            body.text(x + 1, y, keys, ACCENT | BOLD)
            body.text(x + 1 + KEY_COLUMNS, y, text)
