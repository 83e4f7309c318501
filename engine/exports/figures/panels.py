"""What the figures share: a unit's colour and label, and a panel for each unit."""

import math
from collections.abc import Iterator

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...model import Unit
from ..snapshot import Snapshot
from ..text import one_line

LONGEST_NAME = 24  # characters; a longer one would squeeze the plot
TALLEST_INCHES = 100.0


def colour_of(unit: Unit) -> tuple[float, float, float, float]:
    return colormaps["tab10"]((unit.id - 1) % 10)


def label_of(unit: Unit) -> str:
    name = one_line(unit.name)
    if len(name) > LONGEST_NAME:
        name = name[: LONGEST_NAME - 1] + "…"
    return f"MU {unit.id} {name}".rstrip()


def set_size(figure: Figure, width_inches: float, height_inches: float) -> None:
    figure.set_size_inches(width_inches, min(height_inches, TALLEST_INCHES))


def unit_panels(
    figure: Figure, snapshot: Snapshot, row_inches: float
) -> Iterator[tuple[Unit, Axes]]:
    """Yield each unit with its own titled panel of a grid."""
    count = len(snapshot.units)
    columns = min(count, max(5, math.isqrt(count)))
    rows = math.ceil(count / columns)
    set_size(figure, max(2.3 * columns, 6), 1 + row_inches * rows)
    grid = figure.add_gridspec(rows, columns)
    for index, unit in enumerate(snapshot.units):
        snapshot.progress(0.9 * index / count)
        axes = figure.add_subplot(grid[index])
        axes.set_title(label_of(unit))
        yield unit, axes
