"""Correcting the force and the gain from the keyboard."""

import pytest
from built_session import build
from edited_session import typed

from muapt.engine import ReadOptions, Session
from muapt.engine.session.correcting import correct


def peak_mv(state):
    return abs(state.decomposition.units[1].templates[0].wave).max()


async def press_to_reread(operator, *keys):
    old = operator.state.recording
    operator.type_ahead(*keys)
    await operator.until(lambda: shows_other(operator, old))
    await operator.press()


def shows_other(operator, old):
    return hasattr(operator.app.screen, "controller") and operator.state.recording is not old


async def test_a_correction_is_previewed_applied_and_undone_in_its_turn(operate, tmp_path):
    session = build(tmp_path)  # its force rises from 0 to 9 N
    async with operate(session, size=(80, 24)) as operator:
        before_mv = peak_mv(operator.state)
        await operator.press("$", *typed("4"), "down", *typed("1"), "down", *typed("9"))
        assert "9" in operator.pane("force") and session.link.options == {}
        await operator.press("d", "down", "down", "down", *typed("1o"))
        assert "not a plain number" in operator.state.notice
        await operator.press(*typed("10"))
        assert "from -25 to 200 %" in operator.pane("force")
        await press_to_reread(operator, "a", "2", "Y")
        assert operator.state.recording.force.unit.startswith("%")
        assert peak_mv(operator.state) == pytest.approx(before_mv / 10)
        assert session.decomposition.units[2].accepted
        await press_to_reread(operator, "u", "u")
        assert operator.state.recording.force.unit == "N" and session.link.options == {}
        assert peak_mv(operator.state) == pytest.approx(before_mv)
        await press_to_reread(operator, "U", "U")
        assert session.link.options == {"force_max": 4, "force_offset": 1, "gain": 10}
        assert session.decomposition.units[2].accepted


async def test_an_onlooker_follows_the_writers_correction(operate, tmp_path):
    with build(tmp_path) as writer:
        async with operate(Session.open(writer.path, read_only=True)) as operator:
            old = operator.state.recording
            correct(writer, ReadOptions(gain=2))
            await operator.until(lambda: shows_other(operator, old))
            assert operator.state.recording.read_emg(0, 9) == pytest.approx(old.read_emg(0, 9) / 2)
