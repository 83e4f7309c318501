"""The log book's screen."""

from textual.app import ComposeResult

from ....engine.model import MuaptError
from ....engine.session import Note
from ...core.controller import Controller
from ...core.keys import Binding, KeyTable
from ...core.pane import Pane
from ...core.screens.list_screen import ListScreen, page_keys
from .actions import write_note
from .logbook_drawing import CHOSEN_NOTE, NOTES, READING_ROWS, NotePage


class LogBookScreen(ListScreen):
    """It opens on the note that is nearest the cursor."""

    DEFAULT_CSS = f"LogBookScreen #note {{ height: {READING_ROWS}; }}"

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._book = controller.session.book
        self._with_deleted = False
        self._read_notes()
        distances_s = [abs(note.time_s - controller.state.place.time_s) for note in self._notes]
        self.chosen = distances_s.index(min(distances_s)) if distances_s else 0

    @property
    def count(self) -> int:
        return len(self._notes)

    @property
    def room(self) -> int:
        return max(super().room - READING_ROWS, 1)

    def panes(self) -> ComposeResult:
        for drawing in (NOTES, CHOSEN_NOTE):
            yield Pane(
                drawing, lambda: NotePage(self._notes, self.page, self.chosen, self._deleted)
            )

    def go_to_note(self) -> None:
        self.controller.move_to(self._note().time_s)
        self.back()

    def add_note(self) -> None:
        write_note(self.controller, self._changed)

    def reword(self) -> None:
        note = self._note()

        def then(text: str) -> None:
            if text != note.text:
                self._changed(self._book.add_note(note.time_s, text, in_place_of=note.id))
                self.controller.show(notice="Reworded. The old wording is among the deleted notes.")

        self.controller.ask(f"Note at {note.time_s:.3f} s", then, note.text)

    def delete_or_restore(self) -> None:
        note = self._note()
        self._set_deleted(note.id, not note.deleted)

    def restore_last(self) -> None:
        if (note := self._book.deleted_last()) is None:
            raise MuaptError("No note is deleted.")
        self._set_deleted(note, False)

    def list_deleted(self) -> None:
        self._with_deleted = not self._with_deleted
        self._changed(self._notes[self.chosen].id if self._notes else 0)

    def _set_deleted(self, note: int, deleted: bool) -> None:
        self._book.set_deleted(note, deleted)
        self._changed(note)
        self.controller.show(notice="Deleted. It can be restored." if deleted else "Restored.")

    def _note(self) -> Note:
        if not self._notes:
            raise MuaptError("There is no note. Write one first.")
        return self._notes[self.chosen]

    def _read_notes(self) -> None:
        notes = self._book.all_notes()
        self._deleted = sum(note.deleted for note in notes)
        self._notes = [note for note in notes if self._with_deleted or not note.deleted]

    def _changed(self, note: int) -> None:
        """Show the book as it now is, and choose a note if it is listed."""
        self._read_notes()
        ids = [each.id for each in self._notes]
        self.choose(ids.index(note) if note in ids else self.chosen)
        self.controller.show(notes=self._book.notes())

    KEYS = KeyTable.of(
        "Log book",
        Binding("log.go", ("enter",), go_to_note, "Show the signal at this note", "go to"),
        Binding("log.add", ("l",), add_note, "Write a note at the cursor", "new"),
        Binding("log.edit", ("e",), reword, "Reword this note", "edit"),
        Binding(
            "log.delete",
            ("x", "delete"),
            delete_or_restore,
            "Delete this note, or restore a deleted one",
            "delete",
        ),
        Binding("log.restore", ("u",), restore_last, "Restore the note deleted last", "restore"),
        Binding("log.deleted", ("d",), list_deleted, "List or hide deleted notes", "deleted"),
        *page_keys("log"),
    )
