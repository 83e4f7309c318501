"""One firing a row, in time order, for people, R and pandas."""

from collections.abc import Iterator
from pathlib import Path

from ..model import Firings
from .source import Source


def csv_lines(firings: Firings) -> Iterator[str]:
    """Times have seven decimals: a hundredth of a sample at 100 kHz."""
    yield "time_s,unit,confidence,decided_by\n"
    columns = firings.time_s, firings.unit, firings.confidence, firings.by_operator
    for time_s, unit, confidence, by_operator in zip(*(c.tolist() for c in columns), strict=True):
        yield f"{time_s:.7f},{unit},{confidence:.4f},{'operator' if by_operator else 'engine'}\n"


def write_csv(source: Source, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(csv_lines(source.decomposition.firings))
