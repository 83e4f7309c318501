"""Trying a compiled library on a file in a child process, since damage can crash it."""

import subprocess
import sys
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

from ..contents import Contents
from ..errors import damaged

_PROGRAM = """
import importlib, pathlib, sys
module, function, path, *sys.path[:] = sys.argv[1:]
getattr(importlib.import_module(module), function)(pathlib.Path(path))
"""


def after_trial(load: Callable[[Path], Contents], path: Path) -> Contents:
    """Return `load(path)`, unless that kills a child process. `load` is a module's function."""
    status = path.stat()
    if _kills(load.__module__, load.__name__, path.absolute(), status.st_mtime_ns, status.st_size):
        raise damaged(path, "is damaged so that its format's library crashes")
    return load(path)


@lru_cache(maxsize=64)
def _kills(module: str, function: str, path: Path, *_version: int) -> bool:
    command = [sys.executable, "-c", _PROGRAM, module, function, str(path), *sys.path]
    ended = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
    return ended.returncode not in (0, 1)  # 1 is an exception, which the real load then raises
