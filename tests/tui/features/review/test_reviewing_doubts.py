"""The queue of doubts, driven by its keys, on two units whose firings are known exactly."""

import re
from dataclasses import replace

import numpy as np
import pytest

from muapt.engine.model import (
    Band,
    Channel,
    FindingKind,
    Findings,
    Firings,
    Recording,
    Settings,
    Template,
    Unit,
)
from muapt.engine.readers import read_recording
from muapt.engine.session import Place, Session
from muapt.engine.session.study import count_doubts, doubts_if_quick
from muapt.engine.simulation import write_wfdb

SAMPLES = np.arange(-20, 21)
WAVES = {1: -SAMPLES / 4 * np.exp(-((SAMPLES / 4) ** 2)), 2: 0.5 * np.exp(-((SAMPLES / 2) ** 2))}
TRAINS = {1: np.arange(1, 30) / 10, 2: np.arange(1, 30) / 10 + 0.04}


@pytest.fixture
def session(tmp_path):
    """Unit 1 lacks its firing at 1.0 s, and unit 2 is unsure of a small one at 2.04 s."""
    signal = np.random.default_rng(0).normal(0, 0.01, 30_000)
    for unit, train in TRAINS.items():
        for time_s in train:
            signal[round(time_s * 10_000) + SAMPLES] += WAVES[unit]
    signal[20_400 + SAMPLES] -= WAVES[2] / 2
    channel = Channel.from_array("emg", "emg", "mV", 10_000, signal)
    write_wfdb(Recording("two", (channel,)), tmp_path / "two.hea")
    with Session.create(tmp_path / "two.muapt", read_recording(tmp_path / "two.hea")) as made:
        unsure = Firings.of(TRAINS[2], 2, np.where(np.arange(29) == 19, 0.9, 1))
        found = replace(
            made.decomposition,
            settings=Settings(Band(20.0)),
            units={unit: Unit(unit, (Template(0.0, wave[None]),)) for unit, wave in WAVES.items()},
            firings=Firings.of(np.delete(TRAINS[1], 9), 1).plus(unsure),
            method="auto",
        )
        made.commit("decompose", made.decomposition, found, place_after=Place(time_s=0.5))
        yield made


async def test_each_doubt_takes_one_key_and_undo_brings_it_back(session, operate):
    async with operate(session) as operator:
        await operator.press()
        assert "2 doubts left" in operator.pane("header")
        await operator.press("tab")
        assert "Unit 1 has a gap of 200 ms, usually 100. enter: add 1" in operator.pane("notice")
        assert "fit 1" in operator.pane("closeup")
        await operator.press("enter")
        assert session.decomposition.train(1) == pytest.approx(TRAINS[1], abs=1e-4)
        assert "1 doubt left, may stop" in operator.pane("header")
        assert "Unit 2 is 90.0% sure here" in operator.pane("notice")
        await operator.press("k")
        assert "No doubt is left" in operator.pane("notice")
        await operator.press("u", "u")
        assert "2 doubts left" in operator.pane("header")


async def test_every_count_is_of_the_doubts_that_are_asked(session, operate):
    """The missed firing is both a gap and a peak, and five unsure firings fit perfectly."""
    start = session.decomposition
    right = start.firings.of_unit(2)[3:8]
    firings = start.firings.minus(right).plus(Firings.of(right.time_s, 2, 0.95))
    session.commit("doubt", start, replace(start, firings=firings))
    assert doubts_if_quick(session) == count_doubts(session) == 2
    async with operate(session) as operator:
        await operator.press()
        assert "2 doubts left" in operator.pane("header")
        await operator.press("Q")
        assert "About 1 error probably" in operator.pane("notice")  # 1 + 0.1 + 5 × 0.05
        assert "error" not in operator.pane("header")
        await operator.press("q", "tab", "enter", "enter")
        assert "No doubt is left" in operator.pane("notice")
        assert len(session.history()) == 4


async def test_a_small_screen_shows_both_units_of_a_merger_and_both_ends_of_a_gap(session, operate):
    start, late = session.decomposition, session.decomposition.firings.between(1.5, 3).of_unit(2)
    pieces = start.with_unit(replace(start.units[2], id=3))
    firings = start.firings.minus(late).plus(late.renumbered({2: 3}))
    session.commit("cut", start, replace(pieces, firings=firings))
    async with operate(session, (80, 24)) as operator:
        await operator.press("tab")
        assert "enter: merge unit 3 into 2" in operator.pane("notice")
        for words in ("ch 1: 2 3", "unit 2 now  14 ", "unit 3 now  15 ", "unit 2 after  29 "):
            assert words in operator.pane("evidence")
        await operator.press("enter")
        assert re.search("1├[─◇]{30,}┤1", operator.pane("signal"))
        assert not operator.app.screen.query_one("#evidence").display


async def test_answers_that_are_typed_ahead_wait_for_their_doubts(session, operate):
    async with operate(session) as operator:
        await operator.press("tab", "enter", "k", "enter")
        assert [entry.label for entry in session.history()[1:]] == ["add 1", "keep as it is"]
        assert "No doubt is shown" in operator.pane("notice")


async def test_tab_passes_over_doubts_and_comes_round_again(session, operate):
    start, invented = session.decomposition, Firings.of(0.56, 2)
    session.commit("invent", start, replace(start, firings=start.firings.plus(invented)))
    async with operate(session) as operator:
        await operator.press()
        kinds = []
        for key in ("tab", "tab", "tab", "shift+tab", "tab", "tab"):
            await operator.press(key)
            kinds.append(operator.state.remedy.doubt.kind)
        assert kinds == ["short", "gap", "unsure", "gap", "unsure", "short"]


async def test_another_answer_to_a_doubt_moves_on_as_well(session, operate):
    async with operate(session) as operator:
        await operator.press("tab", "s")
        assert operator.state.remedy.doubt.kind == "unsure"
        await operator.press("1")
        assert "enter: assign 1" in operator.pane("notice")


async def test_superposing_keeps_a_single_unit_that_fits_better(session, operate):
    async with operate(session) as operator:
        await operator.press("p")
        assert operator.state.highlighted.units == (1,)
        assert "1 alone fits better than 1+2" in operator.pane("notice")
        await operator.press("p")
        assert operator.state.highlighted.units == (1, 2)


async def test_the_list_matches_its_snapshot_and_leads_to_a_doubt(session, operate, snapshot):
    async with operate(session, (80, 24)) as operator:
        await operator.press("Q")
        await operator.press("end")
        snapshot("doubts", operator.pane("doubts"))
        await operator.press("enter")
        assert operator.state.place.time_s == pytest.approx(2.04)


async def test_the_list_says_where_most_of_the_remaining_errors_lie(session, operate):
    start = session.decomposition
    strange = Findings.of(1.2, 2.5, FindingKind.UNEXPLAINED, 40)
    session.commit("find", start, replace(start, findings=strange))
    async with operate(session, (80, 24)) as operator:
        await operator.press("Q")
        assert "remain, most from 1.2 to 2.5 s. B excludes a stretch." in operator.pane("notice")
