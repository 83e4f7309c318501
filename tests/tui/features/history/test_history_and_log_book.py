from dataclasses import replace

import pytest
from edited_session import edited_session, typed


@pytest.fixture
def session(tmp_path, monkeypatch):
    yield from edited_session(tmp_path, monkeypatch)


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


@pytest.mark.parametrize(
    ("name", "keys", "panes"),
    [
        ("history", ["C", *typed("first pass"), "u", "u", "s", "H", "up"], ["list"]),
        ("log_book", ["l", *typed("needle moved [b]"), "L"], ["list", "note"]),
    ],
)
async def test_the_screen_matches_its_snapshot(session, operate, snapshot, name, keys, panes):
    async with operate(session, (80, 24)) as operator:
        await operator.press(*keys)
        snapshot(name, "\n".join(operator.pane(pane) for pane in panes))
