"""A session's part of the report, and the table of all sessions' units."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace

from ...analysis.accuracy.estimate import estimate
from ...analysis.muap.measures import MEASURES, NOISE, Absent
from ...analysis.muap.report import Site, measure_site
from ...editing.selection import selected
from ...model import MuaptError, Progress, Recording
from ...model.selection import Selection
from ...model.stretches import in_words
from ...session import Session
from ...session.edited_share import Edited, edited_share
from ..text import one_line, text_cell

_KEYS = [measure.key for measure in (*MEASURES, NOISE)]


def site_of(
    session: Session, selection: Selection, progress: Progress, recording: Recording | None = None
) -> Site:
    """Measure what is selected of a session, and say how that was edited and chosen."""
    recording, whole = recording or session.recording, session.decomposition
    try:
        found, chosen = selected(whole, selection, recording.duration_s)
    except MuaptError as error:
        raise MuaptError(f"{session.path.name}: {error}") from None
    site, edited = measure_site(recording, found, progress, chosen), edited_share(session)
    qualities = estimate(found).units
    remarks = [_in_words(edited, len(whole.firings))]
    if whole.excluded_s:
        remarks.append(f"Excluded: {in_words(whole.excluded_s)}.")
    if str(selection):
        remarks.append(f"Chosen: {selection}. That is {len(chosen)} of {len(whole.units)} units.")
    for unit in (each.unit for each in site.units if each.unit.flaw or each.unit.note):
        words = "; ".join(filter(None, (unit.label, one_line(unit.note))))
        remarks.append(f"MU {unit.id}: {words}.")
    if any(each.unit.flaw for each in site.units):
        remarks.append("Rejected and mixed units count here. Take only the accepted to drop them.")
    facts = asdict(edited) | {"selection": str(selection), "excluded_s": whole.excluded_s}
    accuracies = {unit: qualities[unit].accuracy for unit in chosen}
    return replace(site, accuracies=accuracies, facts=facts, remarks=remarks)


def _in_words(edited: Edited, firings: int) -> str:
    if not edited.edits:
        return "No operator has edited this result."
    return (
        f"Edited by an operator. Edits: {edited.edits:,}; firings now: {firings:,}; "
        f"added: {edited.firings_added:,}; removed: {edited.firings_removed:,}; "
        f"reassigned: {edited.firings_reassigned:,}."
    )


def unit_table(sites: Sequence[Site], sessions: Sequence[str]) -> Iterator[list[str]]:
    """Yield the heading, and then a row of CSV cells for each unit of each session."""
    yield [
        *("session", "recording", "unit", "unit_name", "label", "note", "from_s", "to_s"),
        *("excluded_duration_s", "firings", "estimated_accuracy", "channel", *_KEYS),
        *("force_unit", "session_edits"),
    ]
    for site, session in zip(sites, sessions, strict=True):
        excluded_s = sum(stop_s - start_s for start_s, stop_s in site.excluded_s)
        for each in site.units:
            unit, channel = each.unit, None if each.channel is None else each.channel + 1
            values = (
                *(session, site.recording.name, unit.id, unit.name, unit.label, unit.note),
                *(*site.range_s, excluded_s, each.train.time_s.size, site.accuracies[unit.id]),
                *(channel, *(each.values[key] for key in _KEYS)),
                *(site.force_unit, site.facts["edits"]),
            )
            yield list(map(_cell, values))


def _cell(value: object) -> str:
    if value is None or isinstance(value, Absent):
        return ""
    return text_cell(value) if isinstance(value, str) else format(value, ".7g")
