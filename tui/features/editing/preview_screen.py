"""The screens that preview an edit of trains: merge, split, swap, give, delete and recover."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, ClassVar

from textual.app import ComposeResult
from textual.containers import Horizontal

from ....engine.editing.previews import Preview
from ....engine.model import MuaptError, Progress
from ...core.actions.choosing import none_chosen, typed_unit
from ...core.controller import Controller
from ...core.drawing.frame import item_at
from ...core.drawing.previews import conflicts_in_words
from ...core.drawing.status import draw_notice
from ...core.jobs import BackgroundJob
from ...core.key_names import key_of
from ...core.keys import Binding, KeyTable, calling
from ...core.pane import Pane
from ...core.state.state import State
from ...core.wording import counted
from ...plotting.canvas import Canvas
from .preview_drawing import CHOICES, JOINT_INTERVALS, SHAPES, PreviewList, listed
from .proposal_screen import ProposalScreen
from .unit_actions import report


class _PreviewScreen(ProposalScreen):
    DEFAULT_CSS = """
    _PreviewScreen #upper { height: 2fr; }
    _PreviewScreen #joint { height: 3fr; }
    _PreviewScreen #choices { width: 30%; min-width: 42; height: 100%; }
    _PreviewScreen #shapes { width: 1fr; height: 100%; }
    """
    LEGEND: ClassVar[dict[str, str]] = {
        "conflicts, ▼": "Firings that would lie too near another of the same unit",
        "distance": "Between the two shapes: 0 if they are equal, 2 if they are unrelated",
        "timing": "How much more regular the edit makes the firings, in nats; below 0 it harms",
        "shared": "Firings that both units have, and that become one",
        "apart": "The two shapes, in standard deviations; halving one shape gives about 3",
        "lag": "What is added to the times of the firings that move, so that the shapes align",
        "odd intervals": "Too long or too short among their neighbours; their dots are red",
    }
    HEADING: ClassVar[str]
    FIGURES: ClassVar[tuple[str, ...]] = "distance", "timing"

    def __init__(
        self, controller: Controller, previews: Sequence[Preview], partner: int = 0
    ) -> None:
        super().__init__(controller)
        partners = [preview.units[1:] for preview in previews]
        self.previews = previews
        self.index = partners.index((partner,)) if (partner,) in partners else 0

    @classmethod
    def open_with(
        cls, controller: Controller, find: Callable[[Progress], Sequence[Preview]]
    ) -> None:
        screen = partial(cls, controller, partner=controller.partner)
        controller.compute("comparing", find, lambda found: controller.open(screen(found)))

    def preview_list(self) -> PreviewList:
        by_partner = isinstance(self, _PartnerScreen)
        return PreviewList(
            self.basis, self.previews, self.index, self.HEADING, self.FIGURES, by_partner
        )

    def panes(self) -> ComposeResult:
        with Horizontal(id="upper"):
            yield Pane(CHOICES, self.preview_list)
            yield Pane(SHAPES, self.preview_list)
        yield Pane(JOINT_INTERVALS, self.preview_list)

    def _draw_line(self, canvas: Canvas, state: State) -> None:
        if state.prompt:
            super()._draw_line(canvas, state)
        else:
            key = key_of(self.KEYS.bindings[0].id)
            draw_notice(canvas, state, f"{key}: {self.previews[self.index].action}")

    def step(self, direction: int) -> None:
        self.index = (self.index + direction) % len(self.previews)

    def clicked(self, pane: str, column: int, row: int) -> None:
        shown = listed(self.preview_list(), self.query_one("#choices").size.height)
        if pane == CHOICES.id and (index := item_at(shown, row)) is not None:
            self.index = index

    def make_edit(self) -> None:
        controller, preview = self.controller, self.previews[self.index]
        unit = preview.units[0]
        firings = counted(len(preview.after.get(unit, ())), "firing")
        done = f"Done: {preview.action}." + f" Unit {unit} has {firings}." * (unit in preview.after)
        if preview.conflicts_s.size:
            done = f"Done: {preview.action}, with {conflicts_in_words(preview, 3)}."

        def then(job: BackgroundJob) -> None:
            controller.show(mark_s=None)
            report(controller, done, unit, job)

        work = partial(controller.editor.carry_out, preview, self.basis.decomposition)
        self.carry_out("editing", work, then)


class _PartnerScreen(_PreviewScreen):
    """It has a preview for each other unit."""

    _mistyped = False  # an enter that was typed ahead must not take some other unit

    def step(self, direction: int) -> None:
        super().step(direction)
        self._mistyped = False

    def type_digit(self) -> None:
        self._mistyped = True
        partners = [preview.units[1] for preview in self.previews]
        unit = typed_unit(self.controller)
        if unit not in partners:
            raise MuaptError(f"Unit {unit} is not among the partners. Type another number.")
        self.index, self._mistyped = partners.index(unit), False

    def clicked(self, pane: str, column: int, row: int) -> None:
        super().clicked(pane, column, row)
        self._mistyped = False

    def make_edit(self) -> None:
        if self._mistyped:
            _, down, up, _ = (binding.id for binding in self.KEYS.bindings)
            raise MuaptError(none_chosen("partner", up, down))
        super().make_edit()


def _keys(name: str, key: str, does: str, choice: str = "") -> KeyTable[Any]:
    """Return a screen's keys. The one that opened it also makes the edit."""
    bindings = [Binding(f"{name}.do", ("enter", key), calling("make_edit"), does, name)]
    if choice:
        bindings += [
            Binding(f"{name}.next", ("down",), calling("step", 1), f"The next {choice}", "next"),
            Binding(f"{name}.previous", ("up",), calling("step", -1), f"The {choice} above"),
        ]
    if choice == "partner":
        digits = tuple("0123456789")
        bindings.append(
            Binding(f"{name}.unit", digits, calling("type_digit"), "A partner by its number")
        )
    return KeyTable.of(name.capitalize(), *bindings)


class MergeScreen(_PartnerScreen):
    HEADING, FIGURES = "merge into", ("conflicts", "distance", "timing", "shared")
    KEYS = _keys("merge", "M", "Merge the two units", "partner")


class SwapScreen(_PartnerScreen):
    HEADING = "swap with"
    KEYS = _keys("swap", "&", "Swap the two units' firings as shown", "partner")


class GiveScreen(_PartnerScreen):
    HEADING, FIGURES = "give firings of", ("conflicts", "distance", "timing")
    KEYS = _keys("give", "c", "Give the marked firings to that unit", "partner")


class SplitScreen(_PreviewScreen):
    HEADING, FIGURES = "split", ("distance", "timing", "apart")
    KEYS = _keys("split", "S", "Split the unit as shown", "division")


class DeleteScreen(_PreviewScreen):
    HEADING, FIGURES = "delete from", ()
    KEYS = _keys("delete", "X", "Delete the firings as shown")


class RecoverScreen(_PreviewScreen):
    HEADING = "follow"
    KEYS = _keys("recover", ")", "Give the unit the firings that were found")
