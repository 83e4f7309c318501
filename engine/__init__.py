"""The public API of muapt. What docs/python-api.md lists keeps working in every later release.

    from muapt.engine import export, open_session

    with open_session("biceps.hea") as session:
        session.decompose()
        export(session, "biceps.csv")

Each name is imported at its first use, so that a command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .batch import Outcome, run_batch
    from .exports import export
    from .model import Decomposition, MuaptError, Recording
    from .readers import ReadOptions, read_recording
    from .session import Session, open_session

__all__ = [
    "Decomposition",
    "MuaptError",
    "Outcome",
    "ReadOptions",
    "Recording",
    "Session",
    "export",
    "open_session",
    "read_recording",
    "run_batch",
]

_HOMES = {
    "Decomposition": ".model",
    "MuaptError": ".model",
    "Outcome": ".batch",
    "ReadOptions": ".readers",
    "Recording": ".model",
    "Session": ".session",
    "export": ".exports",
    "open_session": ".session",
    "read_recording": ".readers",
    "run_batch": ".batch",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
