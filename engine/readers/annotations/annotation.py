"""What an annotation file holds, and the checks that every format's rows pass."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from ...model import Firings, MuaptError, Samples
from ..decoding import excerpt
from ..limits import MAX_VALUE
from ..text.cells import number

MAX_UNITS = 500  # more means that the column holds something else
MAX_UNIT_ID = 1_000_000
_BLANK = ("", "na", "nan")


@dataclass(frozen=True, eq=False)
class StoredTemplate:
    """A unit's potential on one channel, at its own rate and in whatever band its author used."""

    unit: int
    channel: int  # from 1
    wave_mv: Samples
    firing_index: int  # the sample, from 0, that lies at the firing time
    rate_hz: float
    unit_known: bool = True  # if not, as with ADC units, the values are only taken as mV


@dataclass(frozen=True)
class Annotation:
    firings: Firings
    labels: Mapping[int, str]  # what the file calls each unit, by rising id
    templates: tuple[StoredTemplate, ...] = ()
    unscored: frozenset[int] = frozenset()  # real, but too small to demand
    warnings: tuple[str, ...] = ()


class Row(NamedTuple):
    """One firing, as the file's text gives it."""

    place: str  # such as "line 7"
    time_s: str
    label: str
    confidence: str = ""  # with none, the firing counts as the operator's own
    by_operator: bool = False
    scored: bool = True


def plain_label(text: str) -> str:
    """Return a unit's label in one spelling, so that 3, 03 and 3.0000000e+00 are the same."""
    value = number(text)
    return str(int(value)) if value.is_integer() and abs(value) <= MAX_UNIT_ID else text.strip()


def annotation_of(path: Path, rows: Iterable[Row]) -> Annotation:
    """Return the rows as an annotation, or raise `MuaptError` at the first bad one."""
    rows = list(rows)
    times_s = [time_of(path, row) for row in rows]
    plain = {label: plain_label(label) for label in dict.fromkeys(row.label for row in rows)}
    ids = _unit_ids(path, list(dict.fromkeys(plain.values())))
    units = [ids[plain[row.label]] for row in rows]
    confidences = [_confidence(path, row) for row in rows]
    own = [row.by_operator or row.confidence.casefold() in _BLANK for row in rows]
    firings = Firings.of(times_s, units, confidences, own)
    scored = {unit for unit, row in zip(units, rows, strict=True) if row.scored}
    repeats = len(rows) - len(firings)
    return Annotation(
        firings,
        dict(sorted((unit, label) for label, unit in ids.items())),
        unscored=frozenset(units) - scored,
        warnings=(f"{path} repeats {repeats} of its rows. Each counts once.",) if repeats else (),
    )


def time_of(path: Path, row: Row) -> float:
    """Return a row's time in seconds, or raise `MuaptError` if it lacks that or a unit."""
    time_s = number(row.time_s)
    if not abs(time_s) < MAX_VALUE:
        raise MuaptError(
            f"{path}, {row.place}: {excerpt(row.time_s)} is not a time in seconds. "
            "Correct the row or remove it."
        )
    if row.label.strip().casefold() in _BLANK:
        raise MuaptError(f"{path}, {row.place}: the firing has no unit. Give it one or remove it.")
    return time_s


def _confidence(path: Path, row: Row) -> float:
    if row.confidence.casefold() in _BLANK:
        return 1.0
    confidence = number(row.confidence)
    if not 0 <= confidence <= 1:
        raise MuaptError(
            f"{path}, {row.place}: the confidence {excerpt(row.confidence)} is not from 0 to 1. "
            "Correct it, or rename the column."
        )
    return confidence


def require_units(path: Path, count: int) -> None:
    if count > MAX_UNITS:
        raise MuaptError(
            f"{path} names {count:,} units, and the limit is {MAX_UNITS}. "
            "Check that its columns are the time in seconds and the unit."
        )


def _unit_ids(path: Path, labels: list[str]) -> dict[str, int]:
    """Return each label's id. A number from 1 is its own; others, such as 0 or MU3, follow."""
    require_units(path, len(labels))
    numbers = filter(str.isdecimal, labels)
    ids = {name: int(name) for name in numbers if 0 < number(name) <= MAX_UNIT_ID}
    others = sorted(set(labels) - set(ids), key=lambda label: (len(label), label))
    return ids | {label: id_ for id_, label in enumerate(others, max(ids.values(), default=0) + 1)}
