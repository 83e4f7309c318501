"""Edits from the raster, the bars, the rates and the points."""

from dataclasses import replace

import numpy as np
import pytest
from built_session import RATE_HZ, build, train

from muapt.engine.editing.points import read_points
from muapt.engine.model import Member
from muapt.engine.session.editor import Editor


async def test_the_plots_edit_the_selected_unit_and_say_when_a_key_does_nothing(operate, tmp_path):
    true_s = train(2) / RATE_HZ
    async with operate(build(tmp_path), (80, 24)) as operator:
        for plot in "wbf":
            await operator.press(plot, "2", "home", "]", "]", "]", "x")
            assert operator.state.decomposition.train(2).tolist() == np.delete(true_s, 2).tolist()
            await operator.press("]", "i")
            assert operator.state.decomposition.train(2) == pytest.approx(true_s, abs=2e-5)
            true_s = operator.state.decomposition.train(2)
        await operator.press("]", "i")
        assert "Nothing like unit 2" in operator.pane("notice")
        await operator.press("c", "3", "enter")
        assert operator.state.decomposition.train(3).size == train(3).size + 1
        await operator.press("a")
        assert "a does nothing here" in operator.pane("notice")
        await operator.press("v", "escape", "1", "X", "enter")
        assert list(operator.state.decomposition.units) == [2, 3]
        assert "firing rates" in operator.pane("view")


async def test_a_marked_range_and_the_second_unit_on_screen_are_what_an_edit_takes(
    operate, tmp_path
):
    true_s = train(2) / RATE_HZ
    async with operate(build(tmp_path), (80, 24)) as operator:
        await operator.press("w", "2", "home", "right", "v", "right", "right", "X", "enter")
        assert (
            operator.state.decomposition.train(2).tolist() == np.delete(true_s, [1, 2, 3]).tolist()
        )
        for partner, left in ("1", [2, 3]), ("3", [1, 2]):
            await operator.press("^", "p", partner, "enter", "M", "enter")
            assert list(operator.state.decomposition.units) == left
            await operator.press("u")


async def test_a_mixed_unit_is_split_along_a_line_through_its_points(operate, tmp_path):
    session = build(tmp_path)
    before = session.decomposition
    mixed = replace(before.without_unit(3), firings=before.firings.renumbered({3: 1}))
    session.commit("mix", before, mixed)
    async with operate(session, (80, 24)) as operator:
        await operator.press(";", "1", "s")
        assert "two units" in operator.pane("readout")
        await operator.press("enter")
        found = operator.state.decomposition
        assert {tuple(found.train(u)) for u in (1, 3)} == {tuple(before.train(u)) for u in (1, 3)}
        await operator.until(lambda: "unit 3" in operator.pane("shapes"))
        await operator.press("2", "s")
        while "By time" not in operator.pane("readout"):
            await operator.press("tab")
        await operator.press(*["right"] * 13, "enter")  # from the middle to 76% of the 3 s
        left_s = operator.state.decomposition.train(4)
        assert left_s[0] == pytest.approx(2.3, abs=0.12)
        assert left_s.tolist() == before.train(2)[-left_s.size :].tolist()
        await operator.press("u", "u")
        assert operator.state.decomposition == mixed


def test_points_that_are_renewed_after_an_edit_equal_those_read_afresh(tmp_path):
    with build(tmp_path) as session:
        earlier = read_points(session.recording, session.decomposition, (1, 2))
        own_s = session.decomposition.train(1)
        Editor(session).nudge_firing(Member(1, float(own_s[3])), 0.0002)
        Editor(session).delete_firing(Member(1, float(own_s[8])))
        renewed, fresh = (
            read_points(session.recording, session.decomposition, (1, 2), known)
            for known in (earlier, None)
        )
    assert renewed.amplitudes_mv == pytest.approx(fresh.amplitudes_mv, abs=1e-4)
    assert renewed.components_mv == pytest.approx(fresh.components_mv, abs=1e-4)
    assert renewed.oddest_first[0] == 3
