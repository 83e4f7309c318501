"""The displays, on a session that is built by hand."""

import pytest
from built_session import DURATION_S, RATE_HZ, build, train, write_other

from muapt.tui.core.pane import Pane
from muapt.tui.features.main.screen import MainScreen

KEYS = {
    "templates": "t",
    "raster": "w",
    "points": ";",
    "bars": "b",
    "dots": "I",
    "rates": "f",
    "histograms": "h",
    "correlograms": "^",
    "compressed": "z",
    "overview": "O",
}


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
            asking = "G", "o", "p", "s" * (key == ";")
            await operator.press(*(each for each in keys if each not in asking))
            assert operator.app.screen is screen
            assert all(pane.text.isascii() for pane in screen.query(Pane))
            for row in range(0, size[1], 5):
                if key != "V" and (hit := screen.hit("view", size[0] // 2, row)):
                    assert 0 <= hit.time_s <= DURATION_S
