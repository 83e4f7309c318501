"""The canvas, the marks on intervals, and the table of keys."""

from pathlib import Path

import numpy as np
import pytest

from muapt.tui.plotting.axes import Plot
from muapt.tui.plotting.canvas import Canvas
from muapt.tui.screens import sessions
from muapt.tui.workbench import bindings
from muapt.tui.workbench.trains import Train


def rows(canvas):
    return [strip.text for strip in canvas.strips()]


def test_a_peak_of_one_sample_survives_a_narrow_plot():
    canvas, values = Canvas.blank(10, 3), np.zeros(100_000)
    values[55_555] = 1
    Plot(canvas, (0, values.size), (-1, 1)).line(np.arange(values.size), values)
    assert [column for column, char in enumerate(rows(canvas)[0]) if char != " "] == [5]


def test_a_wide_character_is_never_cut_in_half():
    canvas = Canvas.blank(3, 1)
    canvas.text(0, 0, "筋電")
    assert rows(canvas) == ["筋 "]


def test_a_missed_and_an_extra_firing_are_outliers_but_a_ramp_is_not():
    ramp = np.cumsum(np.linspace(0.2, 0.04, 60))
    assert not Train(ramp).outliers.any()
    assert np.flatnonzero(Train(np.delete(ramp, 20)).outliers).tolist() == [19]
    assert np.flatnonzero(Train(np.insert(ramp, 21, ramp[20] + 0.02)).outliers).tolist() == [20]


@pytest.mark.parametrize("table", [bindings.KEYS, sessions.KEYS])
def test_each_key_has_one_binding_and_its_line_in_the_manual(table):
    manual = (Path(__file__).parents[2] / "docs" / "keys.md").read_text()
    keys = [key for binding in table.bindings for key in binding.keys]
    assert len(set(keys)) == len(keys)
    assert len({binding.id for binding in table.bindings}) == len(table.bindings)
    for binding in table.bindings:
        assert f"| `{'`, `'.join(binding.key_names)}` | {binding.help} |" in manual
