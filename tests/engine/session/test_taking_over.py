"""A session's holder is a real process, which is stopped, ousted and continued."""

import os
import signal
import socket
import subprocess
import sys

import pytest

from muapt.engine.model import MuaptError
from muapt.engine.session import Session, open_session
from muapt.engine.session.write_access import WriteAccess, open_taking_over
from muapt.engine.storage import lock, stale_lock

HOLDER = """
import os, signal, sys
from muapt.engine.model import MuaptError
from muapt.engine.session import Session
def stop(): os.kill(os.getpid(), signal.SIGSTOP)
with Session.open(sys.argv[1]) as session:
    session.book.add_note(1, "before")
    database, when = session._store.database, sys.argv[2]
    try:
        if when == "at rest":
            stop()
        elif when == "reading":
            with database.reading() as connection:
                connection.execute("SELECT * FROM notes").fetchall()
                stop()
        else:
            with database.writing() as connection:
                connection.execute("UPDATE notes SET text = 'half made'")
                if when == "committing":  # pages reach the file, under the exclusive lock
                    connection.execute("PRAGMA cache_size = 1")
                    connection.execute("INSERT INTO edits VALUES (9, zeroblob(1000000))")
                stop()
            print("claimed as saved")
        session.book.add_note(2, "after")
    except MuaptError as error:
        print(error)
"""


@pytest.fixture
def path(record_path, monkeypatch):
    monkeypatch.setattr(stale_lock, "STALE_AFTER_S", 0.05)
    with open_session(record_path) as session:
        return session.path


@pytest.fixture
def stopped(path):
    started = []

    def start(when):
        command = [sys.executable, "-c", HOLDER, path, when]
        started.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        assert os.WIFSTOPPED(os.waitpid(started[-1].pid, os.WUNTRACED)[1])
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()
        process.stdout.close()


def notes(session):
    return [note.text for note in session.book.all_notes()]


@pytest.mark.parametrize("when", ["at rest", "reading", "writing", "committing"])
def test_a_stopped_holder_is_named_and_ousted_and_never_writes_again(
    when, path, record_path, stopped
):
    holder = stopped(when)
    with pytest.raises(lock.InUseError) as refused:
        open_session(record_path)
    for part in (lock.current_user(), socket.gethostname(), f"process {holder.pid}", "since 2"):
        assert part in refused.value.holder
    with Session.open(path, read_only=True) as onlooker:
        assert notes(onlooker) == ["before"]
    with open_taking_over(lambda: open_session(record_path)) as session:
        session.book.add_note(3, "mine")
        holder.send_signal(signal.SIGCONT)
        said = holder.communicate()[0]
        assert said.startswith("Not saved")
        assert f"process {os.getpid()}" in said
        assert holder.returncode == 0
        with pytest.raises(lock.InUseError):  # the ousted one has left this lock alone
            Session.open(path)
        session.book.add_note(4, "mine too")
    with Session.open(path) as again:
        assert notes(again) == ["before", "mine", "mine too"]
        assert not again.history()


def test_a_dead_holder_keeps_nobody_out(path, stopped):
    holder = stopped("committing")
    holder.kill()
    holder.wait()
    with Session.open(path) as session:
        session.book.add_note(3, "mine")
        assert notes(session) == ["before", "mine"]


def test_the_token_fences_a_holder_that_sees_no_change_of_the_lock(path, monkeypatch):
    """So it is between hosts that share no locks and cache the lock's file."""
    monkeypatch.setattr(lock.fcntl, "flock", lambda *_: None)
    monkeypatch.setattr(lock.WriterLock, "new_holder", lambda _: "")
    with Session.open(path) as first:
        monkeypatch.setattr(socket, "gethostname", lambda: "far-away")
        with Session.open(path, read_only=True) as second:
            WriteAccess(second).take_over()
            with pytest.raises(MuaptError, match=r"taken over.*on far-away"):
                first.book.add_note(1, "first")
            second.book.add_note(2, "second")
        assert notes(first) == ["second"]


def test_a_holder_learns_of_a_successor_that_has_left_and_can_take_the_session_back(path):
    with Session.open(path) as first:
        with open_taking_over(lambda: Session.open(path)) as second:
            second.book.add_note(1, "second")
        write_access = WriteAccess(first)
        write_access.check()
        assert write_access.read_only
        assert write_access.taken_over_by
        write_access.take_over()
        first.book.add_note(2, "first")
        assert notes(first) == ["second", "first"]
