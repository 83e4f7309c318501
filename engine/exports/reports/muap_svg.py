"""A report's plots as inline SVG, which needs no plotting library."""

import math
from dataclasses import dataclass
from html import escape

import numpy as np
from numpy.typing import ArrayLike

from ...analysis.muap.report import Site, UnitReport
from ...model import Times
from ..text import one_line
from .muap_tables import highest_rate_hz, longest_interval_s, rates_hz, shown_half_s, shown_wave

LEFT, TOP, RIGHT, BOTTOM = 44, 18, 14, 20  # pixels around the data
TILE, WIDE = 300, 900
BINS = 40
LANE = 14  # the height of a unit's firings


@dataclass(frozen=True)
class _Axes:
    x_range: tuple[float, float]
    y_range: tuple[float, float]
    width: int = TILE
    height: int = 130

    def x(self, values: ArrayLike) -> Times:
        return np.asarray(np.interp(np.ravel(values), self.x_range, (LEFT, self.width - RIGHT)))

    def y(self, values: ArrayLike) -> Times:
        return np.asarray(np.interp(np.ravel(values), self.y_range, (self.height - BOTTOM, TOP)))

    def line(self, x: ArrayLike, y: ArrayLike, kind: str = "line") -> str:
        points = " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(self.x(x), self.y(y), strict=True))
        return f'<polyline class="{kind}" points="{points}"/>'

    def marks(self, x: ArrayLike, y: ArrayLike, stroke: str, kind: str) -> str:
        """Return a path with a mark at each point. Marks on one pixel are written once."""
        places = np.unique(np.column_stack([self.x(x), self.y(y)]).round().astype(int), axis=0)
        return f'<path class="{kind}" d="{"".join(f"M{a} {b}{stroke}" for a, b in places)}"/>'

    def svg(self, title: str, body: str, y_labels: dict[float, str] | None = None) -> str:
        (left, right), (low, high) = self.x_range, self.y_range
        parts = [self.line((left, left, right), (high, low, low), "axis"), body]
        parts.append(_text(LEFT, 11, title, "start"))
        for tick in _ticks(left, right, self.width // 45):
            x = self.x(tick)[0]
            parts.append(f'<path class="axis" d="M{x:.1f} {self.height - BOTTOM}v3"/>')
            parts.append(_text(x, self.height - 6, f"{tick:g}", "middle"))
        for tick, label in (y_labels or {at: f"{at:g}" for at in _ticks(low, high, 5)}).items():
            parts.append(_text(LEFT - 4, self.y(tick)[0] + 3, label, "end"))
        return (
            f'<svg viewBox="0 0 {self.width} {self.height}" role="img" '
            f'aria-label="{escape(title)}">{"".join(parts)}</svg>'
        )


def _text(x: float, y: float, words: str, anchor: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(words)}</text>'


def _ticks(low: float, high: float, most: int) -> list[float]:
    decade = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(n * decade for n in (1, 2, 5, 10) if n * decade * most >= (high - low) * 0.999)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)]


def waveform(site: Site, report: UnitReport) -> str:
    if report.wave_mv is None:
        return "<p>Too few firings for a MUAP.</p>"
    known = site.recording.unit_known
    half_ms = 1000 * shown_half_s(site)
    time_s, wave = shown_wave(report.wave_mv * (1000 if known else 1), half_ms / 1000)
    reach = 1.05 * float(np.abs(wave).max()) or 1.0
    axes = _Axes((-half_ms, half_ms), (-reach, reach))
    body = axes.line(axes.x_range, (0, 0), "axis")
    for end_s in report.span_s or ():
        body += axes.line([1000 * end_s] * 2, (-reach / 2, reach / 2), "marker")
    body += axes.line(1000 * time_s, wave)
    return axes.svg(f"MUAP: {'µV' if known else 'unknown unit'} by ms", body)


def histogram(site: Site, report: UnitReport) -> str:
    longest_s = longest_interval_s(site)
    counts = report.train.histogram(longest_s / BINS, BINS)
    axes = _Axes((0, 1000 * longest_s), (0, max(*counts, 5)))
    edges = np.linspace(*axes.x_range, BINS + 1).repeat(2)
    return axes.svg(
        "Intervals: count by ms", axes.line(edges, [0, *np.repeat(counts, 2), 0], "bars")
    )


def rates(site: Site, report: UnitReport) -> str:
    top_hz = highest_rate_hz(site)
    axes = _Axes(site.range_s, (0, top_hz))
    dots = axes.marks(*rates_hz(report, top_hz), "h0", "dots")
    return axes.svg("Rate: Hz by s", dots)


def firing_pattern(site: Site) -> str:
    count, whole_s = len(site.units), site.range_s
    axes = _Axes(whole_s, (-count, 0), WIDE, TOP + BOTTOM + LANE * count)
    body, labels = "", {}
    for lane, each in enumerate(site.units):
        time_s = each.train.time_s
        body += axes.marks(time_s, np.full(time_s.size, -lane - 0.15), "v10", "line")
        labels[-lane - 0.5] = f"MU {each.unit.id}"
    drawn = axes.svg("Firings by s", body, labels)
    if site.force:
        low, high = min(float(site.force[1].min()), 0), float(site.force[1].max())
        axes = _Axes(whole_s, (low, high if high > low else low + 1), WIDE, 110)
        drawn += axes.svg(f"Force: {one_line(site.force_unit or '')} by s", axes.line(*site.force))
    return drawn
