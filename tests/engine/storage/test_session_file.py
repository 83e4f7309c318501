import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from muapt.engine.model import Firings, MarkKind, Marks, MuaptError, Template, Unit
from muapt.engine.readers import ReadOptions
from muapt.engine.session import Answerer, Place, Session, list_sessions, open_session
from muapt.engine.storage import schema


@pytest.fixture
def session(record_path):
    with open_session(record_path) as opened:
        yield opened


def add_unit(session, label="add"):
    before = session.decomposition
    id_ = before.next_unit_id
    random = np.random.default_rng(id_)
    templates = tuple(Template(from_s, random.normal(size=(2, 11)), 3) for from_s in (0.0, 1.5))
    after = replace(
        before.with_unit(Unit(id_, templates, name="é [b]")),
        firings=before.firings.plus(Firings.of(random.random(5), id_, random.random(5))),
        marks=before.marks.plus(Marks.of(random.random(), MarkKind.REJECTED, id_)),
        settings=replace(before.settings, threshold_sd=id_ + 0.5),
    )
    session.commit(label, before, after, place_after=Place(time_s=id_, unit=id_))
    return after


def execute(path, *statements):
    with closing(sqlite3.connect(path)) as connection, connection:
        return [connection.execute(statement).fetchall() for statement in statements][-1]


def test_undo_and_redo_reach_past_a_restart(session):
    states = [session.decomposition, add_unit(session), add_unit(session)]
    session.move_to(Place(time_s=3.0, view={"zoom": 2}), save=False)
    session.close()
    with Session.open(session.path) as again:
        assert (again.decomposition, again.place.time_s) == (states[2], 3.0)
        assert again.undo()
        assert again.place == Place(time_s=1, unit=1, view={"zoom": 2})
        assert again.undo()
        assert again.undo() is None
    with Session.open(session.path) as again:
        assert again.decomposition == states[0]
        assert again.redo()
        assert again.redo()
        assert (again.redo(), again.decomposition) == (None, states[2])


def test_an_edit_after_an_undo_starts_a_branch_and_keeps_the_other(session):
    add_unit(session, "first")
    add_unit(session, "left")
    session.undo()
    add_unit(session, "right")
    session.undo()
    assert session.redo().label == "right"
    tree = [(entry.label, entry.parent) for entry in session.history()]
    assert tree == [("first", 0), ("left", 1), ("right", 1)]
    (summary,) = list_sessions()
    assert (summary.name, summary.units, summary.firings, summary.edits) == ("small", 2, 10, 2)


def test_an_edit_that_does_not_fit_on_the_disk_changes_nothing(session):
    before = add_unit(session)
    session._store.database._connection.execute("PRAGMA max_page_count = 1")
    large = replace(before, firings=Firings.of(np.linspace(0, 4, 5000), 1))
    with pytest.raises(MuaptError, match=r"Not saved.*full"):
        session.commit("large", before, large)
    assert session.decomposition is before
    with Session.open(session.path, read_only=True) as reader:
        assert (reader.decomposition, len(reader.history())) == (before, 1)


def test_a_second_opener_is_told_who_writes_and_may_only_read(session):
    with pytest.raises(MuaptError, match=r"in use by .* \(process \d+\)"):
        Session.open(session.path)
    with (
        Session.open(session.path, read_only=True) as reader,
        pytest.raises(MuaptError, match="read-only"),
    ):
        add_unit(reader)
    session.close()
    assert list(session.path.parent.iterdir()) == [session.path]


def test_two_never_both_write_even_if_the_lock_is_removed(session):
    next(session.path.parent.glob(".*.lock")).unlink()
    with Session.open(session.path) as second:
        add_unit(second)
        with pytest.raises(MuaptError, match="another process"):
            add_unit(session)


def test_a_process_killed_in_mid_write_leaves_the_last_edit_and_no_lock(session):
    kept = add_unit(session)
    session.close()
    script = """
import os, sys
from muapt.engine.session import Session
with Session.open(sys.argv[1])._store.database.writing() as connection:
    connection.execute("PRAGMA cache_size = 1")
    connection.execute("DELETE FROM firings")
    connection.execute("INSERT INTO edits VALUES (9, zeroblob(1000000))")
    os.kill(os.getpid(), 9)
"""
    died = subprocess.run([sys.executable, "-c", script, session.path], check=False)
    assert died.returncode == -signal.SIGKILL
    assert Path(f"{session.path}-journal").exists()
    assert list_sessions()[0].firings == 5
    with Session.open(session.path) as again:
        assert again.decomposition == kept


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(b""), "is empty"),
        (lambda path: path.write_text("time,unit\n" * 50), "not a muapt session"),
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "damaged"),
        (lambda path: execute(path, "DELETE FROM templates"), "damaged"),
        (lambda path: execute(path, "UPDATE facts SET value = '['"), "damaged"),
        (lambda path: execute(path, "PRAGMA application_id = 7"), "not a muapt session"),
        (lambda path: execute(path, "PRAGMA user_version = 99"), "format 99.*Upgrade"),
    ],
)
def test_an_unreadable_session_is_named_and_left_untouched(session, record_path, spoil, message):
    add_unit(session)
    session.close()
    spoil(session.path)
    content = session.path.read_bytes()
    for path in (session.path, record_path):
        with pytest.raises(MuaptError, match=rf"small\.muapt .*{message}"):
            open_session(path)
    assert [summary.path for summary in list_sessions()] == [session.path]
    assert session.path.read_bytes() == content


def test_only_a_writer_migrates_an_older_file(session, monkeypatch):
    kept = add_unit(session)
    session.close()
    steps = [*schema.MIGRATIONS, lambda database: database.execute("CREATE TABLE later (x)")]
    monkeypatch.setattr(schema, "MIGRATIONS", steps)
    for read_only in (True, False):
        with Session.open(session.path, read_only=read_only) as again:
            assert again.decomposition == kept
        assert execute(session.path, "PRAGMA user_version") == [(len(steps) - read_only,)]


def test_a_field_that_the_file_lacks_takes_its_default(session):
    add_unit(session)
    session.close()
    execute(session.path, """UPDATE units SET fields = '{"colour": 3}'""")
    with Session.open(session.path) as again:
        assert again.decomposition.units[1].name == ""


def test_creating_never_overwrites_a_session(session, recording):
    with pytest.raises(MuaptError, match="already exists"):
        Session.create(session.path, recording)


def test_a_recording_resumes_its_session_with_its_options_and_mode(record_path):
    with open_session(record_path, options=ReadOptions.of(channels="2"), guided=True) as first:
        pass
    with open_session(record_path.with_suffix(".dat")) as again:
        assert (again.path, again.place) == (first.path, first.place)
        assert len(again.recording.emg_channels) == 1
    with open_session(record_path, options=ReadOptions.of(channels="1")) as other:
        assert other.path.name == "small-2.muapt"


def test_a_changed_recording_is_refused_but_a_namesake_gets_its_own_session(session, record_path):
    session.close()
    data = record_path.with_suffix(".dat")
    data.write_bytes(data.read_bytes()[::-1])
    with pytest.raises(MuaptError, match="differs from the recording"):
        open_session(record_path)
    with Session.open(session.path) as again, pytest.raises(MuaptError, match="differs"):
        Answerer(again)
    elsewhere = shutil.copytree(record_path.parent, record_path.parent / "other")
    with open_session(elsewhere / record_path.name) as other:
        assert other.path != session.path


def test_a_header_may_gain_a_comment_but_not_another_gain(session, record_path):
    session.close()
    record_path.write_text(record_path.read_text() + "# left biceps\n")
    open_session(record_path).close()
    record_path.write_text(record_path.read_text().replace("/mV", "/uV"))
    with pytest.raises(MuaptError, match="differs from the recording"):
        open_session(record_path)


def test_a_moved_recording_is_linked_again_by_opening_it(session, record_path):
    session.close()
    (elsewhere := record_path.parent / "moved").mkdir()
    for file in record_path.parent.glob("small.*"):
        file.rename(elsewhere / file.name)
    with Session.open(session.path) as again, pytest.raises(MuaptError, match="no longer at"):
        Answerer(again)
    open_session(elsewhere / record_path.name).close()
    with Session.open(session.path) as again:
        assert again.recording.files[0].parent == elsewhere


def test_a_session_of_format_1_opens_whole(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[2] / "session" / "format-1", tmp_path / "kept")
    with open_session(folder / "tiny.muapt") as session:
        last = session.decomposition
        assert session.recording.samples == 10_000
        assert [entry.label for entry in session.history()] == [
            "new MU 1",
            "skip",
            "new MU 2",
            "skip",
            "replace template 1",
        ]
        assert (list(last.units), len(last.firings), len(last.marks)) == ([1, 2], 5, 4)
        assert last.train(1)[-1] == 0.11871811850946214
        assert last.units[1].templates[-1].wave.max() == pytest.approx(0.39066544)
        assert session.place.mode == "guided"
        assert Answerer(session).query().candidates
        while session.undo():
            pass
        assert not session.decomposition.units
        while session.decomposition != last:
            assert session.redo()
