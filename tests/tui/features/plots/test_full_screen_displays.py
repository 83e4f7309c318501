"""The displays, on a session that is built by hand."""

from dataclasses import replace

import numpy as np
import pytest

from muapt.engine.conditioning.filters import read_filtered
from muapt.engine.model import Channel, Decomposition, Firings, Recording, Template, Unit
from muapt.engine.readers import read_recording
from muapt.engine.session import Session
from muapt.engine.simulation import write_wfdb
from muapt.tui.core.pane import Pane
from muapt.tui.features.main.screen import MainScreen

RATE_HZ, DURATION_S = 10_000, 3
KEYS = {
    "templates": "t",
    "raster": "w",
    "bars": "b",
    "dots": "I",
    "rates": "f",
    "histograms": "h",
    "compressed": "z",
    "overview": "O",
}


def train(unit):
    """Unit 1 pauses for one firing, after 1.1 s."""
    count = np.arange(24)
    ticks = 1000 + 317 * (unit - 1) + count * (1000 + 37 * (unit - 1) % 150) + count % 3 * 70
    ticks = ticks[ticks < RATE_HZ * DURATION_S - 100]
    return np.delete(ticks, 11) if unit == 1 else ticks


def build(folder, units=3, channels=2):
    lags = np.arange(-20, 21)
    signal = np.random.default_rng(0).normal(0, 0.005, (channels, RATE_HZ * DURATION_S))
    for unit in range(1, units + 1):
        wave = np.sin(lags / 2 + unit + np.arange(channels)[:, None]) * np.exp(-((lags / 6) ** 2))
        signal[:, train(unit)[:, None] + lags] += wave[:, None] / unit**0.5
    made = [
        Channel.from_array(f"EMG{i + 1}", "emg", "mV", RATE_HZ, x) for i, x in enumerate(signal)
    ]
    force = Channel.from_array("force", "force", "N", RATE_HZ, np.linspace(0, 9, signal.shape[1]))
    write_wfdb(Recording("built", (*made, force)), folder / "built.hea")
    session = Session.create(folder / "built.muapt", read_recording(folder / "built.hea"))
    after = Decomposition(method="by hand")
    for unit in range(1, units + 1):
        at = train(unit)[0]
        wave = read_filtered(session.recording, after.settings.band, at - 20, at + 21)
        after = after.with_unit(Unit(unit, (Template(0, wave), Template(1.5, wave * 1.1))))
        after = replace(after, firings=after.firings.plus(Firings.of(train(unit) / RATE_HZ, unit)))
    session.commit("decompose (by hand)", session.decomposition, after)
    return session


def write_other(folder, session):
    """It calls unit n 10+n and lags 2 ms. It differs in three firings, and has another unit."""
    firings = session.decomposition.firings
    rows = [
        [time_s + 0.002, unit + 10]
        for time_s, unit in zip(firings.time_s, firings.unit, strict=True)
    ]
    rows[6][1] = 12
    rows = [*rows[:3], *rows[4:], [1.216, 11], *([1.55 + i / 9, 20] for i in range(8))]
    (folder / "other.csv").write_text("time_s,unit\n" + "".join(f"{t},{u}\n" for t, u in rows))
    return firings[3:4], firings[6:7]


def shown(operator):
    framing = ("header", "notice", "footer", "signal")
    return "\n".join(p.text for p in operator.app.screen.query(Pane) if p.id not in framing)


async def test_each_display_looks_as_it_did(operate, snapshot, tmp_path):
    session = build(tmp_path)
    write_other(tmp_path, session)
    async with operate(session, (80, 24)) as operator:
        for name, key in KEYS.items():
            await operator.press(key)
            snapshot(f"display_{name}", shown(operator))
        await operator.press("V", *"other.csv", "enter")
        snapshot("display_versus", shown(operator))
        await operator.press("q")
        assert isinstance(operator.app.screen, MainScreen)


async def test_enter_goes_to_the_odd_interval_and_going_back_restores_the_cursor(operate, tmp_path):
    async with operate(build(tmp_path)) as operator:
        start_s = operator.state.place.time_s
        await operator.press("I", "1", "tab", "w", "right", "q")
        assert operator.state.place.time_s == start_s
        await operator.press("I", "1", "tab", "enter")
        assert isinstance(operator.app.screen, MainScreen)
        assert operator.state.place.time_s == train(1)[11] / RATE_HZ
        assert operator.state.units_in_focus == (1,)
        await operator.press("h", "2", "home", "right", "enter")
        assert operator.state.place.time_s in train(2) / RATE_HZ


async def test_a_click_on_a_potential_of_the_raster_opens_the_signal_there(operate, tmp_path):
    async with operate(build(tmp_path)) as operator:
        await operator.press("w", "2")
        time_s = train(2)[4] / RATE_HZ
        lines = operator.pane("view").split("\n")
        row = next(row for row, line in enumerate(lines) if f"{time_s:.3f}" in line)
        operator.app.screen.click("view", 15, row)
        await operator.press()
        assert isinstance(operator.app.screen, MainScreen)
        assert operator.state.place.time_s == time_s


async def test_the_rate_window_stops_at_800_ms_and_can_be_undone(operate, tmp_path):
    async with operate(build(tmp_path)) as operator:
        await operator.press("f", *".....")
        assert "800 ms" in operator.pane("view")
        await operator.press("u")
        assert operator.state.decomposition.settings.rate_window_s == 0.7


async def test_taking_every_version_ends_in_agreement_and_each_is_one_undo(operate, tmp_path):
    session = build(tmp_path)
    before, (dropped, moved) = session.decomposition, write_other(tmp_path, session)
    async with operate(session) as operator:
        await operator.press("V", *"other.csv", "enter", "a", "a", "a")
        firings = session.decomposition.firings
        assert dropped.time_s[0] not in firings.time_s
        assert firings.between(moved.time_s[0] - 1e-6, moved.time_s[0] + 1e-6).unit.tolist() == [2]
        assert firings.between(1.2139, 1.2141).unit.tolist() == [1]  # less their lag
        assert "100.0% agreement" in operator.pane("pairs")
        await operator.press("a")
        assert session.decomposition.train(4).size == 8
        assert "None." in operator.pane("disagreements")
        await operator.press(*"uuuu")
        assert session.decomposition == before
        assert "of 11" in operator.pane("disagreements")
        await operator.press("pagedown", "x")
        assert "of 3" in operator.pane("disagreements")


async def test_a_checkpoint_and_the_automatic_result_can_be_compared_with(operate, tmp_path):
    session = build(tmp_path)
    for name, count in ("one less", 1), ("three less", 2):
        before = session.decomposition
        session.commit("delete", before, replace(before, firings=before.firings[count:]))
        session.book.add_checkpoint(name, session.tree.head())
    async with operate(session) as operator:
        await operator.press("V", "enter")
        assert "of 3" in operator.pane("disagreements")
        await operator.press("o", *"one less", "enter")
        assert "of 2" in operator.pane("disagreements")
        for text in "nothing.eaf", "~nobody-here/x", "built.muapt", "built.hea", ".":
            await operator.press("o", *text, "enter")
            assert operator.state.refused
            assert "of 2" in operator.pane("disagreements")


@pytest.mark.parametrize(
    ("units", "channels", "size"), [(0, 1, (80, 24)), (30, 9, (80, 24)), (3, 2, (20, 7))]
)
async def test_every_key_of_every_display_is_answered_in_ascii(
    operate, tmp_path, monkeypatch, units, channels, size
):
    monkeypatch.setenv("LC_ALL", "C")
    session = build(tmp_path, units, channels)
    async with operate(session, size) as operator:
        for key in *KEYS.values(), "V":
            await operator.press(key, *["enter"] * (key == "V"))
            screen = operator.app.screen
            own = screen.KEYS.groups.values()
            keys = [each.keys[0] for group in own for each in group if each.keys[0] != "enter"]
            await operator.press(*(each for each in keys if each not in ("G", "o")))
            assert operator.app.screen is screen
            assert all(pane.text.isascii() for pane in screen.query(Pane))
            for row in range(0, size[1], 5):
                if key != "V" and (hit := screen.hit("view", size[0] // 2, row)):
                    assert 0 <= hit.time_s <= DURATION_S
