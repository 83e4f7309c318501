"""The time and memory of whole commands."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from statistics import median

from muapt.engine import MuaptError

MUAPT = ("-c", "from muapt.tui.commands import main; main()")
BASELINE = "import numba, scipy.signal"
_RSS_BYTES = 1 if sys.platform == "darwin" else 1024
# A child's peak memory is never less than its parent's, so a small process stands between them.
_TIMER = """
import os, subprocess, sys, time
began_s = time.perf_counter()
process = subprocess.Popen(sys.argv[1:], stdout=2)
_, status, used = os.wait4(process.pid, 0)
wall_s = time.perf_counter() - began_s
print(os.waitstatus_to_exitcode(status), wall_s, used.ru_maxrss, used.ru_utime + used.ru_stime)
"""


@dataclass(frozen=True)
class Usage:
    wall_s: float
    peak_mb: float  # resident
    cpu_s: float  # of the command and its children
    output: str


def run_python(*arguments: object, variables: Mapping[str, str] | None = None) -> Usage:
    command = [sys.executable, *map(str, arguments)]
    # A script that calls `muapt` must find this Python's.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    environment = {**os.environ, "PATH": path, **(variables or {})}
    with tempfile.TemporaryFile("w+") as log:
        timer = [sys.executable, "-ISc", _TIMER, *command]
        figures = subprocess.check_output(timer, stderr=log, env=environment)
        status, wall_s, peak, cpu_s = map(float, figures.split())
        log.seek(0)
        output = log.read()
    if status:
        raise MuaptError(f"{' '.join(command)} ended with {status:g}:\n{output}")
    return Usage(wall_s, peak * _RSS_BYTES / 1e6, cpu_s, output)


@cache
def baseline_s() -> float:
    """Return the time to start Python and import the libraries, which a cost leaves out."""
    return median(run_python("-c", BASELINE).wall_s for _ in range(3))
