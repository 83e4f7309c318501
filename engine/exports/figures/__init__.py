"""Figures, drawn with no display. Importing this needs matplotlib, and is slow."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path

from matplotlib import style
from matplotlib.figure import Figure

from ..provenance import Provenance, as_text
from ..reports.results import Result
from ..snapshot import Snapshot
from ..text import one_line
from .charts import draw_charts
from .potentials import draw_raster, draw_templates
from .trains import draw_bars, draw_dots, draw_rates

_DRAWINGS = {
    "bars": (draw_bars, "firings"),
    "templates": (draw_templates, "templates"),
    "raster": (draw_raster, "potentials in the order of their firings"),
    "dots": (draw_dots, "inter-pulse intervals"),
    "rates": (draw_rates, "firing rates"),
}
_STYLE = {
    "text.parse_math": False,  # a name with two dollar signs is still a name
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "savefig.dpi": 150,
    "svg.fonttype": "none",  # text stays text, and can be edited
    "pdf.fonttype": 42,  # as journals ask
}


def write_figure(what: str, snapshot: Snapshot, path: Path) -> None:
    draw, title = _DRAWINGS[what]
    with _saved_figure(f"{snapshot.name}: {title}", path, snapshot.provenance) as figure:
        if snapshot.units:
            draw(figure, snapshot)
        else:
            figure.text(0.5, 0.5, "There is no unit.", ha="center")
        snapshot.progress(0.9)


def write_charts(result: Result, path: Path, provenance: Provenance) -> None:
    with _saved_figure(result.title, path, provenance) as figure:
        draw_charts(figure, result)


@contextmanager
def _saved_figure(title: str, path: Path, provenance: Provenance) -> Iterator[Figure]:
    """Yield an empty figure in the project's style, and save it afterwards."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # it is drawn as a box
        figure = Figure((10, 3), layout="constrained")
        figure.suptitle(one_line(title))
        yield figure
        content = BytesIO()  # matplotlib hides a failed write of a PDF behind errors of its own
        kind = path.suffix[1:].lower()
        metadata = {"Subject" if kind == "pdf" else "Description": as_text(provenance)}
        figure.savefig(content, format=kind, metadata=metadata)
    path.write_bytes(content.getvalue())
