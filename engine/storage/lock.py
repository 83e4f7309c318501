"""One writer at a time. The kernel holds the lock, so it ends with its process."""

import errno
import fcntl
import getpass
import json
import os
import secrets
import socket
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from ..model import MuaptError
from ..readers import printable

_NO_LOCKING = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)
_CARD_BYTES = 1000
UNKNOWN_HOLDER = "another process"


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


def holder_in(card: object) -> str:
    """Return who, where and since when. Anyone may have written the card."""
    return printable(str(card.get("holder", "")))[:200] if isinstance(card, dict) else ""


def _own_card() -> dict[str, str]:
    terminal = next((os.ttyname(each) for each in (0, 1, 2) if os.isatty(each)), "no terminal")
    since = datetime.now().astimezone()
    holder = (
        f"{current_user()} on {socket.gethostname()}, {terminal} (process {os.getpid()}), "
        f"since {since:%Y-%m-%d %H:%M %Z}"
    )
    return {"token": secrets.token_hex(16), "holder": holder}


class WriterLock:
    """A hidden file beside the session, which holds its holder's `card`.

    The session itself is not locked, because on NFS that would collide with SQLite's own locks.
    With `seize`, a new file takes the place of one that is held.
    """

    def __init__(self, session: Path, *, seize: bool = False) -> None:
        real = session.resolve()
        self._path = real.with_name(f".{real.name}.lock")
        self.card = _own_card()
        if seize:
            with suppress(FileNotFoundError, PermissionError):  # a sticky folder keeps it
                self._path.unlink()
        while True:
            self._descriptor = self._open()
            try:
                if not self._take() and not seize:
                    raise InUseError(session, holder_in(self._read()) or UNKNOWN_HOLDER)
            except BaseException:
                os.close(self._descriptor)
                raise
            if self._is_current():
                break
            os.close(self._descriptor)  # its holder removed it just now
        with suppress(OSError):  # the card is a courtesy, which a full disk may refuse
            os.ftruncate(self._descriptor, 0)
            os.write(self._descriptor, json.dumps(self.card).encode())
            os.fsync(self._descriptor)  # for other hosts to see
            os.fchmod(self._descriptor, real.stat().st_mode & 0o666)
        self._first_read = self._read()

    def successor(self) -> str:
        """Return who has put their card in this one's place, or nothing."""
        card = self._read()
        return "" if card == self._first_read else holder_in(card)

    @property
    def intact(self) -> bool:
        return self._is_current() and not self.successor()

    def release(self) -> None:
        """Releasing twice does no harm."""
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

    def _take(self) -> bool:
        try:
            fcntl.flock(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        except OSError as error:
            if error.errno not in _NO_LOCKING:  # without locks, the owner's token decides
                raise
        return True

    def _read(self) -> object:
        try:
            if self._is_current():  # on NFS, closing another descriptor could drop the lock
                return json.loads(os.pread(self._descriptor, _CARD_BYTES, 0))
            with self._path.open("rb") as file:
                return json.loads(file.read(_CARD_BYTES))
        except (OSError, ValueError, RecursionError):
            return None

    def _is_current(self) -> bool:
        try:
            return os.path.samestat(os.fstat(self._descriptor), self._path.stat())
        except OSError as error:
            if error.errno in (errno.ENOENT, errno.ESTALE, errno.EACCES):
                return False
            raise
