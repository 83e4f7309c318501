"""The screen that steps through the disagreements with another decomposition."""

from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from textual.app import ComposeResult
from textual.containers import Horizontal

from ....engine.model import MuaptError, Progress
from ....engine.readers.annotations.annotation import Annotation
from ....engine.session import Session
from ....engine.session.comparing import before_rerun, numbered, read_firings, take_theirs
from ...core.drawing import disagreements as drawn
from ...core.drawing.signal import SIGNAL
from ...core.jobs import BackgroundJob
from ...core.key_names import key_of
from ...core.keys import Binding, KeyTable
from ...core.screens.disagreements_screen import DisagreementsScreen, stepping_keys
from ...core.screens.display_screen import AMPLITUDE, TO_SIGNAL
from ...core.state.scene import Scene
from ...core.wording import counted
from ...plotting.canvas import Canvas

if TYPE_CHECKING:
    from ....engine.editing.side_by_side import SideBySide

QUESTION = "Compare with (file or checkpoint; empty for the automatic result)"


def _state_at(session: Session, edit: int, progress: Progress) -> tuple[str, Annotation]:
    firings = session.decomposition_at(edit, progress=progress).firings
    return "the state before the rerun", numbered(firings)


def _read(session: Session, text: str, progress: Progress) -> tuple[str, Annotation]:
    """Return the name and the firings of what the operator asked for."""
    if not text:
        name, edit = "the automatic result", session.tree.automatic_result()
        if edit is None:
            raise MuaptError("This session has had no automatic run. Name a file or a checkpoint.")
    else:
        name, edit = text, {each.name: each.edit for each in session.book.checkpoints()}.get(text)
    if edit is not None:
        return name, numbered(session.decomposition_at(edit, progress=progress).firings)
    folders = [Path(), session.path.parent, *(file.parent for file in session.recording.files[:1])]
    try:
        paths = [folder / Path(text).expanduser() for folder in folders]
        path = next((each for each in paths if each.exists()), None)
    except (OSError, RuntimeError):  # a name that is too long, or an unknown user's home
        path = None
    if path is None:
        raise MuaptError(f"There is no checkpoint or file {text}. Give its name or its path.")
    if path.samefile(session.path):
        raise MuaptError("That is this session. Name one of its checkpoints, or another file.")
    return path.name, read_firings(path)


class VersusScreen(DisagreementsScreen):
    KEYS = KeyTable.of(
        "Two decompositions",
        Binding("versus.take", ("a",), lambda s: s.take(), "Take their version", "take theirs"),
        *stepping_keys(
            "versus",
            ("The previous disagreement", "Keep ours, and go to the next disagreement"),
            also_next=("k",),
        ),
        Binding(
            "versus.ignore",
            ("x",),
            lambda s: s.pass_over(),
            "Pass over all disagreements of this unit, which only one side has",
            "pass unit",
        ),
        Binding("versus.other", ("o",), lambda s: s.ask(), "Compare with another", "other"),
        *AMPLITUDE,
        TO_SIGNAL,
    )
    LEGEND: ClassVar[dict[str, str]] = {
        "theirs": "Their firings, under our numbers for the units and with their lag removed",
        "7'": "Their unit 7, which is none of ours. Taking it takes its whole train",
        "-": "That side has no firing here",
    }
    _asked = False

    def plots(self) -> ComposeResult:
        yield self.pane(SIGNAL)
        yield self.scene_pane(drawn.THEIRS)
        with Horizontal(id="tables"):
            yield from map(self.scene_pane, (drawn.DISAGREEMENTS, drawn.PAIRS))

    def prepare(self) -> None:
        """Ask what to compare with, or compare again if the decomposition has changed."""
        versus, first, self._asked = self.scene.versus, not self._asked, True
        if self.controller.job or self.controller.state.prompt:
            return
        if first and (edit := before_rerun(self.controller.session)):
            self._compare(lambda progress: _state_at(self.controller.session, edit, progress))
        elif versus is None and first:
            self.ask()
        elif versus and versus.ours is not self.controller.state.decomposition:
            session, notice = self.controller.session, self.controller.state.notice
            self._work(lambda _: versus.renewed(session.recording, session.decomposition), notice)
        elif versus and first:
            self._show(versus, "")

    def ask(self) -> None:
        session = self.controller.session
        self.controller.ask(QUESTION, lambda text: self._compare(partial(_read, session, text)))

    def _compare(self, read: Callable[[Progress], tuple[str, Annotation]]) -> None:
        def compare(progress: Progress) -> "SideBySide":
            from ....engine.editing.side_by_side import SideBySide  # scipy is slow to import

            session = self.controller.session
            return SideBySide.of(session.recording, session.decomposition, *read(progress))

        self._work(compare)

    def take(self) -> None:
        (versus, chosen), session = self._chosen(), self.controller.session
        notice = f"Took their version: {self._change()}."
        self._work(lambda progress: take_theirs(session, versus, chosen, progress), notice)

    def pass_over(self) -> None:
        versus, chosen = self._chosen()
        notice = f"That unit is no longer listed. {key_of('versus.other')} starts afresh."
        self._show(versus.passing_over(chosen), notice)

    def _change(self) -> str:
        """Return what taking their version would do, in words, or an empty string."""
        versus, chosen = self.scene.versus, drawn.at_cursor(self.scene)
        if versus is None or chosen is None:
            return ""
        theirs = drawn.their_name(versus, chosen.unit_b)
        if chosen.unit_b is None:
            return f"remove this firing of unit {chosen.unit_a}"
        if versus.brings_unit(chosen):
            count = counted(versus.comparison.only_b[chosen.unit_b], "firing")
            return f"add their unit {theirs} as unit {versus.ours.next_unit_id}, with its {count}"
        if chosen.unit_a is None:
            return f"add a firing of unit {theirs}"
        return f"give this firing of unit {chosen.unit_a} to unit {theirs}"

    def _draw_readout(self, canvas: Canvas, scene: Scene) -> None:
        if change := self._change():
            canvas.text(1, 0, f"Their version: {change}.")

    def _work(self, find: Callable[[Progress], "SideBySide"], notice: str | None = None) -> None:
        def then(job: BackgroundJob) -> None:
            self.controller.sync()
            if versus := job.result:
                self._show(versus, " ".join(versus.other.warnings) if notice is None else notice)

        self.controller.start("comparing", find, then)

    def _show(self, versus: "SideBySide", notice: str) -> None:
        """Go to the first disagreement from the cursor on, or else to the last."""
        self.change(versus=versus, disagreement=0)
        if every := versus.comparison.disagreements:
            index = bisect_left(every, self.scene.time_s, key=lambda each: each.time_s)
            self._go(min(index, len(every) - 1))
        self.controller.show(notice=notice)
