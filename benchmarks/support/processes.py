"""The time and memory of whole commands."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from functools import cache
from statistics import median

from muapt.engine import MuaptError

MUAPT = ("-c", "from muapt.tui.commands import main; main()")
BASELINE = "import numba, scipy.signal"
_RSS_BYTES = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Usage:
    wall_s: float
    peak_mb: float  # resident; never less than this process's own, which a child inherits


def run_python(*arguments: object) -> Usage:
    command = [sys.executable, *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as log:
        began_s = time.perf_counter()
        process = subprocess.Popen(command, stdout=log, stderr=log)
        _, status, used = os.wait4(process.pid, 0)
        wall_s = time.perf_counter() - began_s
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            raise MuaptError(f"{' '.join(command)} ended with {process.returncode}:\n{log.read()}")
    return Usage(wall_s, used.ru_maxrss * _RSS_BYTES / 1e6)


@cache
def baseline_s() -> float:
    """Return the time to start Python and import the libraries, which a cost leaves out."""
    return median(run_python("-c", BASELINE).wall_s for _ in range(3))
