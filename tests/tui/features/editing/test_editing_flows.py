"""Editing from the keys, on a session that is built from a simulation's true trains."""

from dataclasses import replace

import numpy as np
import pytest
from known_trains import distances_s

from muapt.engine.matching.waveforms.templates import average_templates
from muapt.engine.model import Decomposition, Firings, Template, Unit
from muapt.engine.session import Place, Session


@pytest.fixture
def session(recording, simulation, tmp_path):
    """The cursor stands on a firing of unit 1 that is far from all others."""
    session = Session.create(tmp_path / "edited.muapt", recording)
    blank, firings = (Template(0.0, np.zeros((2, 1))),), Firings()
    for unit, train_s in enumerate(simulation.trains.values(), 1):
        firings = firings.plus(Firings.of(train_s, unit))
    units = {unit: Unit(unit, blank) for unit in (1, 2, 3)}
    start = Decomposition(session.decomposition.settings, units, firings, method="auto")
    session.commit("start", session.decomposition, average_templates(recording, start))
    alone = (t for t in start.train(1)[5:] if len(firings.between(t - 0.015, t + 0.015)) == 1)
    session.move_to(Place(time_s=float(next(alone))))
    return session


def units_at(session, time_s):
    return session.decomposition.firings.between(time_s - 0.003, time_s + 0.003).unit.tolist()


async def test_a_firing_is_deleted_added_reassigned_and_nudged(session, operate):
    time_s, start = session.place.time_s, session.decomposition
    async with operate(session) as operator:
        for keys, units in (("x", []), ("1i", [1]), ("2c", [2]), (["c", "1", "enter"], [1])):
            await operator.press(*keys)
            assert units_at(session, time_s) == units
        before_s = session.place.time_s
        await operator.press(*"..,.")
        assert session.place.time_s == pytest.approx(before_s + 1e-4, abs=1e-9)
        assert operator.state.highlighted.members[0].time_s == session.place.time_s
        await operator.press(*"u" * 8)
        assert session.decomposition == start


async def test_a_firing_is_carried_to_another_waveform_or_left(session, operate):
    time_s, start = session.place.time_s, session.decomposition
    async with operate(session) as operator:
        await operator.press("m", "escape")
        assert operator.state.carried is None
        await operator.press("m", "right", "right", "m")
        assert units_at(session, time_s) == []
        assert 1 in units_at(session, session.place.time_s)
        await operator.press("u")
        assert (session.decomposition, session.place.time_s) == (start, time_s)


async def test_templates_laid_by_hand_are_fitted_and_kept_only_on_enter(session, operate):
    time_s, start = session.place.time_s, session.decomposition
    async with operate(session) as operator:
        await operator.press(*"ex2iq")
        assert session.decomposition is start
        await operator.press(*"e2ix1", "shift+right", "shift+right")
        assert "+1.00" in operator.pane("arrangement")
        await operator.press("f", "enter")
    [kept_s] = session.decomposition.firings[session.decomposition.firings.by_operator].time_s
    assert kept_s == pytest.approx(time_s, abs=5e-5)
    assert units_at(session, time_s) == [1]


async def test_a_merger_typed_ahead_is_split_again(session, operate):
    sizes = sorted(session.decomposition.train(unit).size for unit in (1, 3))
    async with operate(session) as operator:
        await operator.press(*"1M3", "enter")
        assert list(session.decomposition.units) == [1, 2]
        await operator.press("S", "enter")
    after = [session.decomposition.train(unit).size for unit in (3, 1)]
    assert after == pytest.approx(sizes, abs=3)


async def test_a_mistyped_partner_merges_nothing_and_undo_closes_the_preview(session, operate):
    async with operate(session) as operator:
        await operator.press(*"3XX1M9", "enter")
        assert list(session.decomposition.units) == [1, 2]
        await operator.press("u")
        assert "signal" in operator.pane("signal")
        assert list(session.decomposition.units) == [1, 2, 3]


async def test_a_name_shows_as_text_beside_the_tick_of_an_accepted_unit(session, operate):
    async with operate(session) as operator:
        await operator.press(*"2N[b]x", "enter", "Y")
        assert "2 ✓ [b]x" in operator.pane("templates")
        await operator.press("Y", "R")
        assert not session.decomposition.units[2].accepted
        assert "Averaged unit 2" in operator.pane("notice")


async def test_a_rerun_changes_only_the_marked_stretch(session, operate):
    time_s, start = session.place.time_s, session.decomposition
    async with operate(session) as operator:
        await operator.press("v", "pagedown", "d")
        assert "Reran" in operator.pane("notice")
        changed_s = start.firings.minus(session.decomposition.firings).time_s
        assert time_s - 0.003 < changed_s.min() < changed_s.max() < session.place.time_s + 0.003


async def test_a_rerun_says_what_it_changed_and_versus_shows_it(session, operate):
    start = session.decomposition
    lost = start.firings.between(session.place.time_s - 0.001, session.place.time_s + 0.001)
    session.commit("lose", start, replace(start, firings=start.firings.minus(lost)))
    async with operate(session) as operator:
        await operator.press("d")
        assert "1 added. V shows it" in operator.pane("notice")
        await operator.press("V")
        [change] = operator.app.screen.scene.versus.comparison.disagreements
        assert change.time_s == pytest.approx(lost.time_s[0], abs=2e-4)


async def test_with_a_mark_each_edit_takes_only_that_stretch_and_is_one_step(session, operate):
    time_s, start = session.place.time_s, session.decomposition
    inside = (start.train(1) >= time_s) & (start.train(1) <= time_s + 1)
    async with operate(session, (80, 24)) as operator:
        for keys, heir in (("X", None), ("S", 4), ("c2", 2), ("&3", 3)):
            session.move_to(Place(time_s=time_s))
            await operator.press("escape", "v", "pagedown", "1", *keys)
            assert session.decomposition == start
            await operator.press("enter")
            after = session.decomposition
            assert np.isin(start.train(1), after.train(1)).tolist() == (~inside).tolist()
            if heir:
                assert distances_s(start.train(1)[inside], after.train(heir)).max() < 0.004
            await operator.press("u")
            assert session.decomposition == start


async def test_a_unit_is_followed_into_its_silence(session, operate):
    start = session.decomposition
    lost = start.firings.between(session.place.time_s - 0.5, session.place.time_s + 1).of_unit(1)
    session.commit("lose", start, replace(start, firings=start.firings.minus(lost)))
    async with operate(session) as operator:
        await operator.press("1", ")", "enter")
    assert session.decomposition.train(1) == pytest.approx(start.train(1), abs=2e-4)


async def test_with_no_unit_every_edit_is_refused_in_words(session, operate):
    async with operate(session, (80, 24)) as operator:
        await operator.press(*"1XX2XX3XX")
        for key in "xicm,.eMSXRNY&)":
            await operator.press(key)
            assert operator.state.refused, key


@pytest.mark.parametrize(
    ("name", "keys", "panes"),
    [
        ("merge", "1M", ("choices", "shapes", "joint")),
        ("split", "1M2MS", ("choices", "shapes", "joint")),
        ("closeup_by_hand", "e2i", ("closeup", "arrangement")),
    ],
)
async def test_the_screen_matches_its_snapshot(session, operate, snapshot, name, keys, panes):
    async with operate(session, (80, 24)) as operator:
        await operator.press(*keys)
        snapshot(name, "\n".join(map(operator.pane, panes)))
