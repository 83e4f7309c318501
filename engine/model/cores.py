"""How many cores this process may keep busy, and work that is spread over them."""

import math
import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TypeVar

THREADS_VARIABLE = "MUAPT_THREADS"

Item = TypeVar("Item")
Result = TypeVar("Result")


def cores() -> int:
    """Return those that the system, a container or a job allows, unless the variable says fewer."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    chosen = os.environ.get(THREADS_VARIABLE, "")
    most = int(chosen) if chosen.isdecimal() else math.inf
    return max(math.ceil(min(allowed or 1, most, quota())), 1)


@cache
def quota(root: Path = Path("/")) -> float:
    """Return the cores' worth of time that Linux's control groups grant this process, or inf."""
    mounted, least = root / "sys/fs/cgroup", math.inf
    groups = [Path(), Path("cpu")]
    with suppress(OSError, ValueError):
        for line in (root / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                own = Path(controllers and "cpu", path.lstrip("/"))
                groups += [own, *own.parents]
    for group in groups:
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with suppress(OSError, ValueError):  # a group without a limit says "max" or -1
                text = " ".join((mounted / group / name).read_text() for name in names)
                granted, period = map(int, text.split())
                least = min(least, granted / period) if granted > 0 < period else least
    return least


def side_by_side(
    work: Callable[[Item], Result], items: Iterable[Item], most: int | None = None
) -> list[Result]:
    """Return the result for each item, in order, with a thread on each core, up to `most`."""
    items, workers = list(items), min(cores(), most or cores())
    if workers == 1 or len(items) < 2:
        return [*map(work, items)]
    with ThreadPoolExecutor(workers) as pool:
        return list(pool.map(work, items))
