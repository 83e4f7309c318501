import time
from dataclasses import replace

import numpy as np
import pytest

from muapt.engine.model import Band, Channel, Firings, Recording, Settings, Template, Unit
from muapt.engine.readers import read_recording
from muapt.engine.session import Place, Session, open_session
from muapt.engine.simulation import write_wfdb
from muapt.engine.storage import facts


@pytest.fixture
def session(tmp_path, monkeypatch):
    """One unit, an automatic run and two edits, all made by `ada` at one moment."""
    times = np.arange(-20, 21)
    wave = -times / 4 * np.exp(-((times / 4) ** 2))
    signal = np.random.default_rng(0).normal(0, 0.01, 20_000)
    train = np.arange(1, 20) / 10
    for time_s in train:
        signal[round(time_s * 10_000) + times] += wave
    channel = Channel.from_array("emg", "emg", "mV", 10_000, signal)
    write_wfdb(Recording("plain", (channel,)), tmp_path / "plain.hea")
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "UTC")
        patch.setenv("LOGNAME", "ada")
        patch.setattr(facts, "now", lambda: "2024-03-01T09:30:00+00:00")
        time.tzset()
        made = Session.create(tmp_path / "plain.muapt", read_recording(tmp_path / "plain.hea"))
        found = replace(
            made.decomposition.with_unit(Unit(1, (Template(0.0, wave[None]),))),
            settings=Settings(Band(100.0)),
            method="auto",
        )
        for skipped, label in enumerate(("decompose (auto)", "skip", "skip")):
            after = replace(found, firings=Firings.of(train[skipped:], 1))
            made.commit(label, made.decomposition, after, place_after=Place(time_s=0.5))
        yield made
        made.close()
    time.tzset()


def typed(text):
    return [*("space" if char == " " else char for char in text), "enter"]


async def test_a_jump_to_the_automatic_result_can_be_taken_back(session, operate):
    async with operate(session) as operator:
        await operator.press("H", "a")
        assert len(operator.state.decomposition.firings) == 19
        await operator.press("b", "q")
        assert (session.tree.head(), len(operator.state.decomposition.firings)) == (3, 17)


async def test_a_checkpoint_on_another_branch_is_found_and_reached(session, operate):
    async with operate(session) as operator:
        named = session.decomposition
        await operator.press("C", *typed("good"), "u", "u", "s", "H")
        assert "from 1: skip" in operator.pane("list")
        await operator.press("G", *typed("99"))
        assert operator.state.refused
        await operator.press("]", "enter")
        assert operator.state.decomposition == named
        await operator.press("x")
        assert session.book.checkpoints() == []


async def test_the_history_reads_only_the_page_that_it_shows(session, operate, monkeypatch):
    for index in range(60):
        before = session.decomposition
        session.commit(f"step {index}", before, replace(before, remark=str(index)))
    read, entries = [], session.tree.entries
    monkeypatch.setattr(session.tree, "entries", lambda a, b: read.append(b - a) or entries(a, b))
    async with operate(session, (80, 24)) as operator:
        await operator.press("H")
        assert "step 59" in operator.pane("list")
        await operator.press("home")
        assert "the start" in operator.pane("list")
    assert max(read) < 24


async def test_a_note_is_marked_reworded_deleted_restored_and_visited(session, operate):
    async with operate(session) as operator:
        await operator.press("l", *typed("[b]odd"))
        assert "! [b]odd" in operator.pane("signal")
        await operator.press("end", "L", "e", *typed(" shape"), "x")
        assert operator.state.notes == ()
        await operator.press("u", "enter")
        assert (operator.state.place.time_s, session.tree.head()) == (0.5, 3)
        assert "! [b]odd shape" in operator.pane("signal")


async def test_an_empty_log_book_refuses_politely(session, operate):
    async with operate(session) as operator:
        await operator.press("L", "down", "d", "end")
        for key in ("enter", "e", "x", "u"):
            await operator.press(key)
            assert operator.state.refused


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


@pytest.mark.parametrize(
    ("name", "keys", "panes"),
    [
        ("history", ["C", *typed("first pass"), "u", "u", "s", "H", "up"], ["list"]),
        ("log_book", ["l", *typed("needle moved [b]"), "L"], ["list", "note"]),
        ("settings", ["o", *typed("500")], ["list", "preview", "spectrum"]),
    ],
)
async def test_the_screen_matches_its_snapshot(session, operate, snapshot, name, keys, panes):
    async with operate(session, (80, 24)) as operator:
        await operator.press(*keys)
        snapshot(name, "\n".join(operator.pane(pane) for pane in panes))
