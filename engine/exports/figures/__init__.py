"""Figures, drawn with no display. Importing this needs matplotlib, and is slow."""

import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path

from matplotlib import style
from matplotlib.figure import Figure

from ..look import Look
from ..provenance import Provenance, as_text
from ..reports.results import Result
from ..snapshot import Snapshot
from ..text import one_line
from .charts import draw_charts
from .potentials import draw_raster, draw_templates
from .signal import draw_signal
from .trains import draw_bars, draw_dots, draw_rate_by_force, draw_rates

_DRAWINGS = {
    "bars": draw_bars,
    "templates": draw_templates,
    "raster": draw_raster,
    "dots": draw_dots,
    "rates": draw_rates,
    "force": draw_rate_by_force,
    "signal": draw_signal,
}
MM_PER_INCH = 25.4
TITLE_MM = 1.9  # the width of a title's character, with some to spare
_STYLE = {
    "text.parse_math": False,  # a name with two dollar signs is still a name
    "font.size": 7,
    "axes.titlesize": 7,
    "figure.labelsize": 7,
    "figure.titlesize": 9,
    "axes.linewidth": 0.6,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "savefig.dpi": 300,
    "svg.fonttype": "none",  # text stays text, and can be edited
    "pdf.fonttype": 42,  # as journals ask
}


def write_figure(what: str, snapshot: Snapshot, path: Path) -> None:
    with _saved_figure(snapshot.look, path, snapshot.provenance) as figure:
        if snapshot.units:
            _DRAWINGS[what](figure, snapshot)
        else:
            figure.text(0.5, 0.5, "There is no unit.", ha="center")
        snapshot.progress(0.9)


def write_charts(result: Result, path: Path, provenance: Provenance, look: Look) -> None:
    with _saved_figure(look, path, provenance) as figure:
        draw_charts(figure, result)


@contextmanager
def _saved_figure(look: Look, path: Path, provenance: Provenance) -> Iterator[Figure]:
    """Yield an empty figure in the project's style, and save it afterwards."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # it is drawn as a box
        figure = Figure((look.width_mm / MM_PER_INCH, 3), layout="constrained")
        if look.title:
            figure.suptitle(textwrap.fill(one_line(look.title), round(look.width_mm / TITLE_MM)))
        yield figure
        content = BytesIO()  # matplotlib hides a failed write of a PDF behind errors of its own
        kind = path.suffix[1:].lower()
        metadata = {"Subject" if kind == "pdf" else "Description": as_text(provenance)}
        figure.savefig(content, format=kind, metadata=metadata)
    path.write_bytes(content.getvalue())
