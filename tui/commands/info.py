"""`muapt info`."""

import re
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ... import engine
from ..core.wording import counted
from .inputs import read_input
from .output import echo, echo_json, echo_table, warn
from .parameters import AS_JSON, RECORDING_OR_SESSION, with_read_flags

_ARTICLE = re.compile("^(?:the|its|a) ")  # a table does without
_COUNTS = {"units": "unit", "firings": "firing", "edits": "edit"}


@with_read_flags
def info(
    path: Path = RECORDING_OR_SESSION, as_json: bool = AS_JSON, *, options: "engine.ReadOptions"
) -> None:
    """Describe a recording or a session."""
    from ...engine.analysis.signal.findings import finding_facts, summary_lines
    from ...engine.exports.provenance import provenance_of

    with read_input(path, options) as (recording, session):
        facts = _facts(recording)
        if session:
            from ...engine.session.study import doubts_if_quick

            summary = session.summary()
            facts |= {key: getattr(summary, key) for key in _COUNTS}
            facts |= {"session_state": summary.state, "session_note": summary.note}
            facts["excluded_s"] = session.decomposition.excluded_s
            facts |= _quality_facts(session.decomposition) | _notes_facts(session)
            facts["doubts"] = doubts_if_quick(session)
            facts["provenance"] = provenance_of(session)
            facts["findings"] = finding_facts(session.decomposition.findings)
    warn(facts["warnings"])
    if as_json:
        echo_json(facts)
    else:
        _echo_facts(facts, summary_lines(session.decomposition.findings) if session else [])


def _facts(recording: "engine.Recording") -> dict[str, Any]:
    from ...engine.analysis.signal.samples import channel_rms
    from ...engine.conditioning.faults import find_faults

    faults = find_faults(recording)
    return {
        "name": recording.name,
        "rate_hz": recording.rate_hz,
        "samples": recording.samples,
        "duration_s": recording.duration_s,
        "channels": [
            {name: getattr(channel, name) for name in ("name", "kind", "unit", "rate_hz")}
            | {"rms": channel_rms(channel), "start_s": channel.start_s, "samples": channel.samples}
            | {f"{what}_from": origin for what, origin in channel.origins._asdict().items()}
            for channel in recording.channels
        ],
        "events": [asdict(event) for event in recording.events],
        "warnings": [*recording.warnings, *(fault.message for fault in faults)],
        "faults": [
            {
                "channel": recording.channels.index(fault.channel) + 1,
                "kind": fault.kind,
                "count": fault.count,
                "places_s": fault.places_s,
            }
            for fault in faults
        ],
    }


def _quality_facts(decomposition: "engine.Decomposition") -> dict[str, Any]:
    from ...engine.analysis.accuracy.advice import review_advice
    from ...engine.analysis.accuracy.estimate import estimate

    found = estimate(decomposition)
    qualities, whole = found.units, found.whole
    return {
        "estimated_accuracy": whole.accuracy,
        "estimated_errors": whole.errors,
        "review_advice": review_advice(decomposition, found),
        "unit_quality": [
            {
                "unit": unit,
                "firings": quality.firings,
                "estimated_accuracy": quality.accuracy,
                "estimated_missed": quality.missed,
                "estimated_false": quality.false,
                "label": decomposition.units[unit].label,
            }
            for unit, quality in qualities.items()
        ],
    }


def _notes_facts(session: "engine.Session") -> dict[str, Any]:
    def signed(each: Any, *names: str) -> dict[str, Any]:
        own = {name: getattr(each, name) for name in names}
        return own | {"user": each.user, "made": each.made.isoformat()}

    return {
        "checkpoints": [signed(each, "name", "edit") for each in session.book.checkpoints()],
        "notes": [signed(each, "time_s", "text") for each in session.book.notes()],
    }


def _echo_facts(facts: dict[str, Any], findings: list[str]) -> None:
    from ...engine.model.stretches import in_words

    echo(
        f"{facts['name']}: {facts['duration_s']:.3f} s, "
        f"{counted(facts['samples'], 'sample')} at {facts['rate_hz']:.10g} Hz"
        + f", {counted(len(facts['events']), 'event')}"
        * bool(facts["events"])
    )
    rows = [["#", "name", "kind", "rate", "rms", "rate from", "unit from", "kind from"]]
    for number, channel in enumerate(facts["channels"], 1):
        rms = "no samples" if channel["rms"] is None else f"{channel['rms']:.4g} {channel['unit']}"
        rate = f"{channel['rate_hz']:.10g} Hz"
        if abs(channel["start_s"]) >= 0.0005:
            rate += f" from {channel['start_s']:.3f} s"
        origins = (
            _ARTICLE.sub("", channel[f"{key}_from"]) or "-" for key in ("rate", "unit", "kind")
        )
        rows.append([str(number), channel["name"], channel["kind"], rate, rms, *origins])
    echo_table(rows)
    if "units" in facts:
        echo(", ".join(counted(facts[key], noun) for key, noun in _COUNTS.items()))
        echo(f"State: {'; '.join(filter(None, (facts['session_state'], facts['session_note'])))}")
        if facts["excluded_s"]:
            echo(f"Excluded: {in_words(facts['excluded_s'])}")
        made = facts["provenance"]
        run = "".join(f", last run: {each['label']}" for each in made["runs"][-1:])
        echo(f"Made by muapt {' and '.join(made['session_versions'])}{run}")
        if facts["estimated_accuracy"] is not None:
            _echo_quality(facts)
        if findings:
            echo("The automatic run found:")
        for line in findings:
            echo(f"  {line}")
        _echo_notes(facts)


def _echo_notes(facts: dict[str, Any]) -> None:
    def who_and_when(each: dict[str, Any]) -> tuple[str, str]:
        return each["user"], each["made"][:16].replace("T", " ")

    if facts["checkpoints"]:
        rows = [(each["edit"], *who_and_when(each), each["name"]) for each in facts["checkpoints"]]
        echo_table([("edit", "who", "when", "checkpoint"), *rows])
    if facts["notes"]:
        rows = [
            (f"{each['time_s']:.3f} s", *who_and_when(each), each["text"])
            for each in facts["notes"]
        ]
        echo_table([("at", "who", "when", "note"), *rows])


def _echo_quality(facts: dict[str, Any]) -> None:
    left = "" if facts["doubts"] is None else f", {counted(facts['doubts'], 'doubt')} left"
    echo(f"Estimated: {facts['estimated_accuracy']:.1%} accuracy{left}")
    rows = [("unit", "firings", "accuracy", "missed", "false", "label")]
    for each in facts["unit_quality"]:
        accuracy = f"{each['estimated_accuracy']:.1%}" if each["firings"] else "-"
        missed, false = f"{each['estimated_missed']:.1f}", f"{each['estimated_false']:.1f}"
        rows.append((each["unit"], f"{each['firings']:,}", accuracy, missed, false, each["label"]))
    echo_table(rows)
    if facts["review_advice"]:
        echo(facts["review_advice"])
