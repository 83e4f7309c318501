import pytest
from edited_session import edited_session, typed

from muapt.engine.model import Band, Settings
from muapt.engine.session import open_session


@pytest.fixture
def session(tmp_path, monkeypatch):
    yield from edited_session(tmp_path, monkeypatch)


async def test_settings_are_previewed_then_applied_as_one_edit(session, operate):
    async with operate(session) as operator:
        before = session.decomposition
        await operator.press("o")
        pictures = [operator.pane(name) for name in ("preview", "spectrum")]
        await operator.press(*typed("900"), "down", *typed("800"))
        assert "below the low-pass" in operator.pane("notice")
        assert all(operator.pane(name) not in pictures for name in ("preview", "spectrum"))
        await operator.press("down", "right", "down", "right", "q")
        assert "not applied" in operator.pane("notice")
        assert session.decomposition is before
        await operator.press("a")
        assert session.decomposition.settings == Settings(Band(900.0), 6.5, "tight")
        assert session.decomposition.units != before.units
        await operator.press("u")
        assert session.decomposition == before
        assert "100 Hz" in operator.pane("list")


async def test_the_cursor_stays_on_the_scans_query_when_a_setting_moves_it(record_path, operate):
    async with operate(open_session(record_path, guided=True)) as operator:
        asked_s = operator.state.pending.time_s
        await operator.press("o", "down", "down", *typed("2"), "a")
        assert operator.state.place.time_s == operator.state.pending.time_s != asked_s


async def test_the_screen_matches_its_snapshot(session, operate, snapshot):
    async with operate(session, (80, 24)) as operator:
        await operator.press("o", *typed("500"))
        snapshot("settings", "\n".join(map(operator.pane, ("list", "preview", "spectrum"))))
