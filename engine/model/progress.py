"""How long work reports on itself."""

from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = Callable[[float, str], None]
"""Called with the share done, from 0 to 1, and the stage. It may raise `CancelledError`."""


def no_progress(share: float, stage: str) -> None:
    """Ignore a report."""


def part_of(progress: Progress, first: float, last: float) -> Progress:
    """Return the progress of a step that fills the shares from `first` to `last` of the whole."""
    return lambda share, stage: progress(first + share * (last - first), stage)
