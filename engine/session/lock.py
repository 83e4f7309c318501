"""One writer at a time. The kernel holds the lock, so it ends with its process."""

import errno
import fcntl
import getpass
import os
import socket
from contextlib import suppress
from pathlib import Path

from ..model import MuaptError
from ..readers import printable

_NO_LOCKING = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)


class InUseError(MuaptError):
    """Another process has the session open for writing."""


def current_user() -> str:
    try:
        return printable(getpass.getuser())
    except (KeyError, OSError):  # a container's user may have no name
        return f"user {os.getuid()}"


class WriterLock:
    """A hidden file beside the session, which names its holder.

    The session itself is not locked, because on NFS that would collide with SQLite's own locks.
    """

    def __init__(self, session: Path) -> None:
        real = session.resolve()
        self._path = real.with_name(f".{real.name}.lock")
        while True:
            self._descriptor = self._open()
            try:
                self._take(session)
            except BaseException:
                os.close(self._descriptor)
                raise
            if self._is_current():
                break
            os.close(self._descriptor)  # its holder removed it just now
        with suppress(OSError):  # the name is a courtesy, which a full disk may refuse
            os.ftruncate(self._descriptor, 0)
            holder = f"{current_user()} on {socket.gethostname()} (process {os.getpid()})"
            os.write(self._descriptor, holder.encode())
            os.fchmod(self._descriptor, real.stat().st_mode & 0o666)

    def release(self) -> None:
        with suppress(OSError):
            if self._is_current():
                self._path.unlink()
        os.close(self._descriptor)

    def _open(self) -> int:
        try:
            return os.open(self._path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
        except PermissionError:
            if not self._path.exists():
                raise
            return os.open(self._path, os.O_RDONLY | os.O_NOFOLLOW)  # another user left it

    def _take(self, session: Path) -> None:
        try:
            fcntl.flock(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            holder = printable(os.read(self._descriptor, 200).decode(errors="replace"))
            raise InUseError(
                f"{session} is in use by {holder or 'another process'}. Close it there first."
            ) from None
        except OSError as error:
            if error.errno not in _NO_LOCKING:  # without locks, the store refuses a second writer
                raise

    def _is_current(self) -> bool:
        try:
            return os.path.samestat(os.fstat(self._descriptor), self._path.stat())
        except FileNotFoundError:
            return False
