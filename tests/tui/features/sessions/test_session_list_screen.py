"""The screen that `muapt` alone opens."""

from dataclasses import replace

import numpy as np
import pytest

from muapt.engine.session import Answerer, list_sessions, open_session
from muapt.tui.core.keyboard import Burst
from muapt.tui.features.sessions.list_drawing import told_apart


async def test_enter_resumes_a_session_where_it_was_left(operate, record_path):
    with open_session(record_path, guided=True) as session:
        workbench = Answerer(session)
        workbench.new_unit(workbench.pending())
        left_s = session.place.time_s
    async with operate() as operator:
        assert "▸ small" in operator.pane("sessions")
        await operator.press("enter")
        await operator.until(lambda: hasattr(operator.app.screen, "controller"))
        assert f"guided   {left_s:.3f} s   1 unit " in operator.pane("header")


async def test_a_path_opens_after_a_wrong_one_is_refused(operate, record_path, tmp_path):
    open_session(record_path, session_path=tmp_path / "q.muapt", guided=True).close()
    async with operate() as operator:
        assert "no session yet" in operator.pane("sessions")
        await operator.press("o", *"[b]q.hea", "enter")
        await operator.until(lambda: "[b]q.hea" in operator.pane("problem"))
        await operator.press("escape")
        await operator.press("o", *str(tmp_path / "q.muapt"), "enter")
        await operator.until(lambda: hasattr(operator.app.screen, "controller"))
        assert "small   guided" in operator.pane("header")


async def test_a_session_without_its_recording_asks_where_that_is(operate, record_path):
    open_session(record_path, guided=True).close()
    moved = record_path.rename(record_path.with_name("moved.hea"))
    async with operate() as operator:
        await operator.press("enter")
        await operator.until(lambda: "Where is small.hea now?" in operator.pane("question"))
        await operator.press("escape")
        assert "small.hea" in operator.pane("problem").replace("\n", "").replace(" ", "")
        assert operator.app.session is None
        await operator.press("enter", *"absent.hea", "enter")
        assert "absent.hea" in operator.pane("question")
        await operator.press(*str(moved), "enter")
        await operator.until(lambda: hasattr(operator.app.screen, "controller"))
        assert operator.app.session.link.path == str(moved)


async def test_r_ranks_the_sessions_by_their_estimated_errors(
    operate, record_path, sessions_folder
):
    for name, kept in (("gappy", [0, 1, 2, 4]), ("whole", [0, 1, 2, 3, 4])):
        with open_session(record_path, session_path=sessions_folder / f"{name}.muapt") as session:
            session.decompose()
            found = session.decomposition
            thinned = found.firings[np.isin(np.arange(len(found.firings)) % 5, kept)]
            session.commit("thin", found, replace(found, firings=thinned))
    async with operate() as operator:
        assert "▸ whole" in operator.pane("sessions")
        await operator.press("r")
        assert "▸ gappy" in operator.pane("sessions")
        await operator.press("r")
        assert "▸ whole" in operator.pane("sessions")


async def test_a_study_is_worked_through_from_the_list(operate, record_path, sessions_folder):
    for name in "cba":
        open_session(
            record_path, session_path=sessions_folder / f"{name}.muapt", guided=True
        ).close()
    async with operate(size=(80, 24)) as operator:
        app = operator.app
        await operator.press("down", "x", "n")
        app.post_message(Burst("hum"))  # as a slow link delivers it
        await operator.until(lambda: app.screen.focused.value == "hum")
        await operator.press("enter")
        await operator.until(lambda: "hum" in operator.pane("sessions"))
        assert "b: hum" in operator.pane("problem")
        await operator.press("up", "enter")
        await operator.until(lambda: hasattr(app.screen, "controller"))
        await operator.press("n", "ctrl+n")
        await operator.until(lambda: app.session and app.session.path.stem == "c")
        await operator.press("q", "d")
        await operator.until(lambda: app.session is None and "done" in operator.pane("sessions"))
    states = {each.path.stem: (each.state, each.note) for each in list_sessions()}
    assert states == {"a": ("in review", ""), "b": ("rejected", "hum"), "c": ("done", "")}


@pytest.mark.parametrize(
    "form", ["study_of_2026_biceps_subject{}_trial{}", "{}_long_name_of_a_study_{}_raw"]
)
def test_long_names_stay_distinct(form):
    shown = told_apart([form.format(a, b) for a in range(12) for b in range(3)], 24)
    assert len(set(shown)) == 36 and max(map(len, shown)) <= 24
