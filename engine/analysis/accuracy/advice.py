"""Saying in plain words when a result should not be used without review, and why."""

from collections.abc import Iterable

from ...identity.splitting import MIXED_SHARE, foreign_share
from ...model import Decomposition
from .estimate import Estimate, estimate

USABLE_ACCURACY = 0.9  # the usual bar for reporting motor units' firings
NOTABLE_SHARE = 0.02  # of the firings, from which a cause is named
MOST_NAMED = 5  # units


def review_advice(decomposition: Decomposition, found: Estimate | None = None) -> str:
    """Return a warning with its reasons, or an empty string if the estimate gives no cause.

    A unit in pieces, or two in one, is a cause however well the others did. `found` is the
    decomposition's estimate, if the caller has it already.
    """
    found = found or estimate(decomposition)
    accuracy, notable = found.whole.accuracy, NOTABLE_SHARE * found.whole.firings
    free = [id_ for id_, unit in decomposition.units.items() if not (unit.accepted or unit.unmixed)]
    mixed = [id_ for id_ in free if foreign_share(decomposition.train(id_)) > MIXED_SHARE]
    if accuracy is None or (accuracy >= USABLE_ACCURACY and not (found.pieces or mixed)):
        return ""
    lost = [id_ for id_, count in found.lost.items() if count > notable]
    named = {*found.pieces, *mixed, *lost}
    shaky = [
        id_
        for id_, each in found.units.items()
        if id_ not in named and (each.accuracy or 1) < USABLE_ACCURACY
    ]
    reasons = [
        _about(found.pieces, "is probably a piece of another", "are probably pieces of others"),
        _about(mixed, "may hold two units", "may each hold two units"),
        _about(lost, "is lost while the others go on", "are lost while the others go on"),
        _about(shaky, "has many gaps or doubtful firings", "have many gaps or doubtful firings"),
    ]
    if found.unexplained > notable:
        reasons.append(f"about {found.unexplained:,.0f} clear potentials belong to no unit")
    why = "; ".join(filter(None, reasons)) or "many firings are doubtful"
    return (
        f"Do not use this result without review. Its estimated accuracy is {accuracy:.0%}: {why}."
    )


def _about(units: Iterable[int], one: str, several: str) -> str:
    ids = sorted(units)
    if len(ids) > MOST_NAMED:
        return f"{len(ids)} units {several}"
    listed = ", ".join(map(str, ids))
    return (
        "" if not ids else f"unit {listed} {one}" if len(ids) == 1 else f"units {listed} {several}"
    )
