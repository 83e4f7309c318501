"""The command palette: any action of a screen, found by its words."""

from typing import Any

from textual.app import ComposeResult

from ...plotting.canvas import Canvas
from ...plotting.ink import ACCENT, BOLD, FAINT, PLAIN
from ..drawing.frame import framed, page_with
from ..drawing.prompt import draw_prompt
from ..keyed_screen import KeyedScreen
from ..keys import Binding, key_name
from ..pane import Drawing, Pane
from ..state.prompt import Prompt
from .help_screen import KEY_COLUMNS

_STEPS = {"up": -1, "down": 1, "shift+tab": -1, "tab": 1, "pgup": -10, "pgdn": 10}


class PaletteScreen(KeyedScreen):
    DEFAULT_CSS = "PaletteScreen #commands { height: 1fr; }"

    def __init__(self, under: KeyedScreen) -> None:
        super().__init__()
        self._under = under
        self._prompt = Prompt("Command", lambda _: self._run())
        self._chosen = -1  # none, until the operator types or steps
        self._first_shown = 0

    @property
    def typing(self) -> bool:
        return True

    def compose(self) -> ComposeResult:
        yield Pane(Drawing("notice", draw_prompt), lambda: self._prompt)
        yield Pane(Drawing("commands", self._draw), lambda: None)

    def press(self, key: str) -> None:
        key = key_name(key)
        if key == "esc":
            self.app.pop_screen()
        elif key == "enter":
            self._prompt.then(self._prompt.text)
        elif key in _STEPS:
            self._chosen = max(min(self._chosen + _STEPS[key], len(self._matches()) - 1), 0)
        else:
            self._prompt = self._prompt.edited(key)
            self._chosen = 0 if self._prompt.text.strip() else -1
        self.redraw()

    def clicked(self, pane: str, column: int, row: int) -> None:
        if pane == "commands" and row:
            self._chosen = self._first_shown + row - 1
            self._run()

    def _run(self) -> None:
        if self._chosen < 0:
            self.app.pop_screen()
            return
        for _, binding in self._matches()[self._chosen : self._chosen + 1]:
            self.app.pop_screen()
            self._under.act(binding, next(iter(binding.keys), ""))

    def _matches(self) -> list[tuple[str, Binding[Any]]]:
        """Return the actions that have every word, with their headings, the nearest first."""
        words = self._prompt.text.lower().split()
        phrase = " ".join(words)

        def distance(match: tuple[str, Binding[Any]]) -> tuple[bool, bool, int]:
            text, name = match[1].help.lower(), match[1].id.rpartition(".")[2].replace("_", " ")
            inside = sum(f" {word}" not in f" {text}" for word in words)
            return name != phrase, not text.startswith(phrase), inside

        matches = [
            (heading, each)
            for heading, group in self._under.keys.groups.items()
            for each in group
            if not each.takes_digits
            and all(word in f"{each.help} {heading} {each.id}".lower() for word in words)
        ]
        return sorted(matches, key=distance)

    def _draw(self, canvas: Canvas, _: None) -> None:
        matches = self._matches()
        body = framed(canvas, "commands", "type some words, up and down choose")
        if not matches:
            body.text(2, 0, "No command has these words.", FAINT)
        page = page_with(self._chosen, len(matches), body.height)
        self._first_shown = page.start
        for y, index in enumerate(page):
            (heading, binding), chosen = matches[index], index == self._chosen
            body.text(0, y, "▸" * chosen, BOLD)
            body.text(2, y, ", ".join(binding.key_names[:2]), ACCENT | BOLD)
            x = body.text(2 + KEY_COLUMNS, y, binding.help, BOLD if chosen else PLAIN) + 2
            if x + len(heading) <= body.width:
                body.text(x, y, heading, FAINT)
