"""The base of the screens on which one row of a list is chosen."""

from typing import Any

from ..drawing.frame import ROWS_ABOVE_LIST, item_at, page_with
from ..keys import Binding, calling
from .controller_screen import ControllerScreen

OTHER_ROWS = 3  # the header, the notice and the footer


class ListScreen(ControllerScreen):
    """A subclass gives `count`, and draws `page` in a pane with the id `list`."""

    chosen = 0

    @property
    def count(self) -> int:
        raise NotImplementedError

    @property
    def room(self) -> int:
        return max(self.app.size.height - OTHER_ROWS - ROWS_ABOVE_LIST, 1)

    @property
    def page(self) -> range:
        return page_with(self.chosen, self.count, self.room)

    def choose(self, index: int) -> None:
        self.chosen = max(min(index, self.count - 1), 0)

    def step(self, rows: int, pages: int = 0) -> None:
        self.choose(self.chosen + rows + pages * self.room)

    def clicked(self, pane: str, column: int, row: int) -> None:
        if pane == "list" and (index := item_at(self.page, row)) is not None:
            self.choose(index)


def row_keys(screen: str) -> list[Binding[Any]]:
    return [
        Binding(f"{screen}.up", ("up",), calling("step", -1), "The row above"),
        Binding(f"{screen}.down", ("down",), calling("step", 1), "The row below"),
    ]


def page_keys(screen: str) -> list[Binding[Any]]:
    return [
        *row_keys(screen),
        Binding(f"{screen}.page_up", ("pageup",), calling("step", 0, -1), "A page up"),
        Binding(f"{screen}.page_down", ("pagedown",), calling("step", 0, 1), "A page down"),
        Binding(f"{screen}.first", ("home",), lambda s: s.choose(0), "The first row"),
        Binding(f"{screen}.last", ("end",), lambda s: s.choose(s.count), "The last row"),
    ]
