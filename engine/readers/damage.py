"""What the binary readers say of files that are foreign, damaged or cut off."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..model import MuaptError
from .decoding import printable

_QUOTED_CHARACTERS = 100  # of a library's complaint


def damaged(path: Path, fault: str) -> MuaptError:
    return MuaptError(f"{path} {printable(fault)}. Copy or export it again from its source.")


def cut_off(path: Path, intact_s: float) -> str:
    return f"{path.name} is cut off after {intact_s:,.3f} s. The part before that is read."


def require_signature(path: Path, kind: str, *signatures: bytes, offset: int = 0) -> None:
    with path.open("rb") as file:
        head = file.read(offset + max(map(len, signatures)))
    if not head[offset:].startswith(signatures):
        raise MuaptError(
            f"{path} is not {kind}, despite its name. Give it the ending of its real format."
        )


@contextmanager
def parsing(path: Path) -> Iterator[None]:
    """Blame the file for whatever a library raises: on damaged bytes they raise anything."""
    try:
        yield
    except (MuaptError, PermissionError, FileNotFoundError):
        raise
    except Exception as error:
        detail = " ".join(str(error).split())[:_QUOTED_CHARACTERS] or type(error).__name__
        raise damaged(path, f"is damaged or cut off ({detail.rstrip('.')})") from error
