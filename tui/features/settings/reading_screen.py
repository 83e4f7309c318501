"""Giving or correcting the force and the gain. Changes are previewed, and applied together."""

from functools import partial

from textual.app import ComposeResult

from ....engine.model import MuaptError, Progress, Recording
from ....engine.readers import ReadOptions
from ....engine.session.correcting import correct, merged, present_options, read_as
from ...core.actions.undoing import read_anew
from ...core.controller import Controller
from ...core.key_names import key_of
from ...core.keys import Binding, KeyTable
from ...core.pane import Pane
from ...core.paths import PathSuggester
from ...core.screens.list_screen import ListScreen, row_keys
from .reading_drawing import FIELDS, FORCE, OPTIONS, Field, Reading


class ReadingScreen(ListScreen):
    DEFAULT_CSS = "ReadingScreen #list { height: 8; }"

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._applied = self._draft = present_options(controller.session)
        self._preview: Recording | str = controller.state.recording
        self._warned = False  # that leaving would drop the changes

    @property
    def count(self) -> int:
        return len(FIELDS)

    @property
    def room(self) -> int:
        return self.count

    def panes(self) -> ComposeResult:
        def shown() -> Reading:
            return Reading(self._applied, self._draft, self._preview, self.chosen)

        yield from (Pane(drawing, shown) for drawing in (OPTIONS, FORCE))

    def type_value(self) -> None:
        field, key = FIELDS[self.chosen], self.controller.key
        self.controller.ask(
            f"{field.name.capitalize()} (empty: as in the file)",
            partial(self._set, field),
            key if key.isdigit() else "",
        )

    def reset(self) -> None:
        self._set(FIELDS[self.chosen], "")

    def apply(self) -> None:
        if self._draft == self._applied:
            raise MuaptError("Nothing has changed. Type a value first.")
        notice = f"Corrected, with every edit kept. {key_of('undo')} takes it back."
        read_anew(self.controller, partial(correct, self.controller.session, self._draft), notice)

    def back(self) -> None:
        if self._draft != self._applied and not self._warned:
            self._warned = True
            raise MuaptError(
                "The changes are not applied. Apply them, or go back again to drop them."
            )
        super().back()

    def _set(self, field: Field, text: str) -> None:
        draft = _changed(self._draft, field, text)

        def work(_: Progress) -> Recording | str:
            try:
                return read_as(self.controller.session, draft)
            except MuaptError as error:  # the next value may mend it, as a force file's rate does
                return str(error)

        def then(preview: Recording | str) -> None:
            self._draft, self._preview, self._warned = draft, preview, False

        self.controller.compute("reading the recording", work, then)

    KEYS = KeyTable.of(
        "Force and gain",
        Binding("reading.type", ("enter",), type_value, "Type a value", "type"),
        Binding("reading.digit", tuple("0123456789"), type_value, "Start typing a number"),
        Binding("reading.apply", ("a",), apply, "Apply the changes", "apply"),
        Binding("reading.default", ("d",), reset, "Leave it to the file", "default"),
        *row_keys("reading"),
    )


def _changed(options: ReadOptions, field: Field, text: str) -> ReadOptions:
    """Return the options with a value as it was typed, or without it if nothing was."""
    values = options.to_json()
    if not text:
        gone = {field.option, *("force", "force_rate_hz") * (field.option == "force_file")}
        return ReadOptions.from_json({k: v for k, v in values.items() if k not in gone})
    if field.option == "force_file":
        return merged(options, ReadOptions.of(force_file=PathSuggester.path_of(text)))
    if field.option == "force":
        return merged(options, ReadOptions.of(force=text))
    try:
        number = float(text)
    except ValueError:
        raise MuaptError(f"{text!r} is not a plain number. Type one such as 62.5.") from None
    return ReadOptions.from_json(values | {field.option: number})
