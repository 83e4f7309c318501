"""Names for files that are being written, and the removal of those that a crash has left."""

import os
import re
import secrets
import socket
import time
import zlib
from contextlib import suppress
from pathlib import Path

ABANDONED_AFTER_S = 24 * 3600  # for the file of another host, whose processes cannot be asked
_NAME = re.compile(r"\.muapt-([0-9a-f]{8})-(\d{1,9})-[0-9a-f]{12}\b")


def scratch_in(folder: Path, suffix: str = "") -> Path:
    """Return a new hidden name, which tells whose it is. Those of dead processes are removed."""
    here = _process_space()
    with suppress(OSError):
        for path in list(folder.glob(".muapt-*")):
            with suppress(OSError):
                if _is_abandoned(path, here):
                    path.unlink()
    return folder / f".muapt-{here}-{os.getpid()}-{secrets.token_hex(6)}{suffix}"


def _process_space() -> str:
    """Containers may share a host's name, but not its process numbers."""
    space = socket.gethostname()
    with suppress(OSError):
        space += str(Path("/proc/self/ns/pid").readlink())
    return f"{zlib.crc32(os.fsencode(space)):08x}"


def _is_abandoned(path: Path, here: str) -> bool:
    if not (owner := _NAME.match(path.name)):
        return False
    if owner[1] != here:
        return time.time() - path.lstat().st_mtime > ABANDONED_AFTER_S
    try:
        os.kill(int(owner[2]), 0)  # no signal: it only asks
    except ProcessLookupError:
        return True
    return False
