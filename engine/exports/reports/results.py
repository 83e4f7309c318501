"""The result of a study of units, in one form that becomes text, JSON, CSV or a figure."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from ...model import Floats
from ..text import one_line
from .muap_tables import Table


class Curve(NamedTuple):
    x: Floats
    y: Floats
    style: Literal["line", "guide", "dots", "points", "bars"] = "line"  # faint guides; bold points
    unit: int | None = None  # whose colour it has


class Chart(NamedTuple):
    title: str
    x_range: tuple[float, float]
    x_unit: str
    y_unit: str
    curves: Sequence[Curve]
    marks: Sequence[float] = ()  # upright lines
    y_range: tuple[float, float] | None = None  # by default, one that holds the curves


@dataclass(frozen=True)
class Result:
    title: str
    lines: Sequence[str]  # what was measured
    cautions: Sequence[str]  # why it may not be trusted
    tables: Sequence[Table]
    charts: Sequence[Sequence[Chart]]  # by row
    facts: Mapping[str, Any]  # the JSON
    rows: Sequence[Mapping[str, Any]]  # the CSV


class Column(NamedTuple):
    key: str
    head: str
    unit: str = ""
    form: str = ""


def table_of(
    title: str, columns: Sequence[Column], rows: Iterable[Mapping[str, Any]], *notes: str
) -> Table:
    """Return rows of values by key as a table of text. None is shown as a dash."""
    cells = [
        ["-" if row[c.key] is None else one_line(format(row[c.key], c.form)) for c in columns]
        for row in rows
    ]
    units = [one_line(column.unit) for column in columns]
    heads = [one_line(column.head) for column in columns]
    return Table(title, heads, units if any(units) else [], cells, list(notes))


def too_inaccurate(accuracies: Mapping[int, float | None], least: float) -> list[int]:
    return [unit for unit, value in accuracies.items() if value is not None and value < least]


def accuracy_caution(
    accuracies: Mapping[int, float | None], least: float, whose: str = ""
) -> list[str]:
    """Return a sentence that names the units whose estimated accuracy is too low, if any is."""
    units = too_inaccurate(accuracies, least)
    listed = ", ".join(f"MU {u} ({math.floor(100 * (accuracies[u] or 0))}%)" for u in units)
    words = f"The estimated accuracy is under the {least:.0%} that this needs"
    return [f"{words}{whose}: {listed}. Review before use."] if units else []
