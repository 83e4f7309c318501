"""An operator who makes every kind of edit at random, and a model of what a session then holds."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

import numpy as np

from muapt.engine.editing.settings import setting_specs
from muapt.engine.model import Decomposition, Member, MuaptError, Query
from muapt.engine.session import Answerer, Session
from muapt.engine.session.editor import Editor
from muapt.engine.session.reviewer import Reviewer
from muapt.engine.simulation import Scenario, simulate, write_wfdb

TINY = Scenario(duration_s=2, rate_hz=10_000, channels=1, units=3, background_units=5)


def tiny_record(folder: Path) -> Path:
    write_wfdb(simulate(TINY, "tiny").recording, header := folder / "tiny.hea")
    return header


@dataclass
class HistoryModel:
    """A session's history with every state kept whole, to check the session against."""

    states: list[Decomposition]
    parents: list[int] = field(default_factory=lambda: [0])
    head: int = 0
    redos: dict[int, int] = field(default_factory=dict)

    @property
    def present(self) -> Decomposition:
        return self.states[self.head]

    def edit(self, after: Decomposition) -> None:
        if after != self.present:
            self.states.append(after)
            self.parents.append(self.head)
            self.head = len(self.states) - 1

    def undo(self) -> None:
        if self.head:
            self.redos[self.parents[self.head]] = self.head
            self.head = self.parents[self.head]

    def redo(self) -> None:
        self.head = self.redos.get(self.head, self.head)

    def jump(self, goal: int) -> None:
        line = [goal]
        while line[-1]:
            line.append(self.parents[line[-1]])
        while self.head not in line:
            self.undo()
        for state in reversed(line[: line.index(self.head)]):
            self.redos[self.head], self.head = state, state


class RandomOperator:
    """Each of `edits` makes one edit, changes nothing, or is refused with `MuaptError`."""

    def __init__(self, session: Session, random: Random) -> None:
        self._session, self._random = session, random
        bench = self._bench = Answerer(session)
        editor = self._editor = Editor(session)
        self._reviewer = Reviewer(session)
        unit, firing, time_s = self._unit, self._firing, self._time_s
        self.edits: dict[str, Callable[[], object]] = {
            "assign": lambda: self._assign(self._query()),
            "assign and update": lambda: self._assign(self._query(), update=True),
            "superpose": lambda: self._assign(bench.superpose(self._query())),
            "new unit": lambda: bench.new_unit(self._query()),
            "skip": lambda: bench.skip(self._query()),
            "replace template": lambda: bench.replace_template(self._query(), unit()),
            "accept remedy": lambda: self._review(self._reviewer.accept),
            "keep": lambda: self._review(self._reviewer.keep),
            "add firing": lambda: editor.add_firing(unit(), time_s()),
            "delete firing": lambda: editor.delete_firing(firing()),
            "move firing": lambda: editor.move_firing(firing(), unit(), time_s()),
            "nudge firing": lambda: editor.nudge_firing(firing(), random.choice((-5e-5, 5e-5))),
            "name unit": lambda: editor.name_unit(unit(), random.choice(("a", "µ '\"", "=1"))),
            "accept unit": lambda: editor.accept_unit(unit(), random.random() < 0.7),
            "delete unit": lambda: editor.delete_unit(unit()),
            "re-average unit": lambda: editor.reaverage_unit(unit()),
            "merge units": lambda: editor.merge_units(unit(), unit()),
            "split unit": self._split,
            "settings": self._tune,
        }
        self.runs: dict[str, Callable[[], object]] = {  # edits too, but slow ones
            "rerun": lambda: session.decompose(within_s=(from_s := time_s(), from_s + 0.5)),
            "residual": editor.search_residual,
        }

    def _one_of(self, choices):
        if not len(choices):
            raise MuaptError("There is nothing to choose.")
        return self._random.choice(choices)

    def _unit(self) -> int:
        return self._one_of(list(self._session.decomposition.units))

    def _time_s(self) -> float:
        return self._random.uniform(0, self._session.recording.duration_s)

    def _firing(self) -> Member:
        firings = self._session.decomposition.firings
        index = self._one_of(range(len(firings)))
        return Member(int(firings.unit[index]), float(firings.time_s[index]))

    def _query(self) -> Query:
        if self._session.place.mode == "guided" and (pending := self._bench.pending()):
            return pending
        near_s = self._bench.neighbour_s(time_s := self._time_s(), 1)
        return self._bench.query_at(near_s or time_s)

    def _assign(self, query: Query, update: bool = False) -> None:
        self._bench.assign(query, self._one_of(query.candidates[:2]), update_template=update)

    def _review(self, answer: Callable[..., object]) -> None:
        answer(self._reviewer.remedy(self._one_of(self._reviewer.doubts())))

    def _split(self) -> None:
        train = self._session.decomposition.train(unit := self._unit())
        self._editor.split_unit(unit, np.array([self._random.random() < 0.4 for _ in train], bool))

    def _tune(self) -> None:
        dial = self._one_of(setting_specs(self._session.recording.rate_hz))
        settings = self._session.decomposition.settings
        value = dial.stepped(dial.value_in(settings), self._random.choice((-1, 1)))
        self._editor.change_settings(dial.set(settings, value))
