"""What `muapt compare` adds for two electrodes: their sessions, their clocks and the verdict."""

from pathlib import Path
from typing import Any

from ...engine.analysis.accuracy.two_source import TwoSource, two_source
from ...engine.model import Channel, Firings, MuaptError
from ...engine.readers import ReadOptions, read_with_options
from ...engine.readers.annotations.formats import READERS
from ...engine.readers.channel_kinds import find_signal
from ...engine.session import Session, is_session, open_session
from ..core.wording import counted
from .decompose import decompose_and_report
from .output import echo


def is_recording(path: Path) -> bool:
    if is_session(path) or path.suffix.lower() in READERS:
        return False
    try:
        read_with_options(path, ReadOptions())
    except MuaptError:
        return False
    return True


def session_of(path: Path) -> Path:
    """Return a recording's session, which is decomposed if it is new, and any other path as is."""
    if not is_recording(path):
        return path
    with open_session(path) as session:
        if not session.history():
            decompose_and_report(session, err=True)
        return session.path


def of_different_recordings(a: Path, b: Path) -> bool:
    if not (is_session(a) and is_session(b)):
        return False
    with Session.open(a, read_only=True) as one, Session.open(b, read_only=True) as other:
        return one.link.fingerprint != other.link.fingerprint


def align(
    paths: tuple[Path, Path], a: Firings, b: Firings, reference: str | None
) -> TwoSource | None:
    """Return the comparison after aligning the clocks, or None if they cannot be aligned."""
    if reference is None:
        return two_source(a, b)
    from ...engine.analysis.accuracy.clock_alignment import two_source_by_reference

    name_a, _, name_b = reference.partition(",")
    channels = _channel(paths[0], name_a), _channel(paths[1], name_b or name_a)
    return two_source_by_reference(a, b, *channels)


def _channel(path: Path, wanted: str) -> Channel:
    if not is_session(path):
        raise MuaptError(f"{path} has no signal for --reference. Give a session or a recording.")
    with Session.open(path, read_only=True) as session:
        recording = session.recording
    channels = recording.channels
    return channels[find_signal(channels, wanted.strip(), "--reference", recording.name)]


def verdict_facts(found: TwoSource | None, reference: str | None) -> dict[str, Any]:
    agreement = found and found.agreement
    return {
        "aligned_by": found and ("units" if reference is None else "reference"),
        "offset_s": found and found.clock.offset_s,
        "drift_ppm": found and 1e6 * found.clock.drift,
        "overlap_s": found and found.overlap_s,
        "common_units": len(found.chances) if found else 0,
        "chances": found.chances if found else [],
        "agreement": agreement,
        "accuracy_if_equal": agreement and agreement**0.5,
    }


def echo_verdict(facts: dict[str, Any]) -> None:
    if facts["aligned_by"]:
        start_s, stop_s = facts["overlap_s"]
        echo(
            f"Aligned by the {facts['aligned_by']}: B's clock is A's {facts['offset_s']:+z.4f} s, "
            f"drifting {facts['drift_ppm']:+z.0f} ppm. Both have firings from {start_s:.2f} to "
            f"{stop_s:.2f} s of A."
        )
    if not facts["common_units"]:
        echo("No unit is common to both electrodes beyond chance, so accuracy cannot be judged.")
        echo("Check that the records are simultaneous, or place the electrodes nearer each other.")
        return
    echo(
        f"{counted(facts['common_units'], 'common unit')}, with {facts['agreement']:.1%} "
        f"agreement (by chance: p < {max(*facts['chances'], 1e-12):.0e})."
    )
    echo(
        f"If the two err independently, each one's accuracy on these units is about "
        f"{facts['accuracy_if_equal']:.1%}, or {facts['agreement']:.1%} if it made every error."
    )
    echo("Units that only one electrode sees are not tested.")
