"""Another decomposition under the signal, the list of disagreements, and the pairs of units."""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from ...plotting.axes import Plot
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, FAINT, NOTICE, PLAIN, REVERSE, unit_ink
from ..pane import Drawing
from ..state.scene import Scene
from ..wording import counted
from .frame import framed, joined, page_with, shown_of
from .signal import GUTTER

if TYPE_CHECKING:
    from ....engine.analysis.accuracy.comparison import Disagreement
    from ....engine.editing.side_by_side import SideBySide


class Sides(NamedTuple):
    """What the panes call the two decompositions, and the places where they differ."""

    ours: str
    theirs: str
    differences: str
    tried: str  # what the residual under theirs shows


PEERS = Sides("ours", "theirs", "disagreements", "over the residual if you take this one")


def at_cursor(scene: Scene) -> "Disagreement | None":
    """Return the chosen disagreement, unless the comparison is out of date."""
    versus = scene.versus
    if versus is None or versus.ours is not scene.state.decomposition:
        return None
    return next(iter(versus.comparison.disagreements[scene.disagreement :]), None)


def their_name(versus: "SideBySide", unit_b: int | None) -> str:
    """Return our number for one of their units, or its own label with a prime, or - for None."""
    if unit_b is None:
        return "-"
    partner = versus.partner(unit_b)
    return str(partner[0]) if partner else f"{versus.other.labels[unit_b][:8]}'"


def _draw_theirs(canvas: Canvas, scene: Scene, sides: Sides = PEERS) -> None:
    versus, visible, chosen = scene.versus, scene.state.visible, at_cursor(scene)
    if versus is None:
        return
    tried = chosen is not None and not versus.brings_unit(chosen)
    note = joined(versus.name, sides.tried if tried else "")
    body = framed(canvas, sides.theirs, note)
    plot, end = Plot(body.part(GUTTER), visible.range_s), -1
    firings = versus.other.firings.between(*visible.range_s)
    labels = []
    for time_s, unit in zip(firings.time_s.tolist(), firings.unit.tolist(), strict=True):
        if (None, unit) in versus.passed:
            continue
        ours, lag_s = versus.partner(unit) or (0, 0.0)
        here = chosen is not None and (chosen.unit_b, chosen.time_b_s) == (unit, time_s)
        ink = (unit_ink(ours) if ours else PLAIN) | (REVERSE if here else BOLD)
        labels.append((time_s - lag_s, their_name(versus, unit), ink))
    if chosen and chosen.unit_b is None:
        labels.append((chosen.time_s, "-", NOTICE | REVERSE))
    for time_s, label, ink in sorted(labels):
        if (column := plot.column(time_s)) <= end:
            column = plot.canvas.text(end, 0, "·", FAINT)
        end = plot.canvas.text(column, 0, label, ink)
    if chosen and tried:
        residual = replace(visible, decomposition=versus.with_firing_of(chosen)).residual
        lane = body.part(0, 1)
        lane.text(0, (lane.height - 1) // 2, "resid", FAINT)
        plot = Plot(lane.part(GUTTER), visible.range_s, (-visible.scale_mv, visible.scale_mv))
        for wave in residual:
            plot.line(visible.times_s, wave)


def listed(canvas: Canvas, scene: Scene) -> range:
    """Return the indices of the disagreements on the page, which starts in the third row."""
    count = len(scene.versus.comparison.disagreements) if scene.versus else 0
    return page_with(scene.disagreement, count, canvas.height - 2)


def _draw_list(canvas: Canvas, scene: Scene, sides: Sides = PEERS) -> None:
    if (versus := scene.versus) is None:
        framed(canvas, sides.differences).text(1, 0, "Nothing is being compared.")
        return
    every = versus.comparison.disagreements
    place = f"{scene.disagreement + 1} of {len(every):,}" if every else ""
    body = framed(canvas, sides.differences, place)
    body.text(1, 0, f"{'time s':>10}{sides.ours:>6}{sides.theirs:>8}" if every else "None.", FAINT)
    for row, index in enumerate(listed(canvas, scene), 1):
        each = every[index]
        theirs = their_name(versus, each.unit_b)
        line = f"{each.time_s:10.4f}  {each.unit_a or '-':>4}  {theirs:>6} "
        body.text(1, row, line, REVERSE if index == scene.disagreement else PLAIN)


def _percent(agreement: float) -> str:
    """Return a percentage, which is rounded up to 100% only for full agreement."""
    return f"{agreement if agreement == 1 else min(agreement, 0.999):.1%}"


def _draw_pairs(canvas: Canvas, scene: Scene, sides: Sides = PEERS) -> None:
    if (versus := scene.versus) is None:
        return
    passed = {their_name(versus, unit_b) for _, unit_b in versus.passed if unit_b}
    found, labels = versus.comparison, versus.other.labels
    rows = [
        (p.unit_a, labels[p.unit_b], _percent(p.agreement), p.missed, p.extra)
        for p in sorted(found.pairs, key=lambda pair: pair.agreement)
    ]
    rows[:0] = [(unit, "-", "", count, 0) for unit, count in found.only_a.items()]
    rows[:0] = [(0, their_name(versus, unit), "", 0, count) for unit, count in found.only_b.items()]
    rows.sort(key=lambda row: (row[0], None) in versus.passed or row[1] in passed)
    room, agreement = max(canvas.height - 2, 0), found.agreement()
    note = joined(
        "" if agreement is None else f"{_percent(agreement)} agreement",
        counted(len(found.pairs), "pair"),
        f"{len(versus.passed)} passed over" if versus.passed else "",
        shown_of(room, len(rows)) and "worst first",
    )
    body = framed(canvas, "units", note, divided=True)
    ours, theirs = sides.ours, sides.theirs
    body.text(
        0, 0, f"{ours:>5}{theirs:>8}   agree{'only ' + ours:>11}{'only ' + theirs:>13}", FAINT
    )
    for row, (unit, label, share, missed, extra) in enumerate(rows[:room], 1):
        x = body.text(1, row, f"{unit or '-':>4}", unit_ink(unit) | BOLD if unit else PLAIN)
        body.text(x, row, f"{label[:7]:>8}{share:>8}{missed:11}{extra:13}")


THEIRS = Drawing(
    "theirs", _draw_theirs, lambda _, scene: (scene.versus, scene.disagreement, scene.state.visible)
)
DISAGREEMENTS = Drawing("disagreements", _draw_list)
PAIRS = Drawing("pairs", _draw_pairs, lambda _, scene: (scene.versus,))
