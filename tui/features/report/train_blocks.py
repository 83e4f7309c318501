"""The part of the analysis that only a session has: its trains, their pairs, and the model."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ....engine.analysis.firing import common_drive as drive
from ....engine.analysis.firing import synchrony
from ....engine.analysis.firing.report import NO_UNIT, TrainAnalysis, UnitAnalysis
from ....engine.analysis.firing.signal_prediction import Prediction
from ....engine.exports.reports.muap_tables import Table
from ....engine.exports.text import one_line
from ...core.drawing.blocks import Block, heading, paragraph, table_blocks
from ...core.drawing.frame import framed
from ...plotting.axes import round_up
from ...plotting.ink import ACCENT, BOLD, FAINT, NOTICE, PLAIN, unit_ink
from .plot_blocks import Cell, Tile, matrix_blocks, tile_blocks

LISTED_PAIRS, PLOTTED_PAIRS = 10, 6
NAME_COLUMNS = 20
TRAIN_TOP_HZ = 50.0
RANGE_DB = 60
SHOWN_POWER = 0.995  # the share of the power below the right end of the model's spectrum
INTERVAL_COLUMNS = (  # field, head, unit, format
    ("rate_hz", "rate", "Hz", ".1f"),
    ("mean_ms", "mean", "ms", ".1f"),
    ("sd_ms", "SD", "ms", ".1f"),
    ("cv", "CV", "", ".2f"),
    ("median_ms", "median", "ms", ".1f"),
    ("min_ms", "least", "ms", ".0f"),
    ("max_ms", "most", "ms", ".0f"),
    ("skewness", "skew", "", "z.2f"),
    ("serial_correlation", "serial", "r", "z.2f"),
    ("outliers", "outliers", "", "d"),
    ("regular_cv", "CV", "without", ".2f"),
)


def train_blocks(analysis: TrainAnalysis, width: int) -> Iterator[Block]:
    yield Block(2, lambda canvas: framed(canvas.part(0, 1), title="Trains"))
    if not analysis.units:
        yield from paragraph(NO_UNIT, width)
        return
    absent = analysis.absent
    for part, title, blocks in (
        ("intervals", "Intervals", _intervals),
        ("generalized_rate", "Generalized firing rate", _rate),
        ("common_drive", "Common drive", _drive),
        ("synchronization", "Synchronization", _synchrony),
        ("model", "The model beside the signal", _model),
        ("spectrum", "Spectrum of each train", _spectra),
    ):
        yield from heading(title)
        if getattr(analysis, part, True):
            yield from blocks(analysis, width)
        if part in absent:
            yield from paragraph(f"Not measured where absent. {absent[part]}", width, NOTICE)


def _label(unit: UnitAnalysis) -> str:
    return f"MU {unit.id} {one_line(unit.name)}"[:NAME_COLUMNS].rstrip()


def _pair(units: tuple[int, int]) -> str:
    return f"MU {units[0]}, {units[1]}"


def _intervals(analysis: TrainAnalysis, width: int) -> Iterator[Block]:
    keys, heads, units, forms = zip(*INTERVAL_COLUMNS, strict=True)
    rows = []
    for unit in analysis.units:
        values = zip((getattr(unit.intervals, key, None) for key in keys), forms, strict=True)
        cells = ("-" if value is None else format(value, form) for value, form in values)
        rows.append([_label(unit), str(unit.firings), *cells])
    note = "Pauses are left out. Outliers suggest missed or extra firings, which distort all below."
    table = Table("", ["unit", "firings", *heads], ["", "", *units], rows, [note])
    yield from table_blocks(table, width)


def _spectra(analysis: TrainAnalysis, width: int) -> Iterator[Block]:
    tiles = []
    for unit in analysis.units:
        if each := unit.spectrum:
            ink, top = unit_ink(unit.id), round_up(max(each.measured.max(), each.renewal.max()))
            scales = (0, TRAIN_TOP_HZ), "Hz", (0, top)
            curves = [(each.measured, ink)]
            tiles.append(Tile(_label(unit), ink, each.frequency_hz, *scales, curves, each.renewal))
    if tiles:
        legend = "In 1/s. The line is measured; the dots are a renewal process of its intervals."
        yield from paragraph(legend, width, FAINT)
        yield from tile_blocks(tiles, width, 7)


def _rate(analysis: TrainAnalysis, width: int) -> Iterator[Block]:
    rate = analysis.generalized_rate
    assert rate
    yield from paragraph(f"The mean of the units' rates is {rate.mean_hz:.1f} Hz.", width)
    start_s = analysis.start_s
    time_s = start_s + (rate.time_s[:, None] + np.array([-0.5, 0.499]) * rate.step_s).ravel()
    x = time_s, (start_s, start_s + analysis.duration_s), "s"
    tiles = [
        Tile(title, PLAIN, *x, (0, round_up(1.05 * values.max())), [(values.repeat(2), ACCENT)])
        for title, values in (("rate, Hz", rate.rate_hz), ("active units", rate.active_units))
    ]
    yield from tile_blocks(tiles, width)


def _cell(value: float, marked: bool) -> Cell:
    text = f"{max(value, -99):z.0f}"
    return (f"{text}*", NOTICE | BOLD) if marked else (f"{text} ", PLAIN)


def _pairs(heads: Sequence[str], rows: list[list[str]], total: int, width: int) -> Iterator[Block]:
    yield from heading(f"The strongest {len(rows)} of {total}" if total > len(rows) else "Pairs")
    yield from table_blocks(Table("", ["pair", *heads], [], rows, []), width)


def _drive(analysis: TrainAnalysis, width: int) -> Iterator[Block]:
    pairs = sorted(analysis.common_drive, key=lambda each: -each.peak)
    above = {each.units for each in pairs if each.peak > each.chance_level}
    yield from paragraph(
        f"The peak correlation of firing rates is {np.mean([each.peak for each in pairs]):z.2f} on "
        f"average. Pairs above their chance level: {len(above)} of {len(pairs)}, where chance "
        "gives 1 in 20. The matrix holds 100 times each peak, with * if above.",
        width,
    )
    yield from matrix_blocks({e.units: _cell(100 * e.peak, e.units in above) for e in pairs}, width)
    rows = [
        [
            _pair(each.units),
            f"{each.peak:z.2f}",
            f"{each.chance_level:.2f}",
            f"{each.lag_ms:z.0f}",
            f"{each.shared_s:.1f}",
        ]
        for each in pairs[:LISTED_PAIRS]
    ]
    yield from _pairs(("peak", "chance level", "lag, ms", "shared, s"), rows, len(pairs), width)
    curves = [(_pair(each.units), each.correlation) for each in pairs[:PLOTTED_PAIRS]]
    if len(pairs) > 1:
        mean = np.mean([each.correlation for each in pairs], axis=0)
        curves = [("mean of all pairs", mean), *curves][:PLOTTED_PAIRS]
    lags_ms = 1000 * drive.LAGS_S
    tile = partial(Tile, ink=PLAIN, x=lags_ms, x_range=(-500, 500), x_unit="ms", y_range=(-1, 1))
    tiles = [tile(title, curves=[(curve, ACCENT)], dotted=0 * curve) for title, curve in curves]
    yield from tile_blocks(tiles, width)


def _synchrony(analysis: TrainAnalysis, width: int) -> Iterator[Block]:
    pairs = sorted(analysis.synchronization, key=lambda each: each.p_value)
    count = sum(each.significant for each in pairs)
    yield from paragraph(
        f"Synchronized pairs: {count} of {len(pairs)}, at {synchrony.LEVEL:.0%} over all. The "
        f"matrix holds the firings within {1000 * synchrony.WINDOW_S:g} ms of the other unit's "
        "beyond chance, in % of the sparser train, with * if synchronized. Missed superpositions "
        "make it negative. In the cross-interval histograms, the dots are chance.",
        width,
    )
    cells = {each.units: _cell(each.extra_percent, each.significant) for each in pairs}
    yield from matrix_blocks(cells, width)
    rows = [
        [
            _pair(each.units),
            str(each.firings),
            str(each.coincident),
            f"{each.expected:.1f}",
            f"{each.extra_percent:z.1f}",
            f"{each.extra_per_s:z.2f}",
            f"{each.p_value:.2g}" if each.p_value >= 1e-9 else "<1e-09",
            "yes" if each.significant else "no",
        ]
        for each in pairs[:LISTED_PAIRS]
    ]
    heads = "firings", "coincident", "chance", "extra, %", "extra/s", "p", "synchronized"
    yield from _pairs(heads, rows, len(pairs), width)
    x = 1000 * synchrony.LAGS_S, (-50, 50), "ms"
    tiles = [
        Tile(
            _pair(each.units),
            PLAIN,
            *x,
            (0, round_up(max(each.counts.max(), each.chance_counts.max()))),
            [(each.counts.astype(float), ACCENT)],
            each.chance_counts,
        )
        for each in pairs[:PLOTTED_PAIRS]
    ]
    yield from tile_blocks(tiles, width)


def _model(analysis: TrainAnalysis, width: int) -> Iterator[Block]:
    scale, unit = (1000, "µV") if analysis.unit_known else (1, "unit unknown")
    columns = [
        {
            "RMS: predicted for independent trains": rms.predicted,
            "  with their correlation": max(rms.predicted**2 + rms.cross_term_mv2, 0) ** 0.5,
            "  with the residual too": rms.predicted_with_residual,
            "  measured ": rms.measured,
            "  the residual alone": rms.residual,
            "Mean rectified: sum over the trains": rectified.without_cancellation,
            "  cancellation, J": rectified.cancellation,
            "  predicted": rectified.predicted,
            "  with the residual": rectified.predicted_with_residual,
            "  measured": rectified.measured,
        }
        for rms, rectified in ((each.rms, each.mean_rectified) for each in analysis.model)
    ]
    form = "z.1f" if analysis.unit_known else "z.4g"
    rows = [[key, *(format(scale * each[key], form) for each in columns)] for key in columns[0]]
    names = [one_line(each.channel)[:NAME_COLUMNS] for each in analysis.model]
    yield from table_blocks(Table("", [unit, *names], [], rows, []), width)
    legend = "Spectra in dB below the measured peak, to 100 Hz and whole. Dots are measured."
    yield from paragraph(f"{legend} The line is predicted, without the residual.", width, FAINT)
    for name, each in zip(names, analysis.model, strict=True):
        yield from tile_blocks(_model_tiles(name, each), width, 11)


def _model_tiles(name: str, prediction: Prediction) -> list[Tile]:
    spectrum = prediction.spectrum
    peak, power = max(spectrum.measured.max(), 1e-300), spectrum.measured.cumsum()
    measured, predicted = (
        10 * np.log10((each / peak).clip(10 ** (-RANGE_DB / 10), 1))
        for each in (spectrum.measured, spectrum.predicted)
    )
    at_hz = spectrum.frequency_hz
    whole_hz = min(round_up(at_hz[np.searchsorted(power, SHOWN_POWER * power[-1])]), at_hz[-1])
    return [
        Tile(name, PLAIN, at_hz, (0, top_hz), "Hz", (-RANGE_DB, 0), [(predicted, ACCENT)], measured)
        for top_hz in (100, whole_hz)
    ]
