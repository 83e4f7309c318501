"""The measures of the signal as tables, JSON and CSV."""

import math
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from ...analysis.signal.time_course import TRENDED, VELOCITY, ChannelCourse, SignalCourse
from ..text import one_line, text_cell
from .muap_tables import Table

UNIT_UNKNOWN = "The file gives no unit, so its values are only taken as mV. Give it with --unit."


class MeasureLabel(NamedTuple):
    name: str
    unit: str


LABELS = {
    "rms": MeasureLabel("RMS", "mV"),
    "mean_rectified": MeasureLabel("mean rectified", "mV"),
    "mean_half_wave": MeasureLabel("mean half-wave rectified", "mV"),
    "smoothed_rectified": MeasureLabel("smoothed rectified", "mV"),
    "peak_rectified": MeasureLabel("peak rectified", "mV"),
    "integrated": MeasureLabel("integrated rectified", "mV s"),
    "offset": MeasureLabel("offset", "mV"),
    "rms_about_offset": MeasureLabel("RMS about the offset", "mV"),
    "mean_rectified_about_offset": MeasureLabel("mean rectified about it", "mV"),
    "zero_crossings_per_s": MeasureLabel("zero crossings", "1/s"),
    "turns_per_s": MeasureLabel("turns", "1/s"),
    "median_frequency_hz": MeasureLabel("median frequency", "Hz"),
    "mean_frequency_hz": MeasureLabel("mean frequency", "Hz"),
    "bandwidth_hz": MeasureLabel("bandwidth", "Hz"),
    "band_low_hz": MeasureLabel("lower half-power point", "Hz"),
    "band_high_hz": MeasureLabel("upper half-power point", "Hz"),
    VELOCITY: MeasureLabel("conduction velocity", "m/s"),
    "dip_hz": MeasureLabel("dip", "Hz"),
    "dip_depth_db": MeasureLabel("depth of the dip", "dB"),
    "missing_samples": MeasureLabel("missing", "samples"),
    "at_rest": MeasureLabel("at rest", "0 or 1"),
}
OVERALL = [key for key in LABELS if key not in ("smoothed_rectified", "at_rest")]
SERIES = [key for key in LABELS if key != "offset"]


def figure(value: float) -> str:
    return f"{value:.0f}" if 1000 <= abs(value) < 1e9 else f"{value:z.4g}"


def warnings_of(course: SignalCourse) -> list[str]:
    return [*course.recording.warnings] + [UNIT_UNKNOWN] * (not course.recording.unit_known)


def overall_table(course: SignalCourse) -> Table:
    channels = course.channels
    rows = [
        [", ".join(LABELS[key])]
        + [figure(each.overall[key]) if key in each.overall else "-" for each in channels]
        for key in OVERALL
        if any(key in each.overall for each in channels)
    ]
    notes = [f"{one_line(each.name)}: {note}" for each in channels for note in each.notes]
    return Table("Overall", ["", *(one_line(each.name) for each in channels)], [], rows, notes)


def trend_table(course: SignalCourse) -> Table:
    rows = [
        [
            f"{one_line(channel.name)}: {', '.join(LABELS[key])}",
            figure(trend.initial),
            f"{trend.slope_per_s:+z.3g}",
            f"{trend.slope_error_per_s:.2g}",
            "-" if trend.percent_per_s is None else f"{trend.percent_per_s:+z.2f}",
        ]
        for channel in course.channels
        for key, trend in channel.trends.items()
    ]
    note = "A slope shows fatigue only at a constant force, and when it is well over its error."
    return Table("Slopes", ["", "initial", "per s", "error", "% per s"], [], rows, [note])


def signal_facts(course: SignalCourse) -> dict[str, Any]:
    return {
        "name": course.recording.name,
        "rate_hz": course.recording.rate_hz,
        "unit_known": course.recording.unit_known,
        **asdict(course.options),
        "warnings": warnings_of(course),
        "channels": [_channel_facts(course, each) for each in course.channels],
    }


def _channel_facts(course: SignalCourse, channel: ChannelCourse) -> dict[str, Any]:
    spectrum, trends = channel.spectrum, channel.trends
    return {
        "name": channel.name,
        "unit": "mV",
        **{key: channel.overall.get(key) for key in OVERALL},
        "notes": channel.notes,
        "slopes": {key: trends[key]._asdict() if key in trends else None for key in TRENDED},
        "series": {"time_s": course.time_s.tolist(), **_columns(course, channel)},
        "spectrum": spectrum
        and {
            "frequency_hz": spectrum.frequency_hz.tolist(),
            "density_mv2_per_hz": spectrum.density.tolist(),
        },
    }


def _columns(course: SignalCourse, channel: ChannelCourse) -> dict[str, list[float | None]]:
    return {
        key: [None if math.isnan(value) else value for value in channel.series[key].tolist()]
        if key in channel.series
        else [None] * course.time_s.size
        for key in SERIES
    }


def write_series(course: SignalCourse, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(",".join(["channel", "time_s", *SERIES]) + "\n")
        for channel in course.channels:
            columns = _columns(course, channel).values()
            for row in zip(course.time_s.tolist(), *columns, strict=True):
                cells = ("" if value is None else f"{value:.9g}" for value in row)
                file.write(",".join([text_cell(channel.name), *cells]) + "\n")
