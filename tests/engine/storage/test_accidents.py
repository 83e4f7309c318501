"""Left journals, a holder that wakes late, failing backups, and network file systems."""

import errno
import fcntl
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from muapt.engine.model import MuaptError
from muapt.engine.session import Session, open_session
from muapt.engine.session.write_access import open_taking_over
from muapt.engine.storage import backup, lock, stale_lock
from muapt.engine.storage.store import check_sound

ON_A_NETWORK = """
import os, sys
from muapt.engine import MuaptError, Session
from muapt.engine.storage import stale_lock
from muapt.engine.storage.lock import lacks_locks
stale_lock.STALE_AFTER_S = 0.01
path = sys.argv[1]

def attempt(act):
    try:
        act()
        print("done")
    except MuaptError as error:
        print(error)

with Session.open(path) as session:
    recording = session.recording
    for os.environ["FAULT"] in ("folder sync", "file sync", "last sync", "folder sync"):
        attempt(lambda: session.book.add_note(1, os.environ["FAULT"]))
print(repr(session.backup_failure))
for os.environ["FAULT"] in ("ENOLCK", "ENOSYS"):
    lacks_locks.cache_clear()
    attempt(lambda: Session.open(path))
    attempt(lambda: Session.create(path + "2", recording))
    with Session.open(path, read_only=True) as reader:
        print(*(note.text for note in reader.book.notes()), sep=", ")
"""


@pytest.fixture
def path(record_path):
    with open_session(record_path) as session:
        session.book.add_note(1, "old")
        return session.path


def notes(path):
    check_sound(path)
    with Session.open(path) as session:
        return [note.text for note in session.book.notes()]


def spill(connection):
    """Write so much that pages reach the file, and their old contents the journal."""
    connection.execute("PRAGMA cache_size = 1")
    connection.execute("UPDATE notes SET text = 'half made'")
    connection.execute("INSERT INTO edits VALUES (9, zeroblob(1000000))")


@pytest.fixture
def orphan(path):
    """The bytes of the journal that a kill left, whose session was then deleted."""
    journal = stale_lock.journal_of(path)
    with Session.open(path) as session, session._database.writing() as connection:
        spill(connection)
        left = journal.read_bytes()
    path.unlink()
    journal.write_bytes(left)
    return left


def test_a_left_journal_is_kept_out_of_a_new_session_of_that_name(path, orphan, record_path):
    open_session(record_path, session_path=path).close()
    assert notes(path) == []
    assert [each.read_bytes() for each in path.parent.glob("*-orphan-*")] == [orphan]


def test_recovering_to_the_old_name_gives_a_sound_session(path, orphan, muapt):
    assert muapt("recover", path, "--to", path).code == 0
    assert notes(path) == ["old"]


def test_a_holder_that_wakes_in_the_new_owners_write_leaves_its_journal_alone(path, monkeypatch):
    monkeypatch.setattr(stale_lock, "STALE_AFTER_S", 0.01)
    journal = stale_lock.journal_of(path)
    with Session.open(path) as first:
        stopped = first._database.writing()
        spill(stopped.__enter__())
        with open_taking_over(lambda: Session.open(path)) as second:
            with pytest.raises(KeyError), second._database.writing() as connection:
                spill(connection)
                content = journal.read_bytes()
                with pytest.raises(MuaptError, match="taken over"):
                    stopped.__exit__(None, None, None)
                assert journal.read_bytes() == content
                raise KeyError  # so that the journal must take the write back
            second.book.add_note(2, "new")
    assert notes(path) == ["old", "new"]


def test_a_backup_that_keeps_failing_is_told_until_one_succeeds(path, monkeypatch):
    def full(_):
        raise OSError(errno.EDQUOT, "Disk quota exceeded")

    with Session.open(path) as session, monkeypatch.context() as patch:
        session.book.add_note(2, "new")
        patch.setattr(backup, "_fsync", full)
        told = []
        for _ in range(2):
            session._store.backups._try_backup()
            told.append(session.backup_failure)
        assert told[0] == ""
        assert "backup failed: Disk quota exceeded" in told[1]
    assert session.backup_failure == ""


def test_a_lock_file_that_another_user_left_is_no_obstacle_on_nfs(path, monkeypatch):
    real_open, real_flock = os.open, fcntl.flock

    def open_(name, flags, *more, **named):
        if name == left and flags & os.O_RDWR and left.exists() and left.read_bytes():
            raise PermissionError(errno.EACCES, "Permission denied")
        return real_open(name, flags, *more, **named)

    def flock(descriptor, kind):
        if kind & fcntl.LOCK_EX and not fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_RDWR:
            raise OSError(errno.EBADF, "Bad file descriptor")
        real_flock(descriptor, kind)

    left = path.with_name(f".{path.name}.lock")
    left.write_text('{"holder": "a process that has died"}')
    monkeypatch.setattr(os, "open", open_)
    monkeypatch.setattr(fcntl, "flock", flock)
    with Session.open(path) as session:
        session.book.add_note(2, "new")
        with pytest.raises(lock.InUseError, match=f"process {os.getpid()}"):
            Session.open(path)


@pytest.mark.skipif(
    sys.platform != "linux" or not shutil.which("cc"), reason="it needs Linux and a C compiler"
)
def test_a_file_system_that_refuses_to_sync_or_lock_is_told_truly(path, tmp_path):
    library, source = tmp_path / "faults.so", Path(__file__).with_name("network_faults.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source, "-ldl"], check=True)
    environment = os.environ | {"LD_PRELOAD": str(library), "FAULTY": str(path.parent)}
    command = [sys.executable, "-c", ON_A_NETWORK, path]
    said = subprocess.check_output(command, env=environment, text=True).splitlines()
    assert said.pop(1).startswith(f"Not saved: {path} cannot be written (disk I/O error)")
    without_locks = [
        f"{path} cannot be edited: its file system has no locks. Copy it to a local disk.",
        f"{path}2 cannot be created: its file system has no locks. "
        "Choose another place with --session.",
        "old, folder sync, last sync, folder sync",
    ]
    assert said == ["done", "done", "done", "''", *without_locks, *without_locks]
