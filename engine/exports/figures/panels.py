"""What the figures share: a unit's colour and label, a panel for each unit, and scale bars."""

import math
from collections.abc import Iterator

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...model import Unit
from ..snapshot import Snapshot
from ..text import one_line

LONGEST_NAME = 24  # characters; a longer one would squeeze the plot
TALLEST_INCHES = 100.0
PANEL_INCHES = 1.1  # the least width of a unit's panel
# Okabe and Ito's colours, which the colour-blind can tell apart, without the faint yellow.
COLOURS = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"
EXCLUDED_GREY = "0.93"


def colour_of(unit: int) -> str:
    return COLOURS[(unit - 1) % len(COLOURS)]


def label_of(unit: Unit) -> str:
    name = one_line(unit.name)
    if len(name) > LONGEST_NAME:
        name = name[: LONGEST_NAME - 1] + "…"
    words = f"MU {unit.id} {name}".rstrip()
    return f"{words} ({unit.flaw})" if unit.flaw else words


def set_height(figure: Figure, inches: float) -> None:
    figure.set_figheight(min(inches, TALLEST_INCHES))


def unit_panels(
    figure: Figure, snapshot: Snapshot, row_inches: float
) -> Iterator[tuple[Unit, Axes]]:
    """Yield each unit with its own titled panel of a grid."""
    count = len(snapshot.units)
    rows = math.ceil(count / max(int(figure.get_figwidth() / PANEL_INCHES), 1))
    set_height(figure, 0.5 + row_inches * rows)
    grid = figure.add_gridspec(rows, math.ceil(count / rows))
    for index, unit in enumerate(snapshot.units):
        snapshot.progress(0.9 * index / count)
        axes = figure.add_subplot(grid[index])
        axes.set_title(label_of(unit))
        yield unit, axes


def draw_scale_bars(axes: Axes, snapshot: Snapshot, x_unit: str | None) -> None:
    """Draw a bar of round length for the voltage, and one for any `x_unit`, at the lower right."""
    (left, right), (low, high) = axes.get_xlim(), axes.get_ylim()
    wide, tall = _round_below(0.4 * (right - left)), _round_below(0.4 * (high - low))
    volts = f"{1000 * tall:g} µV" if tall < 1 else f"{tall:g} mV"
    bar = {"color": "black", "lw": 1, "clip_on": False, "scalex": False, "scaley": False}
    axes.plot([right - wide * bool(x_unit), right, right], [low, low, low + tall], **bar)  # type: ignore[arg-type]
    words = volts if snapshot.recording.unit_known else f"{tall:g} units"
    place, cell = (right, low + tall / 2), axes.get_subplotspec()
    label = axes.annotate(words, place, (3, 0), textcoords="offset points", va="center")
    label.set_in_layout(cell is None or cell.is_last_col())  # or else an empty panel has room
    if x_unit:
        words, place = f"{wide:g} {x_unit}", (right - wide / 2, low)
        axes.annotate(words, place, (0, -3), textcoords="offset points", ha="center", va="top")


def _round_below(value: float) -> float:
    decade = 10.0 ** math.floor(math.log10(value))
    return decade * max(step for step in (1, 2, 5) if step * decade <= value * 1.001)
