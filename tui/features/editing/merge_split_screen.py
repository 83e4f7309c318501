"""The screens that preview a merger and a split."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, ClassVar, Generic, TypeVar

from textual.app import ComposeResult
from textual.containers import Horizontal

from ....engine.editing.previews import (
    MergePreview,
    Preview,
    SplitPreview,
    merge_previews,
    split_previews,
)
from ....engine.model import Decomposition, MuaptError, Progress, Recording
from ...core.actions.choosing import chosen_unit, none_chosen, typed_unit
from ...core.controller import Controller
from ...core.drawing.frame import item_at
from ...core.keys import Binding, KeyTable, calling
from ...core.pane import Pane
from ...core.wording import counted
from .merge_split_drawing import CHOICES, JOINT_INTERVALS, SHAPES, PreviewList, listed
from .proposal_screen import ProposalScreen
from .unit_actions import report

Shown = TypeVar("Shown", bound=Preview)

_LEGEND = {
    "distance": "Between the two shapes: 0 if they are equal, 2 if they are unrelated",
    "timing": "How much more regular the edit makes the firings, in nats; below 0 it harms",
    "odd intervals": "Too long or too short among their neighbours; their dots are red",
}


class _PreviewScreen(ProposalScreen, Generic[Shown]):
    DEFAULT_CSS = """
    _PreviewScreen #upper { height: 2fr; }
    _PreviewScreen #joint { height: 3fr; }
    _PreviewScreen #choices { width: 30%; min-width: 41; height: 100%; }
    _PreviewScreen #shapes { width: 1fr; height: 100%; }
    """

    def __init__(self, controller: Controller, previews: Sequence[Shown]) -> None:
        super().__init__(controller)
        self.previews, self.index = previews, 0

    @classmethod
    def open_with(
        cls,
        controller: Controller,
        find: Callable[[Recording, Decomposition, int, Progress], Sequence[Shown]],
    ) -> None:
        unit, state = chosen_unit(controller), controller.state
        work = partial(find, state.recording, state.decomposition, unit)
        controller.compute("comparing", work, lambda found: controller.open(cls(controller, found)))

    def preview_list(self) -> PreviewList:
        return PreviewList(self.basis, self.previews, self.index)

    def panes(self) -> ComposeResult:
        with Horizontal(id="upper"):
            yield Pane(CHOICES, self.preview_list)
            yield Pane(SHAPES, self.preview_list)
        yield Pane(JOINT_INTERVALS, self.preview_list)

    def step(self, direction: int) -> None:
        self.index = (self.index + direction) % len(self.previews)

    def clicked(self, pane: str, column: int, row: int) -> None:
        shown = listed(self.preview_list(), self.query_one("#choices").size.height)
        if pane == CHOICES.id and (index := item_at(shown, row)) is not None:
            self.index = index


def _steps(screen: str, noun: str) -> list[Binding[Any]]:
    return [
        Binding(f"{screen}.next", ("down",), calling("step", 1), f"The next {noun}", "next"),
        Binding(f"{screen}.previous", ("up",), calling("step", -1), f"The {noun} above"),
    ]


class MergeScreen(_PreviewScreen[MergePreview]):
    LEGEND: ClassVar[dict[str, str]] = _LEGEND | {
        "shared": "Firings that both units have, and that become one",
        "lag": "What is added to the partner's firing times, so that the templates align",
    }
    _mistyped = False  # an enter that was typed ahead must not merge some other unit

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

    def merge(self) -> None:
        if self._mistyped:
            raise MuaptError(none_chosen("partner", "merge.previous", "merge.next"))
        preview = self.previews[self.index]
        kept, other = preview.units
        done = f"Merged unit {other} into {kept}: {counted(preview.joint_s.size, 'firing')}."
        work = partial(self.controller.editor.merge_units, kept, other)
        self.carry_out("merging", work, partial(report, self.controller, done, kept))

    KEYS = KeyTable.of(
        "Merge",
        Binding("merge.do", ("enter", "M"), merge, "Merge the two units", "merge"),
        *_steps("merge", "partner"),
        Binding("merge.unit", tuple("0123456789"), type_digit, "A partner by its number"),
    )


class SplitScreen(_PreviewScreen[SplitPreview]):
    LEGEND: ClassVar[dict[str, str]] = _LEGEND | {
        "apart": "The two shapes, in standard deviations; halving one shape gives about 3"
    }

    def split(self) -> None:
        preview = self.previews[self.index]
        unit, new = preview.units
        done = f"Split {counted(preview.trains[1].size, 'firing')} from unit {unit} as unit {new}."
        work = partial(self.controller.editor.split_unit, unit, preview.leaving)
        self.carry_out("splitting", work, partial(report, self.controller, done, unit))

    KEYS = KeyTable.of(
        "Split",
        Binding("split.do", ("enter", "S"), split, "Split the unit as shown", "split"),
        *_steps("split", "division"),
    )


open_merge = partial(MergeScreen.open_with, find=merge_previews)
open_split = partial(SplitScreen.open_with, find=split_previews)
