"""What an automatic run concluded about the signal, in plain words."""

from typing import Any

from ...conditioning.faults import place_words
from ...model import FindingKind, Findings

MOST_LISTED = 5  # of one kind; more are told in one line

# By kind: a short name, what `count` counts, and what the run did about it.
_WORDS = {
    FindingKind.CHANGE: ("Sudden change of shape", "event", "The units were followed across it."),
    FindingKind.NEW_SITE: ("New needle site", "event", "No unit was joined across it."),
    FindingKind.STIMULUS: ("Stimulus artefact", "event", "It is not reported as a unit."),
    FindingKind.MOVEMENT: ("Movement artefact", "event", "It is not reported as a unit."),
    FindingKind.RADIO: ("Radio interference", "event", "It is not reported as a unit."),
    FindingKind.MAINS: ("Mains interference", "event", "It is not reported as a unit."),
    FindingKind.CLIPPED: ("Clipping", "event", "The signal beyond the limit is taken as unknown."),
    FindingKind.WRAPPED: ("Wrap-around", "event", "It was undone."),
    FindingKind.UNEXPLAINED: ("Unexplained activity", "potential", "No unit explains it."),
}
_UNKNOWN = ("Finding of a newer muapt", "event", "Upgrade muapt to read it.")


def name_of(kind: int) -> str:
    return _words(kind)[0]


def each_in_words(findings: Findings) -> list[str]:
    """Return two sentences for each finding, without its place."""
    return [
        f"{name_of(kind)}{_counted(kind, count)}. {_words(kind)[2]}"
        for kind, count in zip(findings.kind.tolist(), findings.count.tolist(), strict=True)
    ]


def summary_lines(findings: Findings) -> list[str]:
    """Return a line for each finding, or one for a kind that has many, in the order of time."""
    lines = []
    for kind in dict.fromkeys(findings.kind.tolist()):
        own = findings.of_kind(kind)
        name, _, outcome = _words(kind)
        if len(own) > MOST_LISTED:
            span = place_words(own.time_s[0], own.stop_s.max())
            total = _counted(kind, int(own.count.sum())) if own.count.max() > 1 else ""
            lines.append(
                (own.time_s[0], f"{span}: {name} in {len(own):,} places{total}. {outcome}")
            )
        else:
            rows = zip(own.time_s, own.stop_s, each_in_words(own), strict=True)
            lines += [(at_s, f"{place_words(at_s, to_s)}: {words}") for at_s, to_s, words in rows]
    return [line for _, line in sorted(lines)]


def finding_facts(findings: Findings) -> list[dict[str, Any]]:
    """Return every finding, for programs."""
    names = {int(kind): kind.name.lower() for kind in FindingKind}
    columns = findings.time_s, findings.stop_s, findings.kind, findings.count
    return [
        {"time_s": time_s, "stop_s": stop_s, "kind": names.get(kind, "unknown"), "count": count}
        for time_s, stop_s, kind, count in zip(*(each.tolist() for each in columns), strict=True)
    ]


def _words(kind: Any) -> tuple[str, str, str]:
    return _WORDS.get(kind, _UNKNOWN)


def _counted(kind: int, count: int) -> str:
    return f" ({count:,} {_words(kind)[1]}s)" if count > 1 else ""
