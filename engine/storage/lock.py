"""One writer at a time. The kernel holds the lock, so it ends with its process."""

import errno
import fcntl
import getpass
import json
import os
import secrets
import socket
import tempfile
from contextlib import suppress
from datetime import datetime
from functools import cache
from pathlib import Path

from ..model import MuaptError
from ..readers import printable

_NO_LOCKING = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)
_IDENTITY_BYTES = 1000
UNKNOWN_HOLDER = "another process"
NO_LOCKS = "its file system has no locks"


class InUseError(MuaptError):
    """Another process has the session open for writing."""

    def __init__(self, session: Path, holder: str) -> None:
        super().__init__(
            f"{session} is in use by {holder}. Close it there, "
            "or use muapt open with --read-only or --take-over."
        )
        self.session, self.holder = session, holder


def current_user() -> str:
    try:
        return printable(getpass.getuser())
    except (KeyError, OSError):  # a container's user may have no name
        return f"user {os.getuid()}"


@cache
def lacks_locks(folder: Path) -> bool:
    """Say whether the folder's file system refuses the locks that SQLite needs."""
    try:
        with tempfile.TemporaryFile(dir=folder, prefix=".") as file:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno in _NO_LOCKING
    return False


def holder_in(identity: object) -> str:
    """Return the user, host and time in an identity, which is untrusted input, or ""."""
    return printable(str(identity.get("holder", "")))[:200] if isinstance(identity, dict) else ""


def _own_identity() -> dict[str, str]:
    """Return a random token, and a description of this process for people."""
    terminal = next((os.ttyname(each) for each in (0, 1, 2) if os.isatty(each)), "no terminal")
    since = datetime.now().astimezone()
    holder = (
        f"{current_user()} on {socket.gethostname()}, {terminal} (process {os.getpid()}), "
        f"since {since:%Y-%m-%d %H:%M %Z}"
    )
    return {"token": secrets.token_hex(16), "holder": holder}


class WriterLock:
    """A locked, hidden file beside the session, which holds the writer's `identity`.

    The session itself is not locked, because on NFS that would collide with SQLite's own locks.
    With `take_over`, a new lock file replaces one that another process holds.
    """

    def __init__(self, session: Path, *, take_over: bool = False) -> None:
        real = session.resolve()
        self._path = real.with_name(f".{real.name}.lock")
        self.identity = _own_identity()
        if take_over:
            with suppress(FileNotFoundError, PermissionError):  # a sticky folder keeps it
                self._path.unlink()
        while True:
            self._descriptor = self._open()
            try:
                if not self._try_lock() and not take_over:
                    raise InUseError(session, holder_in(self._read()) or UNKNOWN_HOLDER)
            except BaseException:
                os.close(self._descriptor)
                raise
            if self._is_current() and not self._remove_if_unwritable():
                break
            os.close(self._descriptor)  # it was removed just now
        with suppress(OSError):  # the lock works without the identity, as on a full disk
            os.ftruncate(self._descriptor, 0)
            os.write(self._descriptor, json.dumps(self.identity).encode())
            os.fsync(self._descriptor)  # for other hosts to see
            os.fchmod(self._descriptor, real.stat().st_mode & 0o666)
        self._initial_identity = self._read()

    def new_holder(self) -> str:
        """Return the process that has written its identity over ours, or ""."""
        identity = self._read()
        return "" if identity == self._initial_identity else holder_in(identity)

    @property
    def intact(self) -> bool:
        """Whether the lock file is still ours."""
        return self._is_current() and not self.new_holder()

    def release(self) -> None:
        """Remove the lock file if it is still ours. Releasing twice does no harm."""
        with suppress(OSError):
            if self.intact:
                self._path.unlink()
        with suppress(OSError):
            os.close(self._descriptor)
        self._descriptor = -1

    def _open(self) -> int:
        try:
            return os.open(self._path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
        except PermissionError:
            if not self._path.exists():
                raise
            return os.open(self._path, os.O_RDONLY | os.O_NOFOLLOW)  # another user left it

    def _remove_if_unwritable(self) -> bool:
        """Remove the file that another user left, to make one that can hold our identity."""
        if fcntl.fcntl(self._descriptor, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDONLY:
            with suppress(OSError):  # a sticky folder keeps it
                self._path.unlink()
                return True
        return False

    def _try_lock(self, kind: int = fcntl.LOCK_EX) -> bool:
        """Return False if another process holds the lock."""
        try:
            fcntl.flock(self._descriptor, kind | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        except OSError as error:
            if error.errno == errno.EBADF and kind == fcntl.LOCK_EX:
                return self._try_lock(fcntl.LOCK_SH)  # all that NFS grants without write access
            if error.errno not in _NO_LOCKING:  # without locks, the owner's token decides
                raise
        return True

    def _read(self) -> object:
        try:
            if self._is_current():  # on NFS, closing another descriptor could drop the lock
                return json.loads(os.pread(self._descriptor, _IDENTITY_BYTES, 0))
            with self._path.open("rb") as file:
                return json.loads(file.read(_IDENTITY_BYTES))
        except (OSError, ValueError, RecursionError):
            return None

    def _is_current(self) -> bool:
        """Say whether the open descriptor is still the file at the path."""
        try:
            return os.path.samestat(os.fstat(self._descriptor), self._path.stat())
        except OSError as error:
            if error.errno in (errno.ENOENT, errno.ESTALE, errno.EACCES):
                return False
            raise
