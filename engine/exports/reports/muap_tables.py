"""The MUAP report's tables and plot ranges, which the terminal and HTML share, and its JSON."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from string import ascii_lowercase
from typing import Any

import numpy as np

from ...analysis.muap.measures import FORCE, NOISE, RHYTHM, SHAPE, Absent, Measure, Value
from ...analysis.muap.report import STATISTICS, Site, UnitReport, pool
from ...analysis.muap.size_and_complexity import EDGE_MV, HALF_S, LEVEL_NOISES
from ...model import Times
from ..measure_names import with_full_names
from ..text import one_line

PURPOSE = "This report measures. It does not diagnose."
NO_UNIT = "There is no unit. Decompose the recording first, or choose other units."
LEGEND = (
    "Each unit: its MUAP from the unfiltered signal, positive up, with its onset and end; "
    "its intervals, of which the last bin holds all longer ones; its rate at each firing."
)


@dataclass(frozen=True)
class Table:
    """The first column names the row. A cell such as (a) is absent, and a note says why."""

    title: str
    heads: list[str]
    units: list[str]
    rows: list[list[str]]
    notes: list[str]


def _cell(value: Value, decimals: int, marks: dict[str, str]) -> str:
    """Return a value as text, or for an absent one its reason's mark, which `marks` collects."""
    if isinstance(value, Absent):
        return marks.setdefault(value.reason, f"({ascii_lowercase[len(marks)]})")
    return f"{value:z.{decimals}f}"


def _decimals(measure: Measure, values: Iterable[Value]) -> int:
    """Return a measure's decimals. A force's unit may be any, so its largest gets three digits."""
    largest = max((abs(value) for value in values if not isinstance(value, Absent)), default=0)
    if measure not in FORCE or not largest:
        return measure.decimals
    return min(max(2 - math.floor(math.log10(largest)), measure.decimals), 12)


def _footnotes(marks: dict[str, str]) -> list[str]:
    return [f"{mark} Absent: {reason}." for reason, mark in marks.items()]


def label_of(report: UnitReport) -> str:
    words = f"MU {report.unit.id} {one_line(report.unit.name)}".rstrip()
    return f"{words} ({report.unit.flaw})" if report.unit.flaw else words


def about(site: Site) -> list[str]:
    """Return the lines under a site's name."""
    recording = site.recording
    facts = (
        f"{recording.duration_s:.1f} s at {recording.rate_hz:g} Hz; "
        f"EMG channels: {len(recording.emg_channels)}; units: {len(site.units)}; "
        f"method: {site.method or 'none'}"
    )
    return [facts, *site.remarks, *(f"Warning: {one_line(each)}" for each in recording.warnings)]


def site_tables(site: Site) -> list[Table]:
    channels = ["-" if each.channel is None else str(each.channel + 1) for each in site.units]
    firings = [str(each.train.time_s.size) for each in site.units]
    muaps = _unit_table("MUAPs", site, "channel", channels, (*SHAPE, NOISE))
    limit_uv = 1000 * EDGE_MV / LEVEL_NOISES
    noises = (each.values[NOISE.key] for each in site.units)
    if any(not isinstance(noise, Absent) and noise > limit_uv for noise in noises):
        muaps.notes.append(
            f"Noise over {limit_uv:.1f} µV raises the thresholds: such a duration may be too short."
        )
    muaps.notes.append("The screen's templates are filtered, and so are smaller than these MUAPs.")
    firing = _unit_table("Firing", site, "firings", firings, (*RHYTHM, *FORCE))
    firing.notes.append(
        "The detrended CV leaves out missed firings and slow changes of rate, unlike a plain CV."
    )
    return [muaps, firing, _separation_table(site)]


def _separation_table(site: Site) -> Table:
    if not (found := site.separation):
        return Table("Separation", [], [], [], ["Absent: fewer than two units fire."])
    ids = [str(id_) for id_ in found.units]
    rows = [
        [id_, *(f"{value:.1f}" if at < index else "" for at, value in enumerate(row[:-1]))]
        for index, (id_, row) in enumerate(zip(ids, found.matrix.tolist(), strict=True))
    ]
    note = "The distance between two units' spikes, over the noise. Under 5, spikes get confused."
    return Table("Separation", ["MU", *ids[:-1]], [], rows[1:], [note])


def _unit_table(
    title: str, site: Site, head: str, column: list[str], measures: tuple[Measure, ...]
) -> Table:
    marks: dict[str, str] = {}
    decimals = {m: _decimals(m, (each.values[m.key] for each in site.units)) for m in measures}
    rows = [
        [
            str(each.unit.id),
            first,
            *(_cell(each.values[m.key], decimals[m], marks) for m in measures),
        ]
        for each, first in zip(site.units, column, strict=True)
    ]
    units = [one_line(site.force_unit or "") if m in FORCE else m.unit for m in measures]
    heads = ["MU", head, *(measure.label for measure in measures)]
    return Table(title, heads, ["", "", *units], rows, _footnotes(marks))


def pooled_table(sites: Sequence[Site]) -> Table:
    marks: dict[str, str] = {}
    rows = [
        [
            each.measure.label + (f", {one_line(each.unit)}" if each.unit else ""),
            str(each.count),
            *(
                _cell(v, _decimals(each.measure, each.statistics.values()) or 1, marks)
                for v in each.statistics.values()
            ),
        ]
        for each in pool(sites)
    ]
    sources = Counter(site.recording.files[0].resolve() for site in sites if site.recording.files)
    notes = _footnotes(marks) + [
        f"{count} sessions are of {one_line(file.name)}, so its units may count more than once."
        for file, count in sources.items()
        if count > 1
    ]
    if rejected := sum(len(site.units) - len(site.pooled_units) for site in sites):
        notes.append(f"Rejected units, and those of rejected sessions, are left out: {rejected}.")
    title = f"Pooled over {len(sites)} site{'s' * (len(sites) != 1)}"
    return Table(title, ["measure", "units", *STATISTICS], [], rows, notes)


def shown_half_s(site: Site) -> float:
    """Return how far a site's MUAPs are drawn to each side: beyond the ends of the longest."""
    reach_s = max(
        (abs(end_s) for each in site.units for end_s in each.span_s or ()), default=HALF_S
    )
    return min(float(np.ceil(250 * reach_s)) / 200, HALF_S)


def shown_wave(wave: Times, half_s: float) -> tuple[Times, Times]:
    """Return the times and values of a MUAP within that reach."""
    time_s = np.linspace(-HALF_S, HALF_S, wave.size)
    return time_s[np.abs(time_s) <= half_s], wave[np.abs(time_s) <= half_s]


def longest_interval_s(site: Site) -> float:
    """Return where a site's histograms end: beyond an interval with one firing missed."""
    medians_s = [each.train.median_s for each in site.units if each.train.median_s]
    return float(np.clip(np.ceil(25 * np.median(medians_s or [0.1])) / 10, 0.1, 1))


def highest_rate_hz(site: Site) -> float:
    """Return the top of a site's plots of rate. Doublets lie above it, and are drawn at it."""
    medians_s = [each.train.median_s for each in site.units if each.wave_mv is not None]
    shortest_s = min((median_s for median_s in medians_s if median_s), default=0.1)
    return float(np.ceil(0.18 / shortest_s) * 10)


def rates_hz(report: UnitReport, top_hz: float) -> tuple[Times, Times]:
    """Return the end of each interval that counts, and its rate."""
    train = report.train
    return train.time_s[1:][train.counted], 1 / train.intervals_s[train.counted].clip(1 / top_hz)


def report_facts(sites: Sequence[Site], sessions: Sequence[str]) -> dict[str, Any]:
    return {
        "sites": [
            {
                "session": session,
                "recording": site.recording.name,
                "method": site.method,
                "duration_s": site.recording.duration_s,
                "rate_hz": site.recording.rate_hz,
                "force_unit": site.force_unit,
                "warnings": list(site.recording.warnings),
                "units": [_unit_facts(site, each) for each in site.units],
                **site.facts,
                "separation": site.separation
                and {"units": site.separation.units, "matrix": site.separation.matrix.tolist()},
            }
            for site, session in zip(sites, sessions, strict=True)
        ],
        "pooled": with_full_names(
            {
                each.measure.key: {"unit": each.unit, "units": each.count} | _facts(each.statistics)
                for each in pool(sites)
            }
        ),
    }


def _unit_facts(site: Site, report: UnitReport) -> dict[str, Any]:
    return {
        "unit": report.unit.id,
        "name": report.unit.name,
        "unit_name": report.unit.name,
        "label": report.unit.label,
        "note": report.unit.note,
        "estimated_accuracy": site.accuracies.get(report.unit.id),
        "firings": report.train.time_s.size,
        "channel": None if report.channel is None else report.channel + 1,
    } | _facts(with_full_names(report.values))


def _facts(values: dict[str, Value]) -> dict[str, Any]:
    absent = {key: value.reason for key, value in values.items() if isinstance(value, Absent)}
    return {**values, **dict.fromkeys(absent), "absent": absent}
