"""The force to simulate, from a profile's description or from a file."""

import re
from pathlib import Path
from typing import TypeAlias

import numpy as np

from ..model import Floats, MuaptError
from ..model.target import parse_target
from ..readers.decoding import text_lines

Corners: TypeAlias = tuple[tuple[float, float], ...]  # (seconds, % of maximal)

# Corners as shares of the duration and of the level.
PROFILES = {
    "constant": ((0, 1),),
    "ramp": ((0, 0), (1, 1)),
    "trapezoid": ((0, 0), (0.25, 1), (0.75, 1), (1, 0)),
}
FINEST_S = 0.01  # a muscle's force holds nothing faster, so a denser file is averaged


def force_profile(text: str, duration_s: float) -> Corners:
    """Return the corners of a level (20), a profile (ramp:40) or a list (0:0,2:30,10:30).

    A profile fills the record, unless it states its seconds as a target line does (ramp:40,5).
    """
    name, _, level = text.strip().lower().rpartition(":")
    try:
        if name in PROFILES and "," in level:
            target = parse_target(text)
            corners = list(zip(target.corners_s, target.levels, strict=True))
        elif not name or name in PROFILES:
            profile = PROFILES[name or "constant"]
            corners = [(when * duration_s, share * float(level)) for when, share in profile]
        else:
            pairs = (corner.split(":") for corner in text.split(","))
            corners = [(float(time_s), float(percent)) for time_s, percent in pairs]
    except (ValueError, MuaptError):
        raise MuaptError(
            f"--force {text!r} is not a profile. Give a level in % of maximal, such as 20, "
            "ramp:LEVEL[,RISE] or trapezoid:LEVEL[,RISE,HOLD[,FALL]] with seconds above 0, "
            "or corners as SECONDS:PERCENT, such as 0:0,2:30,10:30."
        ) from None
    _require_valid(np.array(corners), f"--force {text}", lowest_percent=0)
    return tuple(corners)


def read_force(path: Path) -> Corners:
    """Return the corners in a file of seconds and % of maximal. The first time becomes 0."""
    remedy = "Give two columns: the time in seconds, and the force in % of maximal."
    if not path.is_file():
        raise MuaptError(f"There is no force file {path}. Check its name.")
    rows: list[tuple[float, float]] = []
    for number, line in enumerate(text_lines(path.read_bytes()), 1):
        if not line.strip() or line.startswith("#"):
            continue
        try:
            time_s, percent = map(float, re.split(r"\s*[,;]\s*|\s+", line.strip()))
            rows.append((time_s, percent))
        except ValueError:
            if rows:  # what comes before the numbers is a heading
                raise MuaptError(f"{path}, line {number}, is not two numbers. {remedy}") from None
    if len(rows) < 2:
        raise MuaptError(f"{path} has fewer than two rows of two numbers. {remedy}")
    table = np.array(rows)
    _require_valid(table, str(path), lowest_percent=-5)  # a measured baseline dips below 0
    table[:, 0] -= table[0, 0]
    _, group, counts = np.unique(table[:, 0] // FINEST_S, return_inverse=True, return_counts=True)
    times_s, percents = (np.bincount(group, column) / counts for column in table.T)
    times_s[-1] = table[-1, 0]
    return tuple(zip(times_s.tolist(), percents.clip(0, 100).tolist(), strict=True))


def _require_valid(corners: Floats, source: str, lowest_percent: float) -> None:
    time_s, percent = corners.T
    if not np.isfinite(corners).all():
        raise MuaptError(f"{source} holds a value that is not a finite number. Replace it.")
    if (np.diff(time_s) <= 0).any():
        raise MuaptError(f"The times in {source} do not rise. Put each after the one before.")
    if (outside := percent[(percent < lowest_percent) | (percent > 100)]).size:
        raise MuaptError(
            f"{source} has a force of {outside[0]:g}. Give it in % of maximal, from 0 to 100."
        )
