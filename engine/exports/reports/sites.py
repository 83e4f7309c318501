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
from ..measure_names import FULL_NAMES
from ..rejections import rejection_warnings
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
    summary = session.summary()
    if (rejected := summary.state == "rejected") and selection.accepted:
        chosen = []
    site, edited = measure_site(recording, found, progress, chosen), edited_share(session)
    qualities = estimate(found).units
    remarks = [_in_words(edited, len(whole.firings))]
    if rejected or summary.note:
        words = "; ".join(filter(None, (summary.state, one_line(summary.note))))
        remarks.append(f"The session: {words}.")
    if whole.excluded_s:
        remarks.append(f"Excluded: {in_words(whole.excluded_s)}.")
    if str(selection):
        remarks.append(f"Chosen: {selection}. That is {len(chosen)} of {len(whole.units)} units.")
    for unit in (each.unit for each in site.units if each.unit.flaw or each.unit.note):
        words = "; ".join(filter(None, (unit.label, one_line(unit.note))))
        remarks.append(f"MU {unit.id}: {words}.")
    facts = asdict(edited) | {"selection": str(selection), "excluded_s": whole.excluded_s}
    facts |= {"session_state": summary.state, "session_note": summary.note}
    accuracies = {unit: qualities[unit].accuracy for unit in chosen}
    return replace(site, accuracies=accuracies, facts=facts, remarks=remarks, rejected=rejected)


def _in_words(edited: Edited, firings: int) -> str:
    if not edited.edits:
        return "No operator has edited this result."
    return (
        f"Edited by an operator. Edits: {edited.edits:,}; firings now: {firings:,}; "
        f"added: {edited.firings_added:,}; removed: {edited.firings_removed:,}; "
        f"reassigned: {edited.firings_reassigned:,}."
    )


def table_warnings(site: Site) -> list[str]:
    """Return what a reader of the table of units could overlook about one session."""
    name, state = site.recording.name, site.facts["session_state"]
    if site.units:
        return rejection_warnings(name, (each.unit for each in site.units), state)
    if site.rejected:
        return [f"{name} has no unit to list: its session is rejected."]
    chosen = site.facts["selection"]
    return [f"{name} has no unit to list" + (f" among those chosen: {chosen}." if chosen else ".")]


def unit_table(sites: Sequence[Site], sessions: Sequence[str]) -> Iterator[list[str]]:
    """Yield the heading, and then a row of CSV cells for each unit of each session."""
    yield [
        *("session", "recording", "unit", "unit_name", "label", "note", "from_s", "to_s"),
        *("excluded_duration_s", "firings", "estimated_accuracy", "channel"),
        *(FULL_NAMES.get(key, key) for key in _KEYS),
        *("force_unit", "session_edits", "session_state", "session_note"),
    ]
    for site, session in zip(sites, sessions, strict=True):
        excluded_s = sum(stop_s - start_s for start_s, stop_s in site.excluded_s)
        for each in site.units:
            unit, channel = each.unit, None if each.channel is None else each.channel + 1
            values = (
                *(session, site.recording.name, unit.id, unit.name, unit.label, unit.note),
                *(*site.range_s, excluded_s, each.train.time_s.size, site.accuracies[unit.id]),
                *(channel, *(each.values[key] for key in _KEYS)),
                *(
                    site.force_unit,
                    *(site.facts[k] for k in ("edits", "session_state", "session_note")),
                ),
            )
            yield list(map(_cell, values))


def _cell(value: object) -> str:
    if value is None or isinstance(value, Absent):
        return ""
    return text_cell(value) if isinstance(value, str) else format(value, ".7g")
