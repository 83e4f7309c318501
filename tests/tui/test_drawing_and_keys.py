"""The canvas, the marks on intervals, and the table of keys."""

from pathlib import Path

import numpy as np

from muapt.tui.core.keys import key_name
from muapt.tui.core.state.trains import Train
from muapt.tui.key_tables import all_tables, manual
from muapt.tui.plotting.axes import Plot
from muapt.tui.plotting.canvas import Canvas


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


def test_no_key_does_two_things_on_a_screen_and_no_id_names_two_actions():
    helps = {}
    for table in all_tables():
        keys = [key_name(key) for binding in table.bindings for key in binding.keys]
        assert sorted(set(keys)) == sorted(keys)
        for binding in table.bindings:
            assert helps.setdefault(binding.id, binding.help) == binding.help


def test_the_manuals_page_of_keys_is_what_the_bindings_give():
    page = (Path(__file__).parents[2] / "docs" / "keys.md").read_text()
    assert "| `s` | Skip: this waveform belongs to no unit | `skip` |" in page
    assert page == manual(), "Run: make keys"
