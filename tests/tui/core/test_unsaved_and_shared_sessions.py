"""What the screen says when a session cannot be written, or another process holds it."""

import os
import resource
import signal
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pytest

from muapt.engine.model import Firings, Template, Unit
from muapt.engine.session import Session, open_session, write_access
from muapt.engine.session import session as session_module


@pytest.fixture
def session(record_path, tmp_path, monkeypatch):
    monkeypatch.setattr(write_access, "user_data_path", lambda _: tmp_path / "data")
    with open_session(record_path, guided=True) as opened:
        yield opened


@contextmanager
def no_room():
    """The kernel refuses this process every write to a file, even as root."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (0, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def key_of(operator, words):
    return next(each.keys[0] for each in operator.app.screen.keys.bindings if words in each.id)


async def save_as(operator, path):
    await operator.press("ctrl+s", "ctrl+u", *str(path), "enter")


@pytest.mark.parametrize("write", ["answer", "undo", "note", "place"])
async def test_a_failed_write_is_said_and_work_goes_on_elsewhere(write, session, operate, tmp_path):
    copy = tmp_path / "far" / "away" / "copy.muapt"
    async with operate(session) as operator:
        await operator.press("s")
        assert operator.pane("header").rstrip().endswith("saved")
        before, original = session.decomposition, session.path
        note = [key_of(operator, "note"), "x", "enter"]
        keys = {"answer": ["s"], "undo": ["u"], "note": note, "place": ["right"]}[write]
        with no_room():
            await operator.press(*keys)
            await operator.until(lambda: operator.state.unsaved)
        assert "NOT SAVED" in operator.pane("header")
        assert "ctrl+s saves elsewhere" in operator.pane("notice")
        assert session.decomposition is before
        await save_as(operator, copy)
        assert operator.pane("header").rstrip().endswith("saved")
        await operator.press("tab", "s")
    with Session.open(copy) as again, Session.open(original) as old:
        assert len(again.history()) > len(old.history()) == 1
        assert again.recording.name == "small"


@pytest.mark.parametrize("remedy", ["elsewhere", "room", "quit"])
async def test_the_result_of_a_run_outlives_a_full_disk(remedy, session, operate, monkeypatch):
    found = replace(
        session.decomposition.with_unit(
            Unit(1, (Template(0.0, np.hanning(21) * np.ones((2, 1)), 3),))
        ),
        firings=Firings.of([number / 200 for number in range(700)], 1),
    )
    monkeypatch.setattr(session_module, "decompose", lambda *_, **__: found)
    pages = session._store.database._connection.execute
    async with operate(session) as operator:
        pages("PRAGMA max_page_count = 1")
        await operator.press("D")
        assert "result is not saved" in operator.pane("notice")
        await operator.press("s")
        assert "NOT SAVED" in operator.pane("header")
        kept = spare = operator.app.screen.controller.save_status.write_access.spare
        if remedy == "quit":
            await operator.press("q")
            assert "only in a spare copy" in operator.pane("notice")
        else:
            pages("PRAGMA max_page_count = 100000" if remedy == "room" else "SELECT 1")
            await operator.press(*(["s"] if remedy == "room" else ["ctrl+s", "enter"]))
            assert "700 firings" in operator.pane("header")
            assert not spare.exists()
            kept = session.path
    with Session.open(kept) as again:
        assert again.decomposition == found


async def test_a_read_only_folder_opens_to_look_and_can_be_saved_elsewhere(
    record_path, operate, tmp_path, monkeypatch
):
    with open_session(record_path) as new:
        folder, access = new.path.parent, os.access
    monkeypatch.setattr(  # root may write anywhere
        os,
        "access",
        lambda path, mode: not str(path).startswith(str(folder)) and access(path, mode),
    )
    session = write_access.open_or_read_only(lambda: open_session(record_path))
    async with operate(session) as operator:
        assert "read-only" in operator.pane("header")
        assert "its folder is read-only" in operator.pane("notice")
        await operator.press("D")
        assert "Not done" in operator.pane("notice")
        await save_as(operator, record_path / "impossible")
        assert "cannot be created" in operator.pane("notice")
        await save_as(operator, tmp_path)
        await operator.press("g", "s")
        assert session.path == tmp_path / "small.muapt"
        assert [entry.label for entry in session.history()] == ["skip"]


def test_a_second_opener_looks_then_takes_over_from_a_stopped_holder(record_path, terminal):
    first = terminal("open", record_path, "--guided")
    first.wait_for("There is no unit yet")
    first.process.send_signal(signal.SIGSTOP)
    try:
        second = terminal("open", record_path)
        second.wait_for(f"(process {first.process.pid})")
        assert "/dev/" in second.text
        second.send("r")
        second.wait_for("open read-only")
        second.send("s")
        second.wait_for("Not done")
        second.send("\x14y\r")
        second.wait_for("You hold the session now")
    finally:
        first.process.send_signal(signal.SIGCONT)
    first.wait_for("taken over: read-only")
    assert f"(process {second.process.pid})" in first.text
    terminal("open", record_path, "--take-over").wait_for("saved")
    second.wait_for("taken over: read-only")


def test_read_only_refuses_flags_that_write(muapt, record_path):
    assert "cannot go with" in muapt("open", record_path, "--read-only", "--take-over").err
