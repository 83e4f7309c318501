import pickle
import sqlite3
import time
import zlib
from contextlib import closing
from dataclasses import replace
from threading import Event, current_thread

import numpy as np
import pytest

from muapt.engine import run_batch
from muapt.engine.model import Marks, MuaptError, Template, Unit
from muapt.engine.session import Session, list_sessions, open_session
from muapt.engine.storage import backup, database, encoding
from muapt.engine.storage.backup import backups_of
from muapt.engine.storage.store import check_sound


def skip(session, label="skip"):
    before = session.decomposition
    marks = before.marks.plus(Marks.of(len(before.marks) / 1000, 1))
    session.commit(label, before, replace(before, marks=marks))


def sitting(path):
    with open_session(path) as session:
        skip(session)
        return session.path


def execute(path, statement, *values):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement, values).fetchall()


def edits_in_backups(path):
    return [execute(each, "SELECT count(*) FROM history")[0][0] for each in backups_of(path)]


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def scribble_on(path, table):
    ((page,),) = execute(path, "SELECT rootpage FROM sqlite_master WHERE name = ?", table)
    with path.open("r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(b"\xff" * 4096)


@pytest.fixture
def worked(record_path):
    """A session after four sittings of one edit each."""
    return [sitting(record_path) for _ in range(4)][-1]


def test_the_last_three_sittings_are_kept_and_hidden(worked):
    assert edits_in_backups(worked) == [4, 3, 2]
    Session.open(worked).close()
    assert edits_in_backups(worked) == [4, 3, 2]
    assert [summary.path for summary in list_sessions()] == [worked]
    with pytest.raises(MuaptError, match="recording"):
        run_batch(worked.parent)


def test_an_automatic_run_alone_gets_no_backup_but_a_note_does(record_path):
    with open_session(record_path) as session:
        skip(session, "decompose (auto)")
        session.undo()
    assert not backups_of(session.path)
    with open_session(record_path) as session:
        session.book.add_note(1, "cough")
    assert len(backups_of(session.path)) == 1


@pytest.mark.parametrize(("interval", "value"), [("EVERY_EDITS", 1), ("EVERY_S", 0.01)])
def test_a_backup_is_made_while_the_session_is_open(record_path, monkeypatch, interval, value):
    monkeypatch.setattr(backup, interval, value)
    with open_session(record_path) as session:
        skip(session)
        wait_for(lambda: edits_in_backups(session.path) == [1])


def test_an_edit_in_the_middle_of_a_backup_goes_through_and_into_it(record_path, monkeypatch):
    paused, edited, sleep = Event(), Event(), time.sleep

    def pause(seconds):
        if current_thread().name == "backups":
            paused.set()
            edited.wait(30)
        sleep(seconds)

    monkeypatch.setattr(backup, "EVERY_EDITS", 1)
    monkeypatch.setattr(database, "PAGES_PER_STEP", 8)
    monkeypatch.setattr(time, "sleep", pause)
    with open_session(record_path) as session:
        skip(session)
        assert paused.wait(30)
        skip(session)
        assert not backups_of(session.path)
        edited.set()
    assert edits_in_backups(session.path)[-1] == 2
    check_sound(backups_of(session.path)[-1])


def test_a_failed_backup_fails_no_edit_and_leaves_the_others(worked, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    files = set(worked.parent.iterdir())
    monkeypatch.setattr(backup, "_fsync", full)
    monkeypatch.setattr(backup, "EVERY_EDITS", 1)
    with Session.open(worked) as session:
        for _ in range(5):
            skip(session)
    assert execute(worked, "SELECT count(*) FROM history") == [(9,)]
    assert set(worked.parent.iterdir()) == files


def test_damage_found_by_a_backup_stops_the_edits_and_rotates_nothing(worked, monkeypatch):
    execute(worked, "UPDATE edits SET change = substr(change, 1, 40) WHERE id = 1")
    monkeypatch.setattr(backup, "EVERY_EDITS", 1)
    with Session.open(worked) as session:
        skip(session)
        wait_for(lambda: not session._store.database.writable)
        content = worked.read_bytes()
        with pytest.raises(MuaptError, match=r"damaged.*muapt recover"):
            skip(session)
    assert (worked.read_bytes(), edits_in_backups(worked)) == (content, [4, 3, 2])


@pytest.mark.parametrize(
    "spoil",
    [
        lambda path: path.write_bytes(b""),
        lambda path: path.write_bytes(bytes(100) + path.read_bytes()[100:]),
        lambda path: path.write_bytes(path.read_bytes()[:9000]),
        lambda path: scribble_on(path, "marks"),
        lambda path: scribble_on(path, "edits"),
    ],
)
def test_a_damaged_session_is_left_alone_and_recovered(worked, record_path, muapt, spoil):
    spoil(worked)
    content = worked.read_bytes()
    moved = record_path.rename(record_path.with_name("renamed.hea"))
    assert f"muapt recover {worked}" in muapt("relink", worked, moved).err
    moved.rename(record_path)
    with pytest.raises(MuaptError, match=f"muapt recover {worked}"):
        open_session(record_path)
    result = muapt("recover", worked)
    assert (result.code, result.err) == (0, "")
    assert "0 firings, 4 edits, 0 notes, 0 checkpoints. The last edit is 'skip'." in result.out
    with open_session(record_path) as session:
        assert (session.path.name, len(session.decomposition.marks)) == ("small-recovered.muapt", 4)
        assert session.undo()
    assert worked.read_bytes() == content


def test_recovery_passes_over_a_damaged_backup_and_replaces_no_file(worked, muapt, tmp_path):
    worked.unlink()
    scribble_on(backups_of(worked)[0], "history")
    target = tmp_path / "deep" / "new.muapt"
    result = muapt("recover", worked, "--to", target)
    assert "3 edits" in result.out
    assert "1 newer backup" in result.err
    with Session.open(target) as session:
        assert session.recording.name == "small"
    assert "already exists" in muapt("recover", worked, "--to", target).err
    assert "no backup" in muapt("recover", target).err
    for each in backups_of(worked):
        each.write_bytes(b"x")
    assert "only damaged backups" in muapt("recover", worked).err


@pytest.mark.parametrize(
    "statement",
    [
        "CREATE TRIGGER wipe AFTER INSERT ON facts BEGIN DELETE FROM edits; END",
        "CREATE VIEW endless AS WITH RECURSIVE n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n) "
        "SELECT i FROM n",
        "CREATE INDEX costly ON facts (zeroblob(900000000)) WHERE key = 'later'",
        "UPDATE facts SET value = printf('%.*c', 100000, '[') WHERE key = 'state'",
        "UPDATE facts SET value = json_set(value, '$.time_s', 'soon') WHERE key = 'place'",
        "UPDATE marks SET unit = 'MU ' || time_s",
    ],
)
def test_a_file_with_foreign_sql_or_values_is_refused(worked, statement):
    execute(worked, statement)
    content = worked.read_bytes()
    with pytest.raises(MuaptError, match="damaged"):
        Session.open(worked)
    assert worked.read_bytes() == content


def test_statistics_that_a_tool_added_are_no_damage(worked):
    execute(worked, "ANALYZE")
    assert edits_in_backups(sitting(worked))[0] == 5


def test_a_pickle_or_an_absurd_blob_for_an_edit_is_only_damage(worked, tmp_path):
    class Touch:
        def __reduce__(self):
            return open, (str(tmp_path / "ran"), "w")

    padded = encoding.decompress_edit(
        execute(worked, "SELECT change FROM edits WHERE id = 4")[0][0]
    )
    for content in (pickle.dumps(Touch()), padded + b" " * (40 << 20)):
        execute(worked, "UPDATE edits SET change = ?", zlib.compress(content))
        with Session.open(worked) as session, pytest.raises(MuaptError, match="damaged"):
            session.undo()
    assert not (tmp_path / "ran").exists()


def test_a_true_edit_that_packs_very_well_can_be_undone(record_path, monkeypatch):
    monkeypatch.setattr(encoding, "_UNPACKED_BYTES", 0)
    with open_session(record_path) as session:
        before = session.decomposition
        flat = Unit(1, (Template(0, np.zeros((2, 50_001))),))
        session.commit("flat", before, before.with_unit(flat))
        assert session.undo()
        assert session.decomposition == before
