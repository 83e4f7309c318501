"""W asks where and what, and asks again before it replaces a file."""

from dataclasses import replace

import pytest

from muapt.engine.model import Firings, Template, Unit
from muapt.engine.session import open_session


@pytest.fixture
def session(record_path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    opened = open_session(record_path)
    after = opened.decomposition.with_unit(Unit(1, (Template(0, [[0, 1, 0]] * 2),)))
    opened.commit("made", opened.decomposition, replace(after, firings=Firings.of([0.5, 0.6], 1)))
    return opened


async def test_a_table_is_chosen_by_its_first_letters(operate, session, tmp_path):
    async with operate(session) as operator:
        await operator.press("W", "ctrl+u", *"a.csv", "enter", "u", "enter")
        assert "Exported the units to a.csv" in operator.pane("notice")
    assert (tmp_path / "a.csv").read_text().startswith("unit,unit_name,firings")


async def test_typing_replaces_the_offered_name_and_backspace_edits_it(operate, session, tmp_path):
    async with operate(session) as operator:
        await operator.press("W", *"a.ann", "enter", "W", *["backspace"] * 3, *"ann", "enter")
    written = {path.name for path in tmp_path.glob("*.ann")}
    assert written == {"a.ann", f"{session.path.stem}-export.ann"}


async def test_a_file_is_replaced_only_after_a_yes(operate, session, tmp_path):
    (target := tmp_path / "a.ann").write_text("mine")
    async with operate(session) as operator:
        await operator.press("W", "ctrl+u", *"a.ann", "enter")
        assert "Replace a.ann?" in operator.pane("notice")
        await operator.press("enter")
        assert target.read_text() == "mine"
        await operator.press("b", "W", "ctrl+u", *"a.ann", "enter", "y", "enter")
    assert target.read_text() == "0.5000000 1\n0.6000000 1\n"


@pytest.mark.parametrize(("typed", "words"), [("a.doc", "no ending"), ("-", "name of a file")])
async def test_a_bad_name_is_refused_in_the_notice(operate, session, typed, words):
    async with operate(session) as operator:
        await operator.press("W", "ctrl+u", *typed, "enter")
        assert words in operator.pane("notice")
