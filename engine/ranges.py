"""The range of every number that a command takes, and the one check of it.

A limit that depends on the recording or on another option is checked where that is known.
This module imports nothing that is slow, since each command's help states the ranges.
"""

from math import inf
from typing import NamedTuple

MAX_RATE_HZ = 1e7  # a hundred times what any EMG amplifier delivers


class Range(NamedTuple):
    least: float
    most: float
    unit: str = ""

    def __str__(self) -> str:
        least, most = (f"{end:,.10g}" for end in (self.least, self.most))
        if self.most < inf:
            return f"{least} to {most}{self.unit}"
        return f"{least}{self.unit} or more" if self.least > -inf else "any number"

    def require(self, name: str, value: float | None) -> None:
        """Raise `MuaptError` if a value is given and lies outside, as NaN does."""
        if value is not None and not self.least <= value <= self.most:
            from .model import MuaptError

            raise MuaptError(f"{name} cannot be {value}. Give {self}.")


# By flag, or by command and flag where the meaning is that command's own.
RANGES = {
    "--rate": Range(1, MAX_RATE_HZ, " Hz"),
    "--force-rate": Range(1, MAX_RATE_HZ, " Hz"),
    "--force-max": Range(-1e30, 1e30),
    "--gain": Range(-1e15, 1e15),
    "decompose --from": Range(-inf, inf),  # a time before the record means its start
    "decompose --to": Range(0, inf, " s"),
    "--force-offset": Range(-1e30, 1e30),
    "export --from": Range(0, inf, " s"),
    "export --to": Range(0, inf, " s"),
    "recruitment --from": Range(0, inf, " s"),
    "recruitment --to": Range(0, inf, " s"),
    "responses --from": Range(0, inf, " s"),
    "responses --to": Range(0, inf, " s"),
    "report --from": Range(0, inf, " s"),
    "report --to": Range(0, inf, " s"),
    "check --at": Range(0, inf, " s"),
    "batch --jobs": Range(1, inf),
    "train --level": Range(1, 4),
    "train --seed": Range(0, 10**9 - 1),
    "analyze --from": Range(0, inf, " s"),
    "analyze --to": Range(0, inf, " s"),
    "analyze --window": Range(1e-4, 60, " s"),  # a window is in memory whole
    "analyze --step": Range(1e-4, 1e6, " s"),
    "analyze --spacing": Range(1e-3, 1000, " mm"),
    "analyze --turn": Range(1e-6, 1e12, " uV"),
    "responses --before": Range(0.5, inf, " ms"),
    "responses --after": Range(0.5, inf, " ms"),
    "responses --bin": Range(0.1, 100, " ms"),
    "responses --blank": Range(0, inf, " ms"),
    "responses --level": Range(0.001, 0.1),
    "simulate --seed": Range(0, 2**32 - 1),
    "simulate --duration": Range(0.5, 3600, " s"),
    "simulate --rate": Range(2000, 100_000, " Hz"),
    "simulate --channels": Range(1, 8),
    "simulate --units": Range(1, 50),
    "simulate --background": Range(0, 200),
    "simulate --cv": Range(0, 0.4),
    "simulate --endurance": Range(1, 36_000, " s"),
    "simulate --synchrony": Range(0, 50, "%"),
    "simulate --velocity": Range(2, 8, " m/s"),
    "simulate --slowing": Range(0, 50, "%"),
    "simulate --jitter": Range(0, 500, " microseconds"),
    "simulate --drift": Range(0, 1, " mm"),
    "simulate --spacing": Range(0.05, 20, " mm"),
    "simulate --noise": Range(0, 1000, " uV"),
}


def range_of(flag: str, command: str = "") -> Range:
    return RANGES.get(f"{command} {flag}") or RANGES[flag]


def require_in_range(flag: str, value: float | None, command: str = "") -> None:
    range_of(flag, command).require(flag, value)
