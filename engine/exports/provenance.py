"""The version and the settings that made a result, which every export records."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ..release import VERSION
from .files import replacing

if TYPE_CHECKING:  # slow to import
    from ..session import Session

ENDING = ".provenance"  # follows the whole name of a file that has no room for it

Provenance: TypeAlias = Mapping[str, Any]


def provenance_of(session: "Session | None", **more: object) -> Provenance:
    """Return this version, what made the session's present state, and `more`, as JSON values."""
    facts: dict[str, Any] = {"muapt": VERSION, **more}
    if session is not None:
        link, labels, versions = session.link, session.tree.labels(), session.tree.versions()
        runs = [edit for edit, label in labels.items() if label.startswith("decompose")]
        facts |= {
            "recording": link.name,
            "fingerprint": link.fingerprint,
            "read_options": link.options,
            "settings": asdict(session.decomposition.settings),
            "runs": [{"label": labels[edit], "muapt": versions[edit]} for edit in runs],
            "other_edits": len(labels) - len(runs),
            "session_versions": list(dict.fromkeys(versions[edit] for edit in (0, *labels))),
        }
    return facts


def as_text(provenance: Provenance, indent: int | None = None) -> str:
    """Return it as JSON in ASCII."""
    return json.dumps(provenance, indent=indent, default=str)


@contextmanager
def recorded_beside(path: Path, provenance: Provenance) -> Iterator[None]:
    """Write it beside `path`, if the block that writes that file ends without an error."""
    with replacing(path.with_name(path.name + ENDING), overwrite=True) as scratch:
        scratch.write_text(as_text(provenance, 2) + "\n", "ascii")
        yield
