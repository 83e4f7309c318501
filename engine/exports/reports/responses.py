"""The units' responses to events, as a table, JSON and charts."""

from dataclasses import asdict
from typing import Any

import numpy as np

from ...analysis.firing.responses import (
    MIN_EVENTS,
    CumulativeSum,
    Response,
    ResponseOptions,
    measure_response,
)
from ...model import MuaptError, Progress, Times, no_progress
from ...model.stretches import overlaps
from .results import Chart, Column, Curve, Result, accuracy_caution, table_of, too_inaccurate
from .studied import Studied

LEAST_ACCURACY = 0.9  # below this, missed firings pass for an inhibition or a fall of the rate
COLUMNS = (
    Column("unit", "MU"),
    Column("events", "events"),
    Column("background_hz", "before", "Hz", ".1f"),
    Column("response", "response"),
    Column("onset_ms", "onset", "ms", "g"),
    Column("end_ms", "end", "ms", "g"),
    Column("size", "size", "per event", "+.3f"),
    Column("error_box", "error box", "per event", ".3f"),
    Column("p_value", "p", "", ".2g"),
)
FREQUENCY_COLUMNS = (
    Column("unit", "MU"),
    Column("frequency_onset_ms", "onset", "ms", "g"),
    Column("frequency_end_ms", "end", "ms", "g"),
    Column("frequency_size", "size", "Hz per event", "+.2f"),
    Column("frequency_error_box", "error box", "Hz per event", ".2f"),
    Column("frequency_p_value", "p", "", ".2g"),
)
NOTE = (
    "A response is the first deflection of the cumulative sum that exceeds the error box, and "
    "stands out from those around events moved at random, with p up to {:g}."
)


def responses_result(
    studied: Studied,
    source: str,
    events_s: Times,
    options: ResponseOptions,
    progress: Progress = no_progress,
) -> Result:
    """Measure each unit's response to the events that the trains cover."""
    covered_s = _covered(studied, source, events_s, options)
    responses = {}
    for done, (unit, train_s) in enumerate(studied.trains.items()):
        progress(done / len(studied.trains), "measuring responses")
        responses[unit] = measure_response(train_s, covered_s, options)
    rows = [studied.about(unit) | _row(response) for unit, response in responses.items()]
    cautions = [*studied.cautions, *accuracy_caution(studied.accuracies, LEAST_ACCURACY)]
    if outside := events_s.size - covered_s.size:
        cautions.append(f"Events whose window the firings do not cover are left out: {outside:,}.")
    for unit, response in responses.items():
        if hidden_ms := response.histogram_sum.hidden_ms:
            cautions.append(
                f"MU {unit} lacks firings from the event until {hidden_ms:g} ms. That is too soon "
                "for a reflex, so the artefact probably hid them, and it counts as no response."
            )
    if np.median(np.diff(covered_s)) < (options.before_ms + options.after_ms) / 1000:
        cautions.append(
            "The events are closer than the window is long, so one's response may lie in the next "
            "one's background. Shorten the window."
        )
    facts = {
        "name": studied.name,
        "selection": studied.selection,
        "source": source,
        "events": covered_s.size,
        **asdict(options),
        "bin_starts_ms": options.edges_ms[:-1],
        "low_accuracy_units": too_inaccurate(studied.accuracies, LEAST_ACCURACY),
        "warnings": cautions,
        "units": [row | _curves(each) for row, each in zip(rows, responses.values(), strict=True)],
    }
    tables = [
        table_of("Histogram", COLUMNS, rows, NOTE.format(options.level)),
        table_of("Frequencygram", FREQUENCY_COLUMNS, rows),
    ]
    line = f"{covered_s.size:,} events from {source}, in bins of {options.bin_ms:g} ms."
    charts = [_charts(unit, response, options) for unit, response in responses.items()]
    return Result(
        f"{studied.name}: responses", [*studied.lines, line], cautions, tables, charts, facts, rows
    )


def _covered(studied: Studied, source: str, events_s: Times, options: ResponseOptions) -> Times:
    """Return the events whose windows lie in the record, or reach the span of a table's firings."""
    before_s, after_s = options.before_ms / 1000, options.after_ms / 1000
    first_s = min(train_s[0] for train_s in studied.trains.values())
    last_s = max(train_s[-1] for train_s in studied.trains.values())
    start_s, stop_s = first_s - after_s, last_s + before_s
    if studied.duration_s is not None:
        start_s, stop_s = before_s, studied.duration_s - after_s
    covered_s: Times = events_s[(events_s >= start_s) & (events_s <= stop_s)]
    clear = [not overlaps(studied.excluded_s, at - before_s, at + after_s) for at in covered_s]
    covered_s = covered_s.compress(clear)
    if covered_s.size < MIN_EVENTS:
        raise MuaptError(
            f"{source} has {covered_s.size} events between {start_s:g} and {stop_s:g} s, and a "
            f"response needs {MIN_EVENTS}. Check that its times are seconds on the firings' clock."
        )
    return covered_s


def _row(response: Response) -> dict[str, Any]:
    def measures(sums: CumulativeSum, prefix: str) -> dict[str, Any]:
        first = asdict(sums.deflections[0]) if sums.deflections else {}
        values = {key: first.get(key) for key in ("onset_ms", "end_ms", "size")}
        values |= {"error_box": sums.error_box, "p_value": sums.p_value}
        return {prefix + key: value for key, value in values.items()}

    own = measures(response.histogram_sum, "")
    return {
        "events": response.events,
        "background_hz": response.background_hz,
        "response": own["size"] and ("excitation" if own["size"] > 0 else "inhibition"),
        **own,
        **measures(response.frequency_sum, "frequency_"),
    }


def _curves(response: Response) -> dict[str, Any]:
    return {
        "deflections": response.histogram_sum.deflections,
        "frequency_deflections": response.frequency_sum.deflections,
        "histogram": response.counts,
        "cusum": response.histogram_sum.values,
        "frequencygram": {"latency_ms": response.latency_ms, "rate_hz": response.rate_hz},
        "frequency_cusum": response.frequency_sum.values,
    }


def _charts(unit: int, response: Response, options: ResponseOptions) -> list[Chart]:
    edges_ms = options.edges_ms
    span_ms = float(edges_ms[0]), float(edges_ms[-1])

    def summed(title: str, sums: CumulativeSum, y_unit: str) -> Chart:
        box = [Curve(edges_ms[[0, -1]], np.full(2, s * sums.error_box), "guide") for s in (-1, 1)]
        curves = [*box, Curve(edges_ms[1:], sums.values, unit=unit)]
        onset_ms = [deflection.onset_ms for deflection in sums.deflections[:1]]
        return Chart(title, span_ms, "ms", y_unit, curves, [0, *onset_ms])

    bars = Curve(edges_ms[:-1] + options.bin_ms / 2, response.counts.astype(float), "bars", unit)
    dots = Curve(response.latency_ms, response.rate_hz, "dots", unit)
    top_hz = 1.3 * float(np.quantile(dots.y, 0.99)) if dots.y.size else 1  # not a doublet's
    return [
        Chart(f"MU {unit} histogram", span_ms, "ms", "firings", [bars], [0]),
        summed("its CUSUM", response.histogram_sum, "per event"),
        Chart(f"MU {unit} frequencygram", span_ms, "ms", "Hz", [dots], [0], (0, top_hz)),
        summed("its CUSUM", response.frequency_sum, "Hz per event"),
    ]
