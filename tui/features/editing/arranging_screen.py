"""The screen on which the operator places templates on a waveform by hand."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import ClassVar

from textual.app import ComposeResult
from textual.containers import Horizontal

from ....engine.model import Member, MuaptError
from ...core.actions.choosing import none_chosen, typed_unit
from ...core.controller import Controller
from ...core.drawing.closeup import CLOSEUP
from ...core.drawing.frame import item_at
from ...core.jobs import BackgroundJob
from ...core.key_names import key_of
from ...core.keys import Binding, KeyTable, calling
from ...core.pane import Pane
from ...core.state.state import State
from .arranging_drawing import ARRANGEMENT, Arrangement
from .firing_actions import NUDGE_S
from .proposal_screen import ProposalScreen

STRIDE_S = 10 * NUDGE_S
FURTHEST_S = 0.008  # from the middle: a template's spike stays within the query's samples


class ArrangingScreen(ProposalScreen):
    DEFAULT_CSS = """
    ArrangingScreen #sides { height: 1fr; }
    ArrangingScreen #closeup { width: 1fr; height: 100%; }
    ArrangingScreen #arrangement { width: 28; height: 100%; }
    """
    LEGEND: ClassVar[dict[str, str]] = {
        "laid at ms": "Where a unit's template lies; its number stands there on the time axis",
        "remains": "The share of the waveform's energy that the templates leave",
    }

    def __init__(self, controller: Controller) -> None:
        """Begin with the superposition on offer, the firings here, or the best candidate."""
        super().__init__(controller)
        state = controller.state
        members = state.highlighted.members if state.highlighted else ()
        offered = [member for member in members if member.unit in state.decomposition.units]
        on_offer = state.query is state.superposed
        self.asked = state.query if on_offer else controller.editor.query_around(state.query.time_s)
        self._lay(offered if on_offer else self.asked.members or offered)
        nearest = min(self.members, key=lambda m: abs(m.time_s - self.asked.time_s), default=None)
        self.unit: int | None = nearest.unit if nearest else min(state.decomposition.units)

    def panes(self) -> ComposeResult:
        with Horizontal(id="sides"):
            yield Pane(CLOSEUP, self._state)
            yield Pane(ARRANGEMENT, self._arrangement)

    def clicked(self, pane: str, column: int, row: int) -> None:
        units = self._arrangement().listed(self.query_one("#arrangement").size.height)
        if pane == ARRANGEMENT.id and (unit := item_at(units, row)) is not None:
            self.unit = unit

    def step(self, direction: int) -> None:
        units = list(self.basis.decomposition.units)
        self.unit = units[(units.index(self.unit) + direction) % len(units) if self.unit else 0]

    def next_member(self) -> None:
        units = sorted(member.unit for member in self.members)
        if not units:
            raise MuaptError("No template is laid yet. Choose a unit, and add it.")
        self.unit = next((unit for unit in units if unit > (self.unit or 0)), units[0])

    def type_digit(self) -> None:
        self.unit = None  # so that keys typed ahead cannot go to the wrong unit
        self.unit = typed_unit(self.controller)

    def add(self) -> None:
        unit = self._chosen()
        if any(member.unit == unit for member in self.members):
            raise MuaptError(f"Unit {unit} is laid already. Shift it, or drop it.")
        self._lay(
            [*self.members, self.controller.editor.place_member(self.asked, self.members, unit)]
        )

    def drop(self) -> None:
        dropped = self._member()
        self._lay([member for member in self.members if member != dropped])

    def shift(self, by_s: float) -> None:
        old = self._member()
        new = Member(old.unit, old.time_s + by_s)
        inside = 0 <= new.time_s < self.basis.recording.duration_s
        if not inside or abs(new.time_s - self.asked.time_s) > FURTHEST_S:
            raise MuaptError("The close-up ends here. Go back, and move the firing instead.")
        self._lay([new if member == old else member for member in self.members])

    def fit(self) -> None:
        if not self.members:
            raise MuaptError("There is no template to fit. Choose a unit, and add it.")
        self._lay(self.controller.editor.fit_members(self.asked, self.members))

    def accept(self) -> None:
        controller, asked, laid = self.controller, self.asked, self._laid
        answerer = controller.answerer
        answer = partial(answerer.assign, asked, laid) if laid else partial(answerer.skip, asked)

        def then(_: BackgroundJob) -> None:
            done = f"Assigned to {laid.label}" if laid else "Skipped"
            controller.sync(f"{done} at {asked.time_s:.3f} s.")

        self.carry_out("saving", lambda progress: answer(progress=progress), then)

    def _lay(self, members: Sequence[Member]) -> None:
        self.members = members
        self._laid = self.controller.editor.candidate_from(self.asked, members) if members else None

    def _chosen(self) -> int:
        if self.unit is None:
            raise MuaptError(none_chosen("unit", "closeup.up", "closeup.down"))
        return self.unit

    def _member(self) -> Member:
        unit = self._chosen()
        if (member := next((m for m in self.members if m.unit == unit), None)) is None:
            raise MuaptError(f"Unit {unit} is not laid here. Add it first.")
        return member

    def _state(self) -> State:
        return replace(self.basis, query=self.asked, highlighted=self._laid)

    def _arrangement(self) -> Arrangement:
        return Arrangement(self._state(), self.unit)

    KEYS = KeyTable.of(
        "Close-up by hand",
        Binding("closeup.accept", ("enter", "a"), accept, "Keep these firings", "keep"),
        Binding("closeup.add", ("i",), add, "Add the unit where it fits best", "add"),
        Binding("closeup.drop", ("x",), drop, "Drop the unit's template", "drop"),
        Binding("closeup.fit", ("f",), fit, "Let the engine place all that are laid", "fit"),
        Binding(
            "closeup.earlier",
            ("left", ","),
            calling(shift, -NUDGE_S),
            "Shift it 0.05 ms back",
            "earlier",
        ),
        Binding(
            "closeup.later", ("right", "."), calling(shift, NUDGE_S), "Shift it 0.05 ms on", "later"
        ),
        Binding(
            "closeup.far_earlier",
            ("shift+left",),
            calling(shift, -STRIDE_S),
            "Shift it 0.5 ms back",
        ),
        Binding(
            "closeup.far_later", ("shift+right",), calling(shift, STRIDE_S), "Shift it 0.5 ms on"
        ),
        Binding("closeup.unit", tuple("0123456789"), type_digit, "A unit by its number"),
        Binding("closeup.up", ("up",), calling(step, -1), "The unit above"),
        Binding("closeup.down", ("down",), calling(step, 1), "The unit below"),
        Binding("closeup.member", ("tab",), next_member, "The next unit that is laid"),
    )


def open_closeup(controller: Controller) -> None:
    controller.require_no_job()
    if not controller.state.decomposition.units:
        raise MuaptError(
            f"There is no template to lay yet. {key_of('new_unit')} makes one from this waveform."
        )
    controller.open(ArrangingScreen(controller))
