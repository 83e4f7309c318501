"""What a run has found so far: for each step of the record, its sources and their firings."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from ...matching.search.kernels.correlation import STEPS
from ...matching.search.kernels.trains import COLUMNS, GRID, MIX
from ...model import Times
from .source import Source, set_times


@dataclass
class RunState:
    edges: list[int]  # of the steps, in samples
    changes: list[int]  # the edges at which the shapes suddenly change; they part the epochs
    moving: list[tuple[int, int]]  # the stretches in which the needle seems to move
    steps: list[dict[int, Source]] = field(default_factory=list)  # by id
    next_id: int = 1
    done: int = 0  # the number of passes over a span that are complete

    def __post_init__(self) -> None:
        self.steps = self.steps or [{} for _ in self.edges[1:]]

    @property
    def epochs(self) -> list[range]:
        """The steps of each epoch."""
        cuts = [0, *map(self.edges.index, self.changes), len(self.steps)]
        return [range(*pair) for pair in pairwise(cuts)]

    def is_moving(self, time: float) -> bool:
        return any(start <= time < stop for start, stop in self.moving)

    def new_id(self) -> int:
        self.next_id += 1
        return self.next_id - 1

    def record(self, sources: list[Source], first: int, last: int) -> None:
        """Make these the sources of the steps from first to last."""
        for step in range(first, last + 1):
            bounds = np.array(self.edges[step : step + 2]) * STEPS
            self.steps[step] = {
                source.id: replace(
                    source,
                    rows=source.rows[slice(*np.searchsorted(source.rows[:, GRID], bounds))],
                    anchored=True,
                )
                for source in sources
            }

    def rows(self, id_: int, first: int = 0, last: int | None = None) -> Times:
        steps = self.steps[max(first, 0) : None if last is None else last + 1]
        parts = [step[id_].rows for step in steps if id_ in step]
        return np.concatenate([np.zeros((0, COLUMNS)), *parts])

    def recall(self, newest: int, other: int, start: int, stop: int) -> list[Source]:
        """Return the sources of two adjacent steps, with their firings from start to stop.

        Those that only the other step has come too, if they fired there or must stay.
        """
        sources = []
        first, last = sorted((newest, other))
        proven = {
            id_: each
            for id_, each in self.steps[other].items()
            if each.proven or each.given or len(each)
        }
        for id_, source in {**proven, **self.steps[newest]}.items():
            rows = self.rows(id_, first - 1, last + 1)
            rows = rows[slice(*np.searchsorted(rows[:, GRID], (start * STEPS, stop * STEPS)))]
            rows[:, MIX + 1 :] = 0
            shape = source.shape
            if id_ in self.steps[first] and id_ in self.steps[last]:
                early, late = (self.steps[step][id_].shape for step in (first, last))
                knots = np.linspace(self.edges[first], self.edges[last + 1], 8)
                border = self.edges[last]
                waves = [(early if knot < border else late).at(knot) for knot in knots]
                shape = replace(shape, knots=knots, waves=np.stack(waves))
            sources.append(replace(source, shape=shape, rows=rows))
        return sources

    def relabel(self, gone: int, heir: int, lag: float) -> None:
        """Give one source's firings to another, which marks a point `lag` samples later."""
        for step in self.steps:
            if gone not in step:
                continue
            source = step.pop(gone)
            rows = source.rows.copy()
            set_times(rows, source.times + lag)
            source = replace(source, id=heir, rows=rows, shape=source.shape.earlier(round(lag)))
            if heir in step:
                rows = np.concatenate([rows, step[heir].rows])
                larger = max(step[heir], source, key=len)
                source = replace(step[heir], shape=larger.shape, rows=rows[rows[:, GRID].argsort()])
            step[heir] = source
