"""`muapt info`."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.wording import counted
from .output import say, say_table, warn
from .parameters import AsJson, ReadFlags, RecordingOrSession, with_read_flags

if TYPE_CHECKING:
    from ...engine.model import Decomposition, Recording
    from ...engine.session import Session

_COUNTS = {"units": "unit", "firings": "firing", "edits": "edit"}


@with_read_flags
def info(
    path: RecordingOrSession,
    as_json: AsJson = False,
    *,
    read_flags: ReadFlags,
) -> None:
    """Describe a recording or a session."""
    with opened(path, read_flags) as (recording, session):
        facts = _facts(recording)
        if session:
            summary = session.summary()
            facts |= {key: getattr(summary, key) for key in _COUNTS}
            facts |= _quality_facts(session.decomposition) | _book_facts(session)
    warn(facts["warnings"])
    if as_json:
        print(json.dumps(facts, indent=2), flush=True)
    else:
        _say_facts(facts)


@contextmanager
def opened(path: Path, read_flags: ReadFlags) -> Iterator[tuple["Recording", "Session | None"]]:
    """Yield the recording at a path, with its session, read-only, if the path is of one."""
    from ...engine.model import MuaptError
    from ...engine.readers import ReadOptions, read_with_options
    from ...engine.session import Session, is_session

    options = ReadOptions.of(**read_flags)
    if is_session(path):
        if options != ReadOptions():
            raise MuaptError(
                f"{path} is a session, which keeps the options that it began with. "
                "Leave out --rate, --channels and the like, or name the recording."
            )
        with Session.open(path, read_only=True) as session:
            yield session.recording, session
    else:
        yield read_with_options(path, options), None


def _facts(recording: "Recording") -> dict[str, Any]:
    from ...engine.analysis.signal.faults import find_faults
    from ...engine.analysis.signal.samples import channel_rms

    faults = find_faults(recording)
    return {
        "name": recording.name,
        "rate_hz": recording.rate_hz,
        "samples": recording.samples,
        "duration_s": recording.duration_s,
        "channels": [
            {
                "name": channel.name,
                "kind": channel.kind,
                "unit": channel.unit,
                "rate_hz": channel.rate_hz,
                "rms": channel_rms(channel),
                "start_s": channel.start_s,
                "samples": channel.samples,
            }
            for channel in recording.channels
        ],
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


def _quality_facts(decomposition: "Decomposition") -> dict[str, Any]:
    from ...engine.analysis.accuracy.estimate import pooled, unit_quality

    qualities = {unit: unit_quality(decomposition, unit) for unit in decomposition.units}
    whole = pooled(qualities.values())
    return {
        "estimated_accuracy": whole.accuracy,
        "estimated_errors": whole.errors,
        "unit_quality": [
            {
                "unit": unit,
                "firings": quality.firings,
                "estimated_accuracy": quality.accuracy,
                "estimated_missed": quality.missed,
                "estimated_false": quality.false,
            }
            for unit, quality in qualities.items()
        ],
    }


def _book_facts(session: "Session") -> dict[str, Any]:
    return {
        "checkpoints": [
            {"name": each.name, "edit": each.edit, "user": each.user, "made": each.made.isoformat()}
            for each in session.book.checkpoints()
        ],
        "notes": [
            {
                "time_s": each.time_s,
                "text": each.text,
                "user": each.user,
                "made": each.made.isoformat(),
            }
            for each in session.book.notes()
        ],
    }


def _say_facts(facts: dict[str, Any]) -> None:
    say(
        f"{facts['name']}: {facts['duration_s']:.3f} s, "
        f"{counted(facts['samples'], 'sample')} at {facts['rate_hz']:.10g} Hz"
    )
    rows = [("#", "name", "kind", "rate", "rms")]
    for number, channel in enumerate(facts["channels"], 1):
        rms = "no samples" if channel["rms"] is None else f"{channel['rms']:.4g} {channel['unit']}"
        rate = f"{channel['rate_hz']:.10g} Hz"
        if abs(channel["start_s"]) >= 0.0005:
            rate += f" from {channel['start_s']:.3f} s"
        rows.append((str(number), channel["name"], channel["kind"], rate, rms))
    say_table(rows)
    if "units" in facts:
        say(", ".join(counted(facts[key], noun) for key, noun in _COUNTS.items()))
        if facts["estimated_accuracy"] is not None:
            _say_quality(facts)
        _say_book(facts)


def _say_book(facts: dict[str, Any]) -> None:
    def signed(each: dict[str, Any]) -> tuple[str, str]:
        return each["user"], each["made"][:16].replace("T", " ")

    if facts["checkpoints"]:
        rows = [(each["edit"], *signed(each), each["name"]) for each in facts["checkpoints"]]
        say_table([("edit", "who", "when", "checkpoint"), *rows])
    if facts["notes"]:
        rows = [(f"{each['time_s']:.3f} s", *signed(each), each["text"]) for each in facts["notes"]]
        say_table([("at", "who", "when", "note"), *rows])


def _say_quality(facts: dict[str, Any]) -> None:
    say(
        f"Estimated: {facts['estimated_accuracy']:.1%} accuracy, "
        f"{counted(round(facts['estimated_errors']), 'error')} to review"
    )
    rows = [("unit", "firings", "accuracy", "missed", "false")]
    for each in facts["unit_quality"]:
        accuracy = f"{each['estimated_accuracy']:.1%}" if each["firings"] else "-"
        missed, false = f"{each['estimated_missed']:.1f}", f"{each['estimated_false']:.1f}"
        rows.append((each["unit"], f"{each['firings']:,}", accuracy, missed, false))
    say_table(rows)
