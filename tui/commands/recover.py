"""`muapt recover`."""

import shlex
from pathlib import Path

from ..core.wording import counted
from .output import echo, warn
from .parameters import argument, flag


def recover(
    session: Path = argument("SESSION"),
    to: Path | None = flag("--to", "PATH", "The new session, instead of NAME-recovered.muapt."),
) -> None:
    """Write a new session from the newest sound backup of one.

    SESSION may be damaged or deleted. It and its backups are left as they are.
    """
    from ...engine.storage import recovery

    found = recovery.recover(session, to)
    summary = found.summary
    if found.unsound:
        warn([f"Passed over {counted(found.unsound, 'newer backup')} with damage."])
    echo(f"Wrote {summary.path}: the work on {summary.name} up to {found.until:%Y-%m-%d %H:%M:%S}.")
    counts = {
        "unit": summary.units,
        "firing": summary.firings,
        "edit": summary.edits,
        "note": found.notes,
        "checkpoint": found.checkpoints,
    }
    last = f" The last edit is '{found.last_edit}'." if found.last_edit else ""
    echo(f"It holds {', '.join(counted(count, noun) for noun, count in counts.items())}.{last}")
    echo(f"Carry on with: muapt open {shlex.quote(str(summary.path))}")
