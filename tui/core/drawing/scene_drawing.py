"""The drawing of a full-screen display."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ...plotting.canvas import Canvas
from ..pane import Drawing
from ..state.scene import Scene


class Hit(NamedTuple):
    """What a click points at."""

    time_s: float
    unit: int


@dataclass(frozen=True)
class SceneDrawing(Drawing[Scene]):
    """A drawing that also finds the time and the unit under a click at (column, row)."""

    hit: Callable[[Canvas, Scene, int, int], Hit | None] = lambda *_: None
