"""Stretches of time that are left out. They are in order, and none touches another."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from .arrays import Flags, Times
from .errors import MuaptError

Stretches: TypeAlias = tuple[tuple[float, float], ...]  # each from its start up to its stop, in s


def united(stretches: Iterable[Sequence[float]]) -> Stretches:
    """Return the stretches in order, with those that touch joined, and without empty ones."""
    joined: list[tuple[float, float]] = []
    for start_s, stop_s in sorted((float(start), float(stop)) for start, stop in stretches):
        if joined and start_s <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(stop_s, joined[-1][1])
        elif start_s < stop_s:
            joined.append((start_s, stop_s))
    return tuple(joined)


def outside(stretches: Stretches, start_s: float, stop_s: float) -> Stretches:
    """Return the parts of a range that lie in none of the stretches."""
    edges_s = np.clip([start_s, *np.ravel(stretches), stop_s], start_s, stop_s)
    return tuple((a, b) for a, b in edges_s.reshape(-1, 2).tolist() if a < b)


def inside(stretches: Stretches, times_s: Times) -> Flags:
    """Flag the times that lie in a stretch."""
    return np.asarray(np.searchsorted(np.ravel(stretches), times_s, "right") % 2 == 1)


def spanning(stretches: Stretches, times_s: Times) -> Flags:
    """Flag the intervals between rising times that reach into a stretch, or across one."""
    return np.asarray(np.diff(np.searchsorted(np.ravel(stretches), times_s, "right")) > 0)


def overlaps(stretches: Stretches, start_s: float, stop_s: float) -> bool:
    return any(first_s <= stop_s and start_s < last_s for first_s, last_s in stretches)


def in_words(stretches: Stretches) -> str:
    return ", ".join(f"{round(a, 3):g} to {round(b, 3):g} s" for a, b in stretches)


def within(duration_s: float, start_s: float, stop_s: float) -> tuple[float, float]:
    """Return the part of a range that lies in the record, or raise `MuaptError` if none does."""
    first_s, last_s = max(start_s, 0.0), min(stop_s, duration_s)
    if not first_s < last_s:
        raise MuaptError(
            f"There is no signal from {start_s:g} to {stop_s:g} s. "
            f"Give a start before the end, between 0 and {duration_s:g} s."
        )
    return first_s, last_s
