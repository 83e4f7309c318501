"""Charts with axes, drawn by plotext. Nothing else may import it: it is slow to load."""

from functools import lru_cache

from .axes import ROUND_STEPS, round_up
from .canvas import Canvas
from .ink import FAINT, Ink

BAR = "█"
LABEL_COLUMNS = 5  # of the counts
MARGIN = LABEL_COLUMNS + 1  # columns before the first bar
TICK_COLUMNS = 8  # at least, from one tick to the next
MIN_ROWS = 4
BIN_STEPS = (1, 2, 2.5, 5)  # the round widths of a bin


def draw_bars(canvas: Canvas, counts: tuple[int, ...], bin_width: float, ink: Ink) -> None:
    """Draw a column for each count, from `MARGIN` on. The axis and its labels take two rows."""
    if canvas.height < MIN_ROWS or len(counts) < 2:
        return
    for y, line in enumerate(_bar_lines(counts, bin_width, canvas.height)):
        if canvas.ascii_only:
            line = line.replace("└", "+")
        canvas.text(0, y, line[:MARGIN], FAINT)
        if not (canvas.cell and BAR in line):
            canvas.text(MARGIN, y, line[MARGIN:].rstrip(), ink if BAR in line else FAINT)
    if canvas.cell:
        top = max(*counts, 1)
        canvas.part(MARGIN, 0, None, canvas.height - 2).bars([each / top for each in counts], ink)


@lru_cache(maxsize=128)
def _bar_lines(counts: tuple[int, ...], bin_width: float, rows: int) -> tuple[str, ...]:
    """Return the chart's rows. plotext gets only whole numbers in range: a NaN would abort it."""
    import plotext

    top = max(*counts, 1)
    step = round_up(TICK_COLUMNS * bin_width, ROUND_STEPS) / bin_width
    ticks = [round(index * step) for index in range(int((len(counts) - 3) / step) + 1)]
    plotext.terminal.limit(False, False)
    figure = plotext.figure
    figure.clear()
    figure.plot_size(MARGIN + len(counts), rows)
    figure.axes(False, side=1)
    figure.ruler("x").lim(0, len(counts) - 1)
    figure.ruler("x").ticks(ticks, [f"{tick * bin_width:g}" for tick in ticks])
    figure.ruler("y").lim(0, top)
    figure.ruler("y").ticks([0, top], [f"{count:{LABEL_COLUMNS}}" for count in (0, top)])
    if filled := [index for index, count in enumerate(counts) if count]:
        heights = [counts[index] for index in filled]
        figure.draw(figure.signal(filled, heights, marker=BAR).fillx())
    return tuple(figure.build().string(colorless=True).splitlines())
