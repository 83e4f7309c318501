"""The errors and warnings for files that are missing, of another format, damaged or cut off."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..model import MissingOptionError, MuaptError
from .decoding import listing, printable

_QUOTED_CHARACTERS = 100  # of a library's complaint


def damaged(path: Path, fault: str) -> MuaptError:
    return MuaptError(f"{path} {printable(fault)}. Copy or export it again from its source.")


def cut_off(path: Path, intact_s: float) -> str:
    """Return the warning for a file that ends early."""
    return f"{path.name} is cut off after {intact_s:,.3f} s. The part before that is read."


def stale_header(path: Path, stated_s: float, held_s: float) -> str:
    """Return the warning for a file whose recorder stopped before it finished the header."""
    return (
        f"{path.name} holds {held_s:,.3f} s, but its header counts only {stated_s:,.3f} s, "
        "as when a recorder is cut off. All of it is read."
    )


def require_signature(path: Path, kind: str, *signatures: bytes, offset: int = 0) -> None:
    with path.open("rb") as file:
        head = file.read(offset + max(map(len, signatures)))
    if not head[offset:].startswith(signatures):
        raise MuaptError(
            f"{path} is not {kind}, despite its name. Give it the ending of its real format."
        )


@contextmanager
def parsing(path: Path) -> Iterator[None]:
    """Turn any error of a parsing library into a `MuaptError` that calls the file damaged."""
    try:
        yield
    except (MuaptError, PermissionError, FileNotFoundError):
        raise
    except Exception as error:
        detail = " ".join(str(error).split())[:_QUOTED_CHARACTERS] or type(error).__name__
        raise damaged(path, f"is damaged or cut off ({detail.rstrip('.')})") from error


def missing_rate(path: Path, fault: str = "gives no sampling rate") -> MissingOptionError:
    message = f"{path} {printable(fault)}. Give it with --rate, such as --rate 20000."
    question = f"What is the sampling rate of {path.name}, in Hz?"
    return MissingOptionError(message, "rate_hz", question)


def choose_variable(path: Path, noun: str, names: Sequence[str], wanted: str | None) -> str:
    """Return the name that is wanted, or the only one. Each names a recording of its own."""
    if wanted in names or (wanted is None and len(names) == 1):
        return wanted or names[0]
    remedy = f"Choose one with --variable: {listing(names)}."
    if wanted is not None:
        raise MuaptError(f"{path} has no {noun} {wanted!r}. {remedy}")
    message = f"{path} holds {len(names)} {noun}s. {remedy}"
    raise MissingOptionError(message, "variable", f"Which {noun} is to be read?", names)


def unreadable(path: Path, error: OSError) -> MuaptError:
    return MuaptError(
        f"{error.filename or path} cannot be read: {error.strerror}. "
        "Check its path and permissions."
    )


def require_content(path: Path) -> None:
    if not path.exists():
        raise MuaptError(f"{path} does not exist. Check the name and the folder.")
    if not path.is_file():
        raise MuaptError(f"{path} is not a regular file. Name a file on disk.")
    if not path.stat().st_size:
        raise MuaptError(f"{path} is empty. Copy it again from its source.")
