"""Recruitment, ΔF and spike-triggered averages, as tables, JSON and charts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from statistics import fmean
from typing import Any

import numpy as np

from ...analysis.firing.contractions import Contraction, find_contractions
from ...analysis.firing.recruitment import (
    Activity,
    UnitPair,
    activity_in,
    measure_recruitment,
    paired_units,
)
from ...analysis.firing.sustained import FEWEST_FIRINGS, sustained_runs
from ...analysis.muap.triggered_average import triggered_average
from ...analysis.signal.samples import channel_outline
from ...model import Channel, MuaptError, Progress, Recording, no_progress, part_of
from ...readers.channel_kinds import find_signal
from .muap_tables import Table
from .results import Chart, Column, Curve, Result, accuracy_caution, table_of, too_inaccurate
from .studied import Studied

LEAST_ACCURACY = 0.9  # below this, the first firings may be missed, and the rates are too low
MAX_WINDOW_MS = 2000.0
MOST_CHARTED = 24  # contractions; the tables hold all
CHARTS_ACROSS = 4
RATE_COLUMNS = (
    Column("recruitment_rate_hz", "first rate", "Hz", ".1f"),
    Column("rate_at_peak_hz", "at peak", "Hz", ".1f"),
    Column("plateau_rate_hz", "plateau", "Hz", ".1f"),
    Column("derecruitment_rate_hz", "last rate", "Hz", ".1f"),
    Column("delta_f_hz", "delta F", "Hz", "z.2f"),
    Column("delta_f_pairs", "pairs"),
)
AVERAGE_COLUMNS = (
    Column("unit", "MU"),
    Column("channel", "channel"),
    Column("firings", "firings"),
    Column("amplitude", "amplitude", "", ".3g"),
    Column("noise", "noise", "", ".2g"),
    Column("channel_unit", "in"),
    Column("peak_ms", "peak, ms", "", "z.1f"),
    Column("clear", "clear"),
)
DASH = (
    "A dash: the unit was firing already or still, there is no force or plateau, or no pair counts."
)


def recruitment_result(
    studied: Studied,
    recording: Recording | None,
    averaged: Sequence[str] = (),
    window_ms: Sequence[float] = (),
    progress: Progress = no_progress,
) -> Result:
    """Measure each unit in each contraction, and average the named channels, or else the force."""
    force, channels = recording.force if recording else None, _channels(recording, averaged)
    if window_ms and (len(window_ms) != 2 or not all(0 < ms <= MAX_WINDOW_MS for ms in window_ms)):
        raise MuaptError(f"The window needs two times of up to {MAX_WINDOW_MS:g} ms, as in 50,250.")
    runs = {
        unit: sustained_runs(train_s, studied.excluded_s)
        for unit, train_s in studied.trains.items()
    }
    contractions = find_contractions([run for own in runs.values() for run in own], force)
    rows, described, tables, charts = [], [], [], []
    for number, contraction in enumerate(contractions, 1):
        progress(0.5 * (number - 1) / len(contractions), "smoothing rates")
        each = (
            activity_in(contraction, own, studied.duration_s or math.inf, studied.excluded_s)
            for own in runs.values()
        )
        activities = {unit: found for unit, found in zip(runs, each, strict=True) if found}
        pairs = paired_units(activities)
        own_rows = [
            {"contraction": number, **studied.about(unit)}
            | asdict(measure_recruitment(activities[unit], contraction, force))
            | _delta_f(unit, pairs)
            for unit in sorted(activities, key=lambda unit: activities[unit].time_s[0])
        ]
        rows += own_rows
        described.append({"contraction": number, **asdict(contraction), "pairs": pairs})
        tables.append(
            _table(number, contraction, own_rows, force, last=number == len(contractions))
        )
        if number <= MOST_CHARTED:
            charts.append(_charts(number, contraction, activities, force))
    averages = _averages(studied, channels, window_ms, part_of(progress, 0.5, 1))
    if averages:
        shown = [row | {"clear": "yes" if row["clear"] else "no"} for row in averages]
        tables.append(table_of("Spike-triggered averages", AVERAGE_COLUMNS, shown))
    tiles = [_average_chart(row) for row in averages]
    charts += [
        tiles[first : first + CHARTS_ACROSS] for first in range(0, len(tiles), CHARTS_ACROSS)
    ]
    cautions = [*studied.cautions, *accuracy_caution(studied.accuracies, LEAST_ACCURACY)]
    if never := ", ".join(f"MU {unit}" for unit, own in runs.items() if not own):
        cautions.append(f"No sustained firing, of {FEWEST_FIRINGS} firings in a row: {never}.")
    facts = {
        "name": studied.name,
        "selection": studied.selection,
        "force_unit": force.unit if force else None,
        "low_accuracy_units": too_inaccurate(studied.accuracies, LEAST_ACCURACY),
        "warnings": cautions,
        "contractions": described,
        "units": rows,
        "averages": averages,
    }
    lines = studied.lines + ["There is no force, so there are only times and rates."] * (not force)
    return Result(f"{studied.name}: recruitment", lines, cautions, tables, charts, facts, rows)


def _channels(recording: Recording | None, names: Sequence[str]) -> list[Channel]:
    if recording is None:
        if names:
            raise MuaptError("A table of firings has no channel to average. Name a session.")
        return []
    found = (find_signal(recording.channels, name, "--average", recording.name) for name in names)
    named = [recording.channels[index] for index in dict.fromkeys(found)]
    return named or ([recording.force] if recording.force else [])


def _delta_f(unit: int, pairs: Sequence[UnitPair]) -> dict[str, Any]:
    """Return a test unit's mean ΔF over the pairs that count, and their number."""
    counted = [pair.delta_f_hz for pair in pairs if pair.test == unit and not pair.excluded]
    return {"delta_f_hz": fmean(counted) if counted else None, "delta_f_pairs": len(counted)}


def _averages(
    studied: Studied, channels: Sequence[Channel], window_ms: Sequence[float], progress: Progress
) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = []
    window = (window_ms[0], window_ms[1]) if window_ms else None
    wanted = [(channel, unit) for channel in channels for unit in studied.trains]
    for done, (channel, unit) in enumerate(wanted):
        progress(done / len(wanted), "averaging")
        if average := triggered_average(channel, studied.trains[unit], window):
            about = {"unit": unit, "channel": channel.name, "channel_unit": channel.unit}
            rows.append(about | vars(average))
    return rows


def _table(
    number: int,
    contraction: Contraction,
    rows: Sequence[Mapping[str, Any]],
    force: Channel | None,
    *,
    last: bool,
) -> Table:
    title = f"Contraction {number}: {contraction.start_s:.1f} to {contraction.stop_s:.1f} s"
    columns = [Column("unit", "MU"), Column("recruitment_s", "from", "s", ".2f")]
    columns.append(Column("derecruitment_s", "to", "s", ".2f"))
    if force:
        columns.append(Column("recruitment_force", "recruited", force.unit, "z.3g"))
        columns.append(Column("derecruitment_force", "derecruited", force.unit, "z.3g"))
    if contraction.plateau_s:
        title += ", plateau {:.1f} to {:.1f} s".format(*contraction.plateau_s)
    return table_of(title, (*columns, *RATE_COLUMNS), rows, *[DASH] * last)


def _charts(
    number: int, contraction: Contraction, activities: Mapping[int, Activity], force: Channel | None
) -> list[Chart]:
    """Return the units' rates through a contraction, and its force with each unit's two ends."""
    margin_s = 0.05 * (contraction.stop_s - contraction.start_s)
    span_s = contraction.start_s - margin_s, contraction.stop_s + margin_s
    rates = [Curve(each.at_s, each.rate_hz, unit=unit) for unit, each in activities.items()]
    charts = [Chart(f"Contraction {number}: smoothed rates", span_s, "s", "Hz", rates)]
    if force and (outline := channel_outline(force, *span_s, 600))[0].size:
        curves = [Curve(outline[0], outline[1].astype(float), "guide")]
        for unit, each in activities.items():
            ends_s = each.time_s[[0, -1]][[each.recruited, each.derecruited]]
            curves.append(Curve(ends_s, np.interp(ends_s, *outline), "points", unit))
        title, marks = "force, with each unit's ends", contraction.plateau_s or ()
        charts.append(Chart(title, span_s, "s", force.unit, curves, marks))
    return charts


def _average_chart(row: Mapping[str, Any]) -> Chart:
    curves = [Curve(row["lag_ms"], row["values"], unit=row["unit"])]
    span_ms = float(row["lag_ms"][0]), float(row["lag_ms"][-1])
    title = f"MU {row['unit']}: {row['channel']}" + " (unclear)" * (not row["clear"])
    return Chart(title, span_ms, "ms", row["channel_unit"], curves, [0])
