"""A verdict as words for people, and as JSON for programs."""

from dataclasses import asdict
from typing import Any

from ..exports.text import or_dash
from .verdict import MEANINGS, Verdict

TYPICAL = "rise_time_s", "separation", "variation", "drift"  # given as medians over the units
UNIT_HEADS = (
    "unit",
    "firings",
    "height",
    "peak/noise",
    "rise_ms",
    "separation",
    "variation",
    "drift",
)


def facts(verdict: Verdict) -> dict[str, Any]:
    measures = verdict.measures
    return {
        "verdict": verdict.grade,
        "reasons": [asdict(reason) for reason in verdict.reasons],
        "start_s": measures.span_s[0],
        "stop_s": measures.span_s[1],
        "unit_known": measures.unit_known,
        "noise_mv": list(measures.noise_mv),
        "hum": asdict(measures.hum) if measures.hum else None,
        "clipped_per_s": measures.clipped_per_s,
        "unit_count": len(measures.units),
        **{key: measures.typical(key) for key in TYPICAL},
        "explained": measures.explained,
        "estimated_accuracy": measures.estimated_accuracy,
        "units": [
            # In the table of units, peak_to_peak_mv is of the filtered template.
            asdict(unit) | {"unfiltered_peak_to_peak_mv": unit.peak_to_peak_mv}
            for unit in measures.units
        ],
    }


def headline(verdict: Verdict) -> str:
    start_s, stop_s = verdict.measures.span_s
    return f"{verdict.grade}: {MEANINGS[verdict.grade]} (from {start_s:.1f} to {stop_s:.1f} s)"


def measure_rows(verdict: Verdict) -> list[tuple[str, str]]:
    """Return each measure's name and value. Those of units are left out if none was found."""
    measures, hum = verdict.measures, verdict.measures.hum
    rows = [
        ("noise", ", ".join(_amplitude(verdict, noise_mv) for noise_mv in measures.noise_mv)),
        ("mains hum", f"{_amplitude(verdict, hum.rms_mv)} at {hum.mains_hz} Hz" if hum else "none"),
        ("clipping", f"{clipped:.3g} a second" if (clipped := measures.clipped_per_s) else "none"),
        ("units", str(len(measures.units))),
    ]
    if measures.units:
        typical = measures.typical
        rows += [
            ("rise time", f"{1000 * (typical('rise_time_s') or 0):.2f} ms"),
            ("separation", or_dash(typical("separation"), ".1f")),
            ("stability", f"{typical('variation'):.0%} variation, {typical('drift'):.0%} drift"),
            ("explained", f"{or_dash(measures.explained, '.0%')} of the spikes"),
        ]
    return rows


def unit_rows(verdict: Verdict) -> list[tuple[str, ...]]:
    return [
        (
            str(unit.id),
            str(unit.firings),
            _amplitude(verdict, unit.peak_to_peak_mv),
            f"{unit.peak_to_noise:.1f}",
            f"{1000 * unit.rise_time_s:.2f}",
            or_dash(unit.separation, ".1f"),
            f"{unit.variation:.0%}",
            f"{unit.drift:.0%}",
        )
        for unit in verdict.measures.units
    ]


def _amplitude(verdict: Verdict, mv: float) -> str:
    if not verdict.measures.unit_known:
        return f"{mv:.3g}"
    return f"{1000 * mv:.{1 if mv < 0.1 else 0}f} uV"
