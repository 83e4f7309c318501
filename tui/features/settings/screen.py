"""The settings screen. Changes are previewed, and then applied together as one edit."""

from textual.app import ComposeResult

from ....engine.conditioning.initial_settings import choose_settings
from ....engine.editing.settings import SettingSpec, Value, check_band, setting_specs
from ....engine.model import MuaptError, Settings
from ...core.controller import Desk
from ...core.jobs import Job
from ...core.keys import Binding, KeyTable
from ...core.pane import Pane
from ...core.screens.list_screen import Chooser, row_keys
from .drawing import DIALS, PREVIEW, SPECTRUM, Draft


class SettingsScreen(Chooser):
    DEFAULT_CSS = "SettingsScreen #list { height: 8; }"

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._dials = setting_specs(desk.state.recording.rate_hz)
        self._changes: dict[SettingSpec, Value] = {}
        self._warned = False  # that leaving would drop the changes

    @property
    def count(self) -> int:
        return len(self._dials)

    @property
    def room(self) -> int:
        return self.count

    @property
    def draft(self) -> Settings:
        settings = self.desk.state.decomposition.settings
        for dial, value in self._changes.items():
            settings = dial.set(settings, value)
        return settings

    def panes(self) -> ComposeResult:
        def shown() -> Draft:
            return Draft(self.desk.state, self._dials, self.draft, self.chosen)

        yield from (Pane(display, shown) for display in (DIALS, PREVIEW, SPECTRUM))

    def turn(self, direction: int) -> None:
        dial = self._dials[self.chosen]
        self._set(dial, dial.stepped(dial.value_in(self.draft), direction))

    def type_value(self) -> None:
        dial, key = self._dials[self.chosen], self.desk.key
        self.desk.ask(
            f"{dial.name.capitalize()} ({dial.allowed})",
            lambda text: self._set(dial, dial.parsed(text)),
            key if key.isdigit() else "",
        )

    def reset(self) -> None:
        dial = self._dials[self.chosen]
        self._set(dial, dial.value_in(choose_settings(self.desk.state.recording)))

    def apply(self) -> None:
        desk, settings = self.desk, self.draft
        before, asked = desk.state.decomposition.settings, desk.state.pending
        on_query = asked is not None and asked.time_s == desk.state.place.time_s
        if settings == before:
            raise MuaptError("Nothing has changed. Step or type a value first.")

        def then(_: Job) -> None:
            if desk.session.decomposition.settings != settings:
                desk.sync("Cancelled. The settings are as they were.")
                return
            self._changes.clear()
            if on_query and (query := desk.answerer.pending()):  # which the settings may move
                desk.change_place(time_s=query.time_s)
            averaged = settings.band != before.band and desk.session.decomposition.units
            desk.sync("Applied, and the templates averaged anew." if averaged else "Applied.")

        desk.start(
            "applying", lambda progress: desk.editor.change_settings(settings, progress), then
        )

    def back(self) -> None:
        if self.draft != self.desk.state.decomposition.settings and not self._warned:
            self._warned = True
            raise MuaptError(
                "The changes are not applied. Apply them, or go back again to drop them."
            )
        super().back()

    def _set(self, dial: SettingSpec, value: Value) -> None:
        check_band(dial.set(self.draft, value).band)
        self._changes[dial], self._warned = value, False

    KEYS = KeyTable.of(
        "Settings",
        Binding("settings.less", ("left",), lambda s: s.turn(-1), "A step down", "less"),
        Binding("settings.more", ("right",), lambda s: s.turn(1), "A step up", "more"),
        Binding("settings.type", ("enter",), type_value, "Type a value", "type"),
        Binding("settings.digit", tuple("0123456789"), type_value, "Start typing a number"),
        Binding("settings.apply", ("a",), apply, "Apply the changes, as one edit", "apply"),
        Binding(
            "settings.default",
            ("d",),
            reset,
            "The value that this recording starts with",
            "default",
        ),
        *row_keys("settings"),
    )
