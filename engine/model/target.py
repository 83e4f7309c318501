"""The force that a subject is asked to follow, or that a simulated one does."""

import math
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Times
from .errors import MuaptError


@dataclass(frozen=True)
class Target:
    corners_s: tuple[float, ...]
    levels: tuple[float, ...]  # in the force channel's unit; the ends are held

    def at(self, time_s: ArrayLike) -> Times:
        return np.asarray(np.interp(np.asarray(time_s, float), self.corners_s, self.levels))


def parse_target(text: str) -> Target:
    shape, _, listed = text.casefold().replace(" ", "").rpartition(":")
    try:
        level, *spans_s = map(float, listed.split(","))
    except ValueError:
        level, spans_s = math.nan, []
    if math.isfinite(level + sum(spans_s)) and all(span_s > 0 for span_s in spans_s):
        match shape, spans_s:
            case "" | "constant", []:
                return Target((0.0,), (level,))
            case "ramp", [rise_s]:
                return Target((0.0, rise_s), (0.0, level))
            case "trapezoid", [rise_s, hold_s, *fall_s] if len(fall_s) < 2:
                corners_s = accumulate((0.0, rise_s, hold_s, *(fall_s or [rise_s])))
                return Target(tuple(corners_s), (0.0, level, level, 0.0))
    raise MuaptError(
        f"--target cannot use {text!r}. Give constant:LEVEL, ramp:LEVEL,RISE or "
        "trapezoid:LEVEL,RISE,HOLD[,FALL], with seconds above 0, such as trapezoid:30,5,10."
    )
