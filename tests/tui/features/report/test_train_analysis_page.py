import numpy as np
import pytest

from muapt.engine.analysis.firing.report import analyze_trains
from muapt.engine.model import Channel, Decomposition, Firings, Recording, Template, Unit
from muapt.tui.features.report.train_blocks import train_blocks
from muapt.tui.plotting.canvas import Canvas


def analysis_of(units, seconds):
    """Units 1 and 2 fire together, and unit 3 never."""
    rng = np.random.default_rng(0)
    time_s = rng.normal(0.1, 0.015, (units, 100)).cumsum(axis=1)
    time_s[1:2] = time_s[:1] + 0.001
    firings = Firings.of(time_s.ravel(), np.arange(1, units + 1).repeat(100))
    made = {id_: Unit(id_, (Template(0, np.ones((1, 3))),)) for id_ in range(1, units + 1)}
    channel = Channel.from_array("EMG", "emg", "mV", 2000, rng.normal(size=int(2000 * seconds)))
    decomposition = Decomposition(units=made, firings=firings[firings.unit != 3])
    return analyze_trains(Recording("r", (channel,)), decomposition)


def page(analysis, width):
    lines = []
    for block in train_blocks(analysis, width):
        block.draw(canvas := Canvas.blank(width, block.rows))
        lines += [" ".join(strip.text.split()) for strip in canvas.strips()]
    return lines


def test_thirty_units_show_every_unit_and_their_synchronized_pair_first():
    analysis = analysis_of(30, 10)
    for width in (60, 100, 180):
        lines = page(analysis, width)
        assert "2 100*" in lines
        assert any(line.startswith("MU 30 ") for line in lines)
        assert "Synchronized pairs: 1 of 406" in " ".join(lines)
        assert lines[lines.index("The strongest 10 of 406") + 2].startswith("MU 1, 2 1.00")
    assert page(analysis, 8)


@pytest.mark.parametrize(
    ("units", "seconds", "message"),
    [(0, 1, "Decompose the recording first"), (2, 0.3, "A unit needs 5 intervals")],
)
def test_too_little_gives_a_message_and_no_plot(units, seconds, message):
    text = " ".join(page(analysis_of(units, seconds), 100))
    assert message in text
    assert "│" not in text
