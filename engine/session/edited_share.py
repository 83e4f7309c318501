"""How much an operator's edits have changed the results of the automatic runs."""

from collections import Counter
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ..model import Firings
from ..model.stretches import inside
from .session import Session

RUNS = ("decompose", "import")  # how the labels of edits that are no operator's own begin


@dataclass(frozen=True)
class Edited:
    """A firing that was moved counts as removed and as added. Excluded ones do not count."""

    edits: int = 0
    firings_added: int = 0
    firings_removed: int = 0
    firings_reassigned: int = 0


def edited_share(session: Session) -> Edited:
    """Sum the changes of the edits in effect, from each run to the next. A run's do not count."""
    in_effect = session.tree.in_effect(1, session.tree.count())
    line = [entry for entry in session.history() if entry.id in in_effect]
    totals, excluded_s = np.zeros(4, int), session.decomposition.excluded_s
    for is_run, group in groupby(line, lambda entry: entry.label.startswith(RUNS)):
        if not is_run:
            own = list(group)
            ends = (session.decomposition_at(at).firings for at in (own[0].parent, own[-1].id))
            totals += len(own), *_changes(*(f[~inside(excluded_s, f.time_s)] for f in ends))
    return Edited(*totals.tolist())


def _changes(old: Firings, new: Firings) -> tuple[int, int, int]:
    """Return how many firings were added, removed and reassigned."""
    _, before, after = np.intersect1d(old.time_s, new.time_s, return_indices=True)
    # A unit may have a new number, so each is paired with the one that has most of its firings.
    pairs = Counter(zip(old.unit[before].tolist(), new.unit[after].tolist(), strict=True))
    olds, news, reassigned = set(), set(), 0
    for (old_unit, new_unit), count in pairs.most_common():
        if old_unit in olds or new_unit in news:
            reassigned += count
        else:
            olds.add(old_unit)
            news.add(new_unit)
    added, removed = ~np.isin(new.time_s, old.time_s), ~np.isin(old.time_s, new.time_s)
    return int(added.sum()), int(removed.sum()), reassigned
