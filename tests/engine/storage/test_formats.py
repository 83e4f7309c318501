"""Sessions of each format open whole. `format-2/found.muapt` was written with these values."""

import os
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from muapt.engine.model import (
    Decomposition,
    Edit,
    FindingKind,
    Findings,
    Firings,
    MuaptError,
    Template,
    Unit,
)
from muapt.engine.release import VERSION
from muapt.engine.session import Session, list_sessions
from muapt.engine.storage import database
from muapt.engine.storage.recovery import recover

KEPT = Path(__file__).parents[2] / "session"
EVERY_KIND = Findings.of(
    np.arange(1, 10) / 16,
    np.arange(1, 10) / 16 + [0, 0, 0, 0.03125, 0.25, 0.5, 0.015625, 0, 0.125],
    range(1, 10),
    [0, 0, 1, 1, 40, 25, 3, 2, 12],
)
RUN = Decomposition(
    units={1: Unit(1, (Template(0.0, np.array([[0.0, 0.5, -0.25]]), 2),))},
    firings=Firings.of([0.125, 0.25], 1),
    method="auto",
    findings=EVERY_KIND,
)
RERUN = replace(RUN, findings=EVERY_KIND[:8].plus(Findings.of(0.75, 0.875, 9, 4)))


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(KEPT / "format-1", tmp_path / "old") / "full.muapt"


def format_of(path):
    return int.from_bytes(path.read_bytes()[60:64])  # user_version, in SQLite's header


def states_of(path, read_only):
    with Session.open(path, read_only=read_only) as session:
        return [session.decomposition_at(n) for n in range(session.tree.count() + 1)]


def test_the_kept_session_of_format_2_opens_whole(tmp_path):
    path = shutil.copytree(KEPT, tmp_path / "kept") / "format-2" / "found.muapt"
    assert states_of(path, read_only=True) == [Decomposition(), RUN, RERUN]
    with Session.open(path) as session:
        assert (session.decomposition, session.recording.name) == (RERUN, "tiny")
        assert session.tree.versions() == dict.fromkeys(range(3), "0.2.0")
        assert session.undo()
        assert session.decomposition == RUN


def test_an_edit_carries_only_the_findings_that_differ():
    times_s = np.arange(1000) / 10
    before = Decomposition(findings=Findings.of(times_s, times_s, FindingKind.STIMULUS, 1))
    change = Findings.of(50.05, 50.05, FindingKind.CHANGE)
    after = replace(before, findings=before.findings[1:].plus(change))
    edit = Edit.between(before, after)
    assert (edit.removed.findings, edit.added.findings) == (before.findings[:1], change)
    assert (edit.apply(before), edit.inverse().apply(after)) == (after, before)


def test_new_findings_and_old_edits_share_one_history(old):
    states = states_of(old, read_only=True)
    with Session.open(old) as session:
        found = replace(session.decomposition, findings=EVERY_KIND)
        session.commit("decompose (auto)", session.decomposition, found)
    assert format_of(old) == 2
    assert states_of(old, read_only=False) == [*states, found]
    with Session.open(old) as session:
        assert session.tree.versions() == {**dict.fromkeys(range(6), "0.1.0"), 6: VERSION}
        session.jump_to(1)
        assert session.decomposition == states[1]
        session.jump_to(6)
    with Session.open(old, read_only=True) as session:
        assert session.decomposition == found


def test_an_old_session_that_cannot_be_written_is_read_and_left_as_it_is(old, monkeypatch, muapt):
    connect = sqlite3.connect  # root may write anywhere, so the refusals are staged
    monkeypatch.setattr(os, "access", lambda *_, **__: False)
    monkeypatch.setattr(
        sqlite3, "connect", lambda name, *a, **k: connect(name.replace("=rw", "=ro"), *a, **k)
    )
    before = {path: path.read_bytes() for path in old.parent.iterdir()}
    with pytest.raises(MuaptError, match="read-only"):
        Session.open(old)
    assert [len(state.firings) for state in states_of(old, read_only=True)] == [0, 4, 6, 5, 6, 6]
    assert len(muapt("export", old, "-").out.splitlines()) == 1 + 6
    assert {path: path.read_bytes() for path in old.parent.iterdir()} == before


def test_listing_copies_no_old_session(old, monkeypatch):
    monkeypatch.delattr(database, "_in_memory")
    assert {each.path.name: each.firings for each in list_sessions(old.parent)}["full.muapt"] == 6


def test_a_backup_of_format_1_is_recovered_whole(old):
    states = states_of(old, read_only=True)
    backup = old.rename(old.with_name(".full.muapt.backup-1"))
    new = recover(old).summary.path
    assert (format_of(backup), format_of(new)) == (1, 2)
    assert states_of(new, read_only=False) == states


def test_a_damaged_old_session_is_not_migrated(old):
    with closing(sqlite3.connect(old)) as connection, connection:
        connection.execute("DELETE FROM templates")
    content = old.read_bytes()
    with pytest.raises(MuaptError, match="is damaged"):
        Session.open(old)
    assert old.read_bytes() == content
