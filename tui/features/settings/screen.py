"""The settings screen. Changes are previewed, and then applied together as one edit."""

from textual.app import ComposeResult

from ....engine.conditioning.initial_settings import choose_settings
from ....engine.editing.settings import SettingSpec, Value, check_band, setting_specs
from ....engine.model import MuaptError, Settings
from ...core.controller import Controller
from ...core.jobs import BackgroundJob
from ...core.keys import Binding, KeyTable
from ...core.pane import Pane
from ...core.screens.list_screen import ListScreen, row_keys
from .drawing import DIALS, PREVIEW, SPECTRUM, Draft


class SettingsScreen(ListScreen):
    DEFAULT_CSS = "SettingsScreen #list { height: 8; }"

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._dials = setting_specs(controller.state.recording.rate_hz)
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
        settings = self.controller.state.decomposition.settings
        for dial, value in self._changes.items():
            settings = dial.set(settings, value)
        return settings

    def panes(self) -> ComposeResult:
        def shown() -> Draft:
            return Draft(self.controller.state, self._dials, self.draft, self.chosen)

        yield from (Pane(drawing, shown) for drawing in (DIALS, PREVIEW, SPECTRUM))

    def turn(self, direction: int) -> None:
        dial = self._dials[self.chosen]
        self._set(dial, dial.stepped(dial.value_in(self.draft), direction))

    def type_value(self) -> None:
        dial, key = self._dials[self.chosen], self.controller.key
        self.controller.ask(
            f"{dial.name.capitalize()} ({dial.allowed})",
            lambda text: self._set(dial, dial.parsed(text)),
            key if key.isdigit() else "",
        )

    def reset(self) -> None:
        dial = self._dials[self.chosen]
        self._set(dial, dial.value_in(choose_settings(self.controller.state.recording)))

    def apply(self) -> None:
        controller, settings = self.controller, self.draft
        before, asked = controller.state.decomposition.settings, controller.state.pending
        on_query = asked is not None and asked.time_s == controller.state.place.time_s
        if settings == before:
            raise MuaptError("Nothing has changed. Step or type a value first.")

        def then(_: BackgroundJob) -> None:
            if controller.session.decomposition.settings != settings:
                controller.sync("Cancelled. The settings are as they were.")
                return
            self._changes.clear()
            if on_query and (query := controller.answerer.pending()):  # which the settings may move
                controller.change_place(time_s=query.time_s)
            averaged = settings.band != before.band and controller.session.decomposition.units
            controller.sync("Applied, and the templates averaged anew." if averaged else "Applied.")

        controller.start(
            "applying", lambda progress: controller.editor.change_settings(settings, progress), then
        )

    def back(self) -> None:
        if self.draft != self.controller.state.decomposition.settings and not self._warned:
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
