"""What a format's writer is given."""

from typing import Protocol

from ..model import Decomposition, Recording


class Source(Protocol):
    """A session is one. A writer that never asks for the recording works while that is away."""

    @property
    def decomposition(self) -> Decomposition: ...

    @property
    def recording(self) -> Recording: ...
