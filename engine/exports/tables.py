"""Tables for people, R and pandas. Each yields its heading and then its rows, as finished cells."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np

from ..analysis.firing.contractions import force_at
from ..analysis.firing.rate_runs import rate_runs
from ..analysis.signal.samples import channel_at
from .snapshot import Snapshot
from .text import text_cell

Rows: TypeAlias = Iterator[Sequence[str]]

_BLOCK_FIRINGS = 50_000  # between two reports of progress


def lines_of(rows: Rows, delimiter: str = ",") -> Iterator[str]:
    return (delimiter.join(row) + "\n" for row in rows)


def write_table(
    rows: Callable[[Snapshot], Rows], delimiter: str, snapshot: Snapshot, path: Path
) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.writelines(lines_of(rows(snapshot), delimiter))


def firing_rows(snapshot: Snapshot) -> Rows:
    """Yield a row for each firing. Seven decimals are a hundredth of a sample at 100 kHz."""
    names = {unit.id: text_cell(unit.name) for unit in snapshot.units if unit.name}
    yield ["time_s", "unit", "confidence", "decided_by", *["unit_name"] * bool(names)]
    for time_s, unit, confidence, by_operator in each_firing(snapshot):
        row = [f"{time_s:.7f}", str(unit), f"{confidence:.4f}"]
        row.append("operator" if by_operator else "engine")
        yield [*row, names.get(unit, "")] if names else row


def each_firing(snapshot: Snapshot) -> Iterator[tuple[float, int, float, bool]]:
    """Yield the time, the unit, the confidence, and whether the operator decided it."""
    for start in range(0, len(snapshot.firings), _BLOCK_FIRINGS):
        snapshot.progress(start / len(snapshot.firings))
        block = snapshot.firings[start : start + _BLOCK_FIRINGS]
        columns = block.time_s, block.unit, block.confidence, block.by_operator
        yield from zip(*(column.tolist() for column in columns), strict=True)


def template_rows(snapshot: Snapshot) -> Rows:
    yield ["unit", "from_s", "channel", "time_ms", "amplitude_mv", "unit_name"]
    for index, unit in enumerate(snapshot.units):
        snapshot.progress(index / len(snapshot.units))
        name = text_cell(unit.name)
        for template in unit.templates:
            start = str(unit.id), f"{template.from_s:.7f}"
            for channel, wave in enumerate(template.wave.tolist(), 1):
                for sample, value_mv in enumerate(wave, -template.half):
                    time_ms = 1000 * sample / snapshot.rate_hz
                    yield [*start, str(channel), f"{time_ms:.4f}", f"{value_mv:.7g}", name]


def unit_rows(snapshot: Snapshot) -> Rows:
    from ..analysis.accuracy.estimate import estimate  # slow to import

    qualities = estimate(snapshot.decomposition).units
    labelled = any(unit.flaw or unit.note for unit in snapshot.units)
    yield [
        *("unit", "unit_name", "firings", "first_s", "last_s", "median_rate_hz", "mean_ipi_ms"),
        *("sd_ipi_ms", "cv_ipi", "outlying_intervals", "peak_to_peak_mv", "mean_confidence"),
        *("estimated_accuracy", "operator_firings", "accepted"),
        *("force_at_first", "force_at_last", "force_unit"),
        *("label", "note") * labelled,
    ]
    force = snapshot.recording.force
    for index, unit in enumerate(snapshot.units):
        snapshot.progress(index / len(snapshot.units))
        firings = snapshot.firings.of_unit(unit.id)
        train = snapshot.train(unit.id)
        ends_s = train.time_s[[0, -1]].tolist() if len(firings) else [np.nan, np.nan]
        mean_s, sd_s = train.mean_and_sd_s or (np.nan, np.nan)
        forces = [np.nan, np.nan]
        if force and len(firings):
            forces = [float(channel_at(force, np.array([end_s]))[0]) for end_s in ends_s]
        yield [
            *(str(unit.id), text_cell(unit.name), str(len(firings))),
            *(_number(end_s, ".7f") for end_s in ends_s),
            _number(1 / train.median_s if train.median_s else None),
            *map(_number, (1000 * mean_s, 1000 * sd_s, sd_s / mean_s if mean_s else None)),
            str(train.outliers.sum()),
            _number(float(np.ptp(snapshot.typical_template(unit.id).wave, axis=1).max())),
            _number(float(firings.confidence.mean()) if len(firings) else None),
            _number(qualities[unit.id].accuracy),
            *(str(firings.by_operator.sum()), str(int(unit.accepted))),
            *map(_number, forces),
            text_cell(force.unit) if force else "",
            *(unit.label, text_cell(unit.note)) * labelled,
        ]


def rate_rows(snapshot: Snapshot) -> Rows:
    """Yield a row for each interval that is no pause, at the firing that ends it."""
    yield ["unit", "time_s", "instantaneous_rate_hz", "smoothed_rate_hz", "force", "force_unit"]
    force, window_s = snapshot.recording.force, snapshot.decomposition.settings.rate_window_s
    force_unit = text_cell(force.unit) if force else ""
    for index, unit in enumerate(snapshot.units):
        snapshot.progress(index / len(snapshot.units))
        for run in rate_runs(snapshot.train(unit.id), window_s):
            forces = force_at(force, run.time_s) if force else np.full(run.time_s.size, np.nan)
            for time_s, *values in zip(*run, forces, strict=True):
                yield [str(unit.id), f"{time_s:.7f}", *map(_number, values), force_unit]


def note_rows(snapshot: Snapshot) -> Rows:
    yield ["time_s", "text", "user", "written"]
    for note in snapshot.notes:
        written = note.made.isoformat(timespec="seconds")
        yield [f"{note.time_s:.7f}", text_cell(note.text), text_cell(note.user), written]


def _number(value: float | None, form: str = ".6g") -> str:
    return "" if value is None or not np.isfinite(value) else format(value, form)
