"""The keys that change what the main screen shows, and edit nothing."""

import re
from dataclasses import replace
from threading import Event

import numpy as np
from built_session import build

from muapt.engine.analysis.accuracy.estimate import estimate
from muapt.engine.model import Firings, Template
from muapt.engine.review import outlook
from muapt.engine.session import Answerer, Session


async def test_looking_and_an_empty_palette_edit_nothing(operate, tmp_path):
    async with operate(build(tmp_path)) as operator:
        before, filtered = operator.state.decomposition, operator.pane("signal")
        assert "fit 1" in operator.pane("closeup")
        await operator.press("~", "'", "|", ":", "enter")
        assert "as recorded" in operator.pane("signal")
        assert "fit 1" not in operator.pane("closeup")
        assert "all ±" in operator.pane("templates")
        await operator.press("~")
        assert operator.pane("signal") == filtered
        assert operator.state.decomposition is before


def on_an_array(tmp_path):
    session = build(tmp_path, 2, 24)
    before = after = session.decomposition
    for id_, channel in (1, 4), (2, 19):
        gains = np.exp(-np.abs(np.arange(24) - channel))[:, None]
        wave = gains * before.units[id_].templates[0].wave[0]
        after = after.with_unit(replace(before.units[id_], templates=(Template(0, wave),)))
    session.commit("spread", before, after)
    return session


def test_an_answer_spares_a_unit_that_fires_at_the_same_time_on_other_channels(tmp_path):
    with on_an_array(tmp_path) as session:
        before, answerer = session.decomposition, Answerer(session)
        time_s = float(before.train(1)[3])
        beside = before.firings.plus(Firings.of([time_s + 0.0002], 2))
        session.commit("add", before, replace(before, firings=beside))
        answerer.skip(answerer.query_at(time_s))
        assert time_s not in session.decomposition.train(1)
        assert time_s + 0.0002 in session.decomposition.train(2)


async def test_the_screen_never_waits_for_the_estimate_of_accuracy(operate, tmp_path, monkeypatch):
    allowed = Event()
    monkeypatch.setattr(outlook, "estimate", lambda now: allowed.wait(60) and estimate(now))
    async with operate(build(tmp_path)) as operator:
        await operator.until(lambda: "Hz" in operator.pane("templates"))
        assert "%" not in operator.pane("templates")
        allowed.set()
        await operator.until(lambda: operator.pane("templates").count("%") == 3)


async def test_a_unit_of_an_array_is_shown_on_its_strongest_channels(operate, tmp_path):
    async with operate(on_an_array(tmp_path), (120, 40)) as operator:
        for unit, channels in ("1", [4, 5, 6]), ("2", [19, 20, 21]):
            await operator.press(unit)
            shown = re.findall(r"EMG(\d+)", operator.pane("signal"))
            assert set(channels) <= set(map(int, shown))
            assert len(shown) < 6
        visible, some = operator.state.visible, [3, 4, 19]
        whole = visible.signal[some], visible.residual[some]
        np.testing.assert_allclose(visible.on(some), whole, atol=1e-6)
        await operator.press("t")
        assert "ch 19 20 21" in operator.pane("view")


async def test_the_scan_says_why_it_stopped_after_a_unit_with_the_operators_extent(
    operate, tmp_path
):
    with build(tmp_path) as built:
        session = Session.create(tmp_path / "guided.muapt", built.recording, guided=True)
    async with operate(session, (80, 24)) as operator:
        await operator.press("(", "tab", *["right"] * 20)
        end_ms = float(re.search(r"end \+(\S+) ms", operator.pane("extent"))[1])
        await operator.press("enter")
        template = operator.state.decomposition.units[1].templates[0]
        assert template.half == round(10 * end_ms) > 50
        assert "Asked: the best unit, 1, " in operator.pane("notice")
