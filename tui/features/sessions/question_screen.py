"""The screen that asks for a missing reading option, or for a moved recording's path."""

import textwrap
from collections.abc import Callable
from os.path import expanduser
from pathlib import Path

from textual.app import ComposeResult

from ....engine.model import MissingOptionError, MuaptError
from ....engine.readers import ReadOptions, printable
from ....engine.session import Session
from ....engine.session.opening import relink
from ....engine.storage.recording_link import MissingRecordingError
from ...core.drawing.frame import draw_wrapped, framed, page_with
from ...core.keys import key_name
from ...core.pane import Drawing, Pane
from ...core.state.prompt import Prompt
from ...plotting.canvas import Canvas
from ...plotting.ink import ACCENT, ALERT, BOLD, FAINT, PLAIN
from .opening import OpeningScreen

ROWS_BELOW_CHOICES = 6  # the answer, a problem and the keys


class QuestionScreen(OpeningScreen):
    """`opener` takes the keyword `options`. Esc returns to the screen below, or quits."""

    DEFAULT_CSS = "QuestionScreen #question { height: 1fr; }"

    _prompt: Prompt
    _chosen: int  # among the choices

    def __init__(
        self,
        missing: MissingOptionError,
        opener: Callable[..., Session],
        options: ReadOptions | None = None,
    ) -> None:
        super().__init__()
        self._opener = opener
        self._ask(missing, options or ReadOptions())

    @property
    def typing(self) -> bool:
        return True

    def compose(self) -> ComposeResult:
        yield Pane(Drawing("question", self._draw), lambda: None)

    def press(self, key: str) -> None:
        key, choices, typed = key_name(key), self._missing.choices, self._prompt.text.strip()
        if key == "esc":
            self.leave()
        elif key in ("up", "down"):
            self._chosen = max(min(self._chosen + (key == "down") * 2 - 1, len(choices) - 1), 0)
        elif key != "enter":
            self._prompt = self._prompt.edited(key)
        elif typed or choices:
            self._answer(typed or choices[self._chosen])
        self.redraw()

    def _ask(self, missing: MissingOptionError, options: ReadOptions) -> None:
        self._missing, self._options = missing, options
        self._prompt, self._chosen, self._problem = Prompt("", self._answer, ""), 0, ""

    def _answer(self, answer: str) -> None:
        options = self._options
        try:
            if isinstance(self._missing, MissingRecordingError):
                relink(self._missing.session, Path(expanduser(answer)))  # noqa: PTH111
            else:
                options = options.answered(self._missing.option, answer)
            session = self._opener(options=options)
        except MuaptError as error:
            if isinstance(error, MissingOptionError) and error.option != self._missing.option:
                self._ask(error, options)
            else:
                self._prompt, self._problem = Prompt("", self._answer, ""), str(error)
        else:
            self.hand_over(session)

    def _draw(self, canvas: Canvas, _: None) -> None:
        body, missing = framed(canvas, "opening a recording"), self._missing
        width, y = max(body.width - 4, 10), 1
        for text, ink in ((missing.question, BOLD), (str(missing), FAINT)):
            for line in textwrap.wrap(printable(text), width, max_lines=4):
                body.text(2, y, line, ink)
                y += 1
        y += 1
        page = page_with(self._chosen, len(missing.choices), body.height - y - ROWS_BELOW_CHOICES)
        for index in page:
            choice = missing.choices[index]
            chosen = index == self._chosen and not self._prompt.text
            body.text(
                2, y, ("▸ " if chosen else "  ") + printable(choice), BOLD if chosen else PLAIN
            )
            y += 1
        body.text(body.text(2, y, "> ", ACCENT | BOLD), y, self._prompt.text[3 - width :] + "_")
        draw_wrapped(body, 2, y + 2, printable(self._problem), ALERT | BOLD)
        how = "Choose with up and down, or type" if missing.choices else "Type the answer"
        body.text(2, body.height - 1, f"{how}. enter opens, esc cancels.", FAINT)
