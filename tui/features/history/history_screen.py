"""The history screen, which lists every state of the session and jumps to any of them."""

from typing import ClassVar

from textual.app import ComposeResult

from ....engine.model import MuaptError
from ...core.controller import Controller
from ...core.keys import Binding, KeyTable, calling
from ...core.pane import Pane
from ...core.screens.list_screen import ListScreen, page_keys
from .actions import jump, name_checkpoint
from .history_drawing import HISTORY, HistoryPage


class HistoryScreen(ListScreen):
    """Row n is the state after edit n. Only the rows on screen are read."""

    LEGEND: ClassVar[dict[str, str]] = {
        "now  │": "The present state; an edit that leads to it",
        "from 12:": "The edit starts a branch: it was made after going back to edit 12",
        "[name]": "A checkpoint",
    }

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._tree, self._book = controller.session.tree, controller.session.book
        self.chosen = self._tree.head()
        self._shown = HistoryPage(head=self.chosen)

    @property
    def count(self) -> int:
        return self._tree.count() + 1

    def panes(self) -> ComposeResult:
        yield Pane(HISTORY, self._read_page)

    def jump_to_automatic(self) -> None:
        if (edit := self._tree.automatic_result()) is None:
            raise MuaptError("There is no automatic result yet. Go back, and decompose first.")
        jump(self.controller, edit)

    def jump_back(self) -> None:
        if (edit := self._tree.before_jump()) is None:
            raise MuaptError("There has been no jump to come back from.")
        jump(self.controller, edit)

    def name_chosen(self) -> None:
        name_checkpoint(self.controller, self.chosen)

    def unname_chosen(self) -> None:
        names = [each.name for each in self._book.checkpoints() if each.edit == self.chosen]
        if not names:
            raise MuaptError(f"Edit {self.chosen} has no checkpoint to remove.")
        self._book.remove_checkpoint(names[-1])
        self.controller.show(notice=f"Removed the name '{names[-1]}'. Edit {self.chosen} stays.")

    def choose_checkpoint(self, direction: int) -> None:
        edits = [each.edit for each in self._book.checkpoints()][::direction]
        if not edits:
            raise MuaptError("There is no checkpoint yet.")
        self.choose(next((e for e in edits if (e - self.chosen) * direction > 0), edits[0]))

    def find_edit(self) -> None:
        def then(text: str) -> None:
            named = {each.name: each.edit for each in self._book.checkpoints()}
            number = int(text) if text.isdecimal() and len(text) < 20 else self.count
            if (edit := named.get(text, number)) >= self.count:
                raise MuaptError(f"Give a checkpoint's name, or a number up to {self.count - 1}.")
            self.choose(edit)

        self.controller.ask("Edit number or checkpoint", then)

    def _read_page(self) -> HistoryPage:
        if self.holds_keys:  # a jump is using the file
            return self._shown
        try:
            old, head = self._shown, self._tree.head()
            if head != old.head:
                self.chosen = head
            page = self.page
            known = (page, head) == (old.states, old.head)
            self._shown = HistoryPage(
                page,
                old.entries if known else self._tree.entries(page[0], page[-1]),
                old.in_effect if known else self._tree.in_effect(page[0], page[-1]),
                self._book.checkpoints(),
                self.count - 1,
                head,
                self.chosen,
            )
        except MuaptError as error:
            if self.controller.state.notice != str(error):
                self.controller.show(notice=str(error), refused=True)
        return self._shown

    KEYS = KeyTable.of(
        "History",
        Binding(
            "history.jump",
            ("enter",),
            lambda s: jump(s.controller, s.chosen),
            "Jump to this state",
            "jump",
        ),
        Binding(
            "history.automatic",
            ("a",),
            jump_to_automatic,
            "Jump to the latest automatic result",
            "automatic",
        ),
        Binding(
            "history.jump_back",
            ("b",),
            jump_back,
            "Jump to the state that the last jump left",
            "unjump",
        ),
        Binding("history.name", ("C",), name_chosen, "Name this state", "checkpoint"),
        Binding("history.unname", ("x",), unname_chosen, "Remove this state's name"),
        Binding(
            "history.previous_checkpoint",
            ("[",),
            calling(choose_checkpoint, -1),
            "The previous checkpoint",
        ),
        Binding(
            "history.next_checkpoint",
            ("]",),
            calling(choose_checkpoint, 1),
            "The next checkpoint",
            "next checkpoint",
        ),
        Binding("history.find", ("G",), find_edit, "Find an edit by number or name", "find"),
        *page_keys("history"),
    )
