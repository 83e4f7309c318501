"""How many cores this process may keep busy."""

import os

THREADS_VARIABLE = "MUAPT_THREADS"


def cores() -> int:
    """Return those that the system or a cluster's job allows, unless the variable says fewer."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    chosen = os.environ.get(THREADS_VARIABLE, "")
    return min(allowed or 1, max(int(chosen), 1)) if chosen.isdecimal() else allowed or 1
