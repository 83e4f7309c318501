"""Moving and zooming, the palette, the mouse, the configuration file, and odd terminals."""

import re
from dataclasses import replace

import numpy as np
import pytest
from textual import events

from muapt.engine.analysis.firing.train import Train
from muapt.engine.model import Firings, MuaptError, Template, Unit
from muapt.engine.session import Session, open_session
from muapt.engine.simulation import Scenario, simulate, write_wfdb
from muapt.tui.core.drawing.expected_firings import expected_times_s
from muapt.tui.core.pane import Pane
from muapt.tui.core.preferences import Preferences
from muapt.tui.core.state.trains import trains_after, trains_of
from muapt.tui.preferences_file import read_preferences

PANES = ("signal", "closeup", "candidates", "templates", "intervals")


@pytest.fixture
def crowded(tmp_path):
    """Nine channels and 30 units. Unit n fires at 3n ms, and every 100 ms after."""
    scenario = Scenario(duration_s=1, rate_hz=10_000, channels=9, units=2, background_units=2)
    write_wfdb(simulate(scenario, "nine").recording, tmp_path / "nine.hea")
    session = open_session(tmp_path / "nine.hea")
    before = after = session.decomposition
    for unit in range(1, 31):
        wave = 0.01 * np.random.default_rng(unit).normal(size=(9, 21))
        firings = after.firings.plus(Firings.of(0.003 * unit + np.arange(9) / 10, unit))
        after = replace(after.with_unit(Unit(unit, (Template(0.0, wave),))), firings=firings)
    session.commit("by hand", before, replace(after, method="hand"))
    return session


@pytest.fixture
def configure(tmp_path, monkeypatch):
    def write(text):
        (tmp_path / "config.toml").write_text(text)
        monkeypatch.setenv("MUAPT_CONFIG", str(tmp_path / "config.toml"))

    return write


async def test_a_few_giant_potentials_do_not_set_the_scale(operate, crowded):
    async with operate(crowded) as operator:
        visible = operator.state.visible
        assert 0.03 < visible.scale_mv < 0.1 < np.abs(visible.signal).max()


async def test_the_main_screen_keeps_its_advice_to_itself(operate, crowded):
    async with operate(crowded) as operator:
        await operator.press("v", "right")
        assert "d reruns" in operator.pane("notice")
        await operator.press("H")
        assert "d reruns" not in operator.pane("notice")


async def test_zoom_and_channels_outlast_the_session(operate, crowded):
    async with operate(crowded) as operator:
        await operator.press("plus", "shift+up", "shift+up", "#", *"2,4-5", "enter")
        assert operator.state.visible.span_s == pytest.approx(0.04)
        await operator.press("#", *"-4", "enter", "#", *"10", "enter")
        assert "There is no channel 10" in operator.pane("notice")
    async with operate(Session.open(crowded.path)) as operator:
        assert (operator.state.channels, operator.state.view.gain) == ([1, 4], 2)
        assert operator.state.visible.span_s == pytest.approx(0.04)
        assert "2 of 9 channels" in operator.pane("signal")


async def test_one_goes_to_a_time_and_along_a_units_firings(operate, crowded):
    async with operate(crowded) as operator:
        for typed, time_s in (("0.5", 0.5), ("-80ms", 0.42), ("25%", 0.25), ("7", 0.25)):
            await operator.press("G", *typed, "enter")
            assert operator.state.place.time_s == pytest.approx(time_s)
        assert "outside the record" in operator.pane("notice")
        await operator.press("7", "]", "]", "]", "[")
        assert operator.state.place.time_s == pytest.approx(0.421)
        assert operator.pane("signal").count("◇") == 2  # its key, and this firing


async def test_each_pane_fills_the_screen_through_resizes(operate, crowded):
    async with operate(crowded, size=(80, 24)) as operator:
        for name, size in zip(
            PANES, [(240, 70), (80, 24), (9, 5), (80, 24), (99, 50)], strict=True
        ):
            await operator.press("F")
            await operator.pilot.resize_terminal(*size)
            await operator.pilot.pause()
            assert operator.app.screen.query_one(f"#{name}").size == (size[0], size[1] - 3)
        assert re.search(r"^ 30 ", operator.pane("intervals"), re.MULTILINE)
        await operator.press("escape")
        assert all(operator.app.screen.query_one(f"#{name}").size.area for name in PANES)


async def test_the_palette_runs_a_command_that_has_no_key(operate, crowded, configure):
    configure('ascii = true\n[keys]\nend = []\nzoom_in = "f2"\nhelp.close = "x"')
    async with operate(crowded, preferences=read_preferences()) as operator:
        await operator.press("+", "f2", "?", "x", ":", *"end of the rec", "enter")
        assert operator.state.view.time_zoom == 1
        assert operator.state.place.time_s > 0.9
        assert all(pane.text.isascii() for pane in operator.app.screen.query(Pane))


async def test_a_paste_is_text_in_a_prompt_and_never_keys(operate, crowded):
    async with operate(crowded) as operator:
        operator.app.post_message(events.Paste("sss"))
        await operator.press("G")
        operator.app.post_message(events.Paste("[b]x[/b]\x1b"))
        await operator.press()
        assert "[b]x[/b]" in operator.pane("notice")
        assert len(crowded.history()) == 1


async def test_the_close_up_keeps_its_height_as_units_are_made(operate, record_path):
    async with operate(open_session(record_path, guided=True)) as operator:
        size = operator.app.screen.query_one("#closeup").size
        await operator.press("n", "n", "n")
        assert len(operator.state.trains) == 3
        assert operator.app.screen.query_one("#closeup").size == size


def test_clicks_work_without_motion_reports_or_colour(terminal, crowded):
    crowded.close()
    running = terminal("--ascii", "open", crowded.path, NO_COLOR="1")
    running.wait_for("q quit")
    running.send("\x1b[<0;66;32M\x1b[<0;66;32m")  # the middle of the intervals
    running.wait_for("review   0.5")
    assert b"\x1b[?1000h" in running.output
    assert b"\x1b[?1003h" not in running.output
    assert running.output.isascii()
    assert {cell.fg for row in running.screen.buffer.values() for cell in row.values()} == {
        "default"
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("ascii = ", "not valid TOML"),
        ("color = 16", "no setting 'color'"),
        ("colours = false", "Use 0 or 16 or 256"),
        ('[keys]\nskipp = "j"', "Did you mean skip?"),
        ('[keys]\nskip = "a"', "both assign and skip"),
        ('[keys]\nskip = "banana"', "unknown key 'banana'"),
        ("[keys]\nskip = 1", "keys in quotes"),
        ('[keys]\nunit = "j"', "keeps the digits"),
    ],
)
def test_a_fault_in_the_configuration_is_named(configure, text, words):
    configure(text)
    with pytest.raises(MuaptError, match=f"config.toml.*{re.escape(words)}"):
        read_preferences()


def test_a_light_background_gets_no_yellow(monkeypatch):
    monkeypatch.setenv("COLORFGBG", "0;15")
    assert not {3, 7, 11, 15} & set(Preferences(colours=16).palette)


def test_a_firing_is_expected_in_a_gap_but_not_long_after_the_last():
    train = Train(np.delete(np.arange(20) / 10, [10, 11]))
    assert expected_times_s(train, 0.95, 1.35) == pytest.approx([1.0, 1.1, 1.2, 1.3])
    assert expected_times_s(train, 3, 4) == []


def test_an_edit_renews_only_the_trains_that_it_touches(crowded):
    with crowded:
        before = crowded.decomposition
    after = replace(before, firings=before.firings[1:])
    old = trains_of(before)
    new = trains_after(old, before, after)
    assert [unit for unit in new if new[unit] is not old[unit]] == [1]
    assert new[1].time_s.size == 8


def test_a_key_that_a_later_action_has_by_default_stays_the_users():
    from muapt.tui.app import MAIN_KEYS
    from muapt.tui.key_tables import check_rebinding

    chosen = {"skip": ("j",), "assign": ("y", "%")}
    check_rebinding(chosen)
    table = MAIN_KEYS.rebound(chosen)
    assert [table.find(key).id for key in "jy%J"] == ["skip", "assign", "assign", "responses"]
