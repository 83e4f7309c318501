"""What is left of a crash: a log, and one line that says where it is."""

import ctypes
import faulthandler
import os
import platform
import signal
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import metadata

from platformdirs import user_log_path

CRASHED = 70  # the exit status: EX_SOFTWARE
FAULTS = signal.SIGSEGV, signal.SIGBUS, signal.SIGABRT, signal.SIGFPE, signal.SIGILL
FAULT_PATIENCE_S = 5  # a process that is too damaged to report must still end
LIBRARIES = "muapt", "numba", "numpy", "rich", "scipy", "textual", "typer"


def crash_message(traceback: str) -> str:
    """Write a log, and return the line that names it, or the whole log if it cannot be written."""
    lines = [f"command: {sys.argv}", f"Python {platform.python_version()} on {platform.platform()}"]
    for name in LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            lines.append(f"{name} {metadata.version(name)}")
    log = "\n".join([*lines, f"TERM={os.environ.get('TERM', '')}", "", traceback])
    message = "muapt: crashed on a bug of its own. Every edit that was shown is saved."
    for folder in (user_log_path("muapt"), None):
        with suppress(OSError):
            if folder:
                folder.mkdir(parents=True, exist_ok=True)
            file, path = tempfile.mkstemp(".log", time.strftime("crash-%Y%m%d-%H%M%S-"), folder)
            with os.fdopen(file, "w", encoding="utf-8", errors="backslashreplace") as opened:
                opened.write(log)
            return f"{message} Please report it, with the log {path}"
    return f"{log}\n{message}"


@contextmanager
def before_a_fault_ends_us(reset: Callable[[], None]) -> Iterator[None]:
    """On a fault in compiled code, reset the terminal, write the log, and exit.

    A handler from `signal` would run only after the faulting instruction, which never ends.
    """
    libc = ctypes.CDLL(None)
    libc.signal.argtypes = ctypes.c_int, ctypes.c_void_p

    def report(number: int) -> None:
        signal.alarm(FAULT_PATIENCE_S)
        errors, stacks = os.dup(2), ""
        reset()
        with suppress(OSError), tempfile.TemporaryFile("w+") as file:
            faulthandler.dump_traceback(file)
            file.seek(0)
            stacks = file.read()
        message = crash_message(f"{signal.Signals(number).name}\n{stacks}")
        os.write(errors, os.fsencode(f"{message}\n"))
        os._exit(CRASHED)

    handler = ctypes.CFUNCTYPE(None, ctypes.c_int)(report)
    unhandled = [number for number in FAULTS if signal.getsignal(number) == signal.SIG_DFL]
    for number in unhandled:
        libc.signal(number, handler)
    try:
        yield
    finally:
        for number in unhandled:
            libc.signal(number, None)
