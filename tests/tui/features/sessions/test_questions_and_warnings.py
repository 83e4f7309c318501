"""Being asked for what a file does not say, and told what is amiss in it."""

import numpy as np
import pytest

from muapt.engine import open_session


@pytest.fixture
def gapped(tmp_path):
    """A record that states no rate, and lacks samples 3000 to 3100."""
    steps = np.random.default_rng(0).normal(0, 50, 9000).astype("<i2")
    steps[3000:3100] = -32768
    steps.tofile(tmp_path / "g.dat")
    (tmp_path / "g.hea").write_text("g 1\ng.dat 16 1000/mV\n")
    return tmp_path / "g.hea"


async def test_the_session_list_asks_for_a_rate_until_it_is_one(operate, gapped):
    async with operate() as operator:
        await operator.press("o", *str(gapped), "enter")
        await operator.until(lambda: operator.app.screen.query("#question"))
        await operator.press(*"fast", "enter")
        assert "not a plain number" in operator.pane("question")
        await operator.press(*"10000", "enter")
        await operator.until(lambda: hasattr(operator.app.screen, "controller"))
        assert operator.state.recording.rate_hz == 10_000
    with open_session(gapped) as session:
        assert session.recording.rate_hz == 10_000


def test_open_asks_too_and_esc_leaves_no_session(terminal, gapped, sessions_folder):
    shown = terminal("open", gapped)
    shown.wait_for("What is the sampling rate of g.hea")
    shown.send("\x1b")
    assert shown.wait_for_exit() == 0
    assert not list(sessions_folder.iterdir())


@pytest.mark.parametrize("at_once", [0, 10**6])
async def test_a_warning_leads_to_its_place(operate, gapped, monkeypatch, at_once):
    monkeypatch.setattr("muapt.tui.features.main.signal_check.AT_ONCE_SAMPLES", at_once)
    gapped.write_text(gapped.read_text().replace("g 1", "g 1 10000"))
    async with operate(open_session(gapped, guided=True)) as operator:
        await operator.until(lambda: "1 warning (!)" in operator.pane("header"))
        await operator.press("!")
        assert "0.300 to 0.310 s" in operator.pane("list")
        await operator.press("enter")
        assert operator.state.place.time_s == 0.3
