"""The time and memory of whole commands."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import median

from muapt.engine import MuaptError

MUAPT = ("-c", "from muapt.tui.commands import main; main()")
BASELINE = "import numba, scipy.signal"
_RSS_BYTES = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Usage:
    wall_s: float
    peak_mb: float  # resident; never less than this process's own, which a child inherits
    cpu_s: float  # of the command and its children
    output: str


def run_python(*arguments: object) -> Usage:
    command = [sys.executable, *map(str, arguments)]
    # A script that calls `muapt` must find this Python's.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    environment = os.environ | {"PATH": path}
    with tempfile.TemporaryFile("w+") as log:
        began_s = time.perf_counter()
        process = subprocess.Popen(command, stdout=log, stderr=log, env=environment)
        _, status, used = os.wait4(process.pid, 0)
        wall_s = time.perf_counter() - began_s
        process.returncode = os.waitstatus_to_exitcode(status)
        log.seek(0)
        output = log.read()
        if process.returncode:
            raise MuaptError(f"{' '.join(command)} ended with {process.returncode}:\n{output}")
    return Usage(wall_s, used.ru_maxrss * _RSS_BYTES / 1e6, used.ru_utime + used.ru_stime, output)


@cache
def baseline_s() -> float:
    """Return the time to start Python and import the libraries, which a cost leaves out."""
    return median(run_python("-c", BASELINE).wall_s for _ in range(3))
