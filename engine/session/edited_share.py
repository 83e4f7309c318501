"""How far an operator's edits have taken a session from the result that it began with."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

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
    """Compare the present firings with those before the first edit that is still in effect."""
    in_effect = session.tree.in_effect(1, session.tree.count())
    own = [e for e in session.history() if e.id in in_effect and not e.label.startswith(RUNS)]
    if not own:
        return Edited()
    now, old = session.decomposition, session.decomposition_at(own[0].parent).firings
    old, new = old[~inside(now.excluded_s, old.time_s)], now.firings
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
    return Edited(len(own), int(added.sum()), int(removed.sum()), reassigned)
