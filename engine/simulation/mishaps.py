"""What goes wrong in a laboratory: the mishaps' names, and when and how far the needle moves."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..model import MuaptError, Times
from .scenario import Scenario

CHANGES = "gain", "slip", "jolts", "moved"  # after each of their times, potentials look different
ARTEFACTS = "stimuli", "movement", "radio", "hum"  # each of their times is a spike of no unit
MISHAPS = (*CHANGES, "grip", "clipped", "wrapped", *ARTEFACTS, "tremor", "rest")

SLIP_MM, SLIP_S = 0.12, 0.1  # about two fibres' width, in the time that a hand takes to catch it
JOLT_MM = 0.06  # each, at once
GRIP_MM = 0.12  # by which the tissue slides over the needle, from no force to the greatest
GRIP_SPEEDING = 0.1  # the share by which fibres conduct faster at the greatest force's rate


def require_possible(scenario: Scenario) -> None:
    """Raise `MuaptError` for a mishap that is unknown, or that cannot befall this scenario."""
    names = scenario.mishaps
    if unknown := [name for name in names if name not in MISHAPS]:
        raise MuaptError(f"There is no mishap {unknown[0]!r}. Choose from: {', '.join(MISHAPS)}.")
    for one, other in ("clipped", "wrapped"), ("rest", "tremor"), ("rest", "grip"):
        if one in names and other in names:
            raise MuaptError(f"The mishaps {one} and {other} exclude each other. Give one of them.")
    if "grip" in names and len({percent for _, percent in scenario.force}) < 2:
        raise MuaptError("The mishap grip needs a force that changes. Add --force trapezoid:30.")


def stream(scenario: Scenario, purpose: str) -> np.random.Generator:
    """Return random numbers for one purpose, so that one mishap leaves another as it is."""
    return np.random.default_rng([scenario.seed, 3, *purpose.encode()])


def change_times_s(scenario: Scenario) -> dict[str, Times]:
    """Return the times of the scenario's `CHANGES`: near the middle, or near each quarter."""
    times_s = {}
    for name in (name for name in CHANGES if name in scenario.mishaps):
        shares = np.array([0.25, 0.5, 0.75] if name == "jolts" else [0.5])
        shares += stream(scenario, name).uniform(-0.08, 0.08, shares.size)
        times_s[name] = scenario.duration_s * shares
    return times_s


@dataclass(frozen=True)
class NeedlePath:
    """How the mishaps move the needle among the fibres. A displacement is x + iy across them."""

    scenario: Scenario
    steps: tuple[tuple[float, float, complex], ...]  # when each begins, its seconds, and its mm
    grip_mm: complex  # at the greatest force

    @classmethod
    def of(cls, scenario: Scenario, times_s: Mapping[str, Times]) -> "NeedlePath":
        def towards(purpose: str) -> complex:
            return complex(np.exp(2j * np.pi * stream(scenario, purpose).random()))

        steps = tuple(
            (time_s, lasting_s, mm * towards(f"{name} {index}"))
            for name, lasting_s, mm in (("slip", SLIP_S, SLIP_MM), ("jolts", 1e-6, JOLT_MM))
            for index, time_s in enumerate(times_s.get(name, ()))
        )
        return cls(scenario, steps, GRIP_MM * towards("grip") * ("grip" in scenario.mishaps))

    def at(self, time_s: float) -> tuple[complex, float]:
        """Return the displacement in mm, and the factor on the fibres' conduction velocity."""
        moved_mm = sum((mm * min(max((time_s - t) / s, 0), 1) for t, s, mm in self.steps), 0j)
        if not self.grip_mm:
            return moved_mm, 1.0
        greatest = max(percent for _, percent in self.scenario.force)
        share = float(self.scenario.force_at(np.array(time_s))) / greatest
        return moved_mm + share * self.grip_mm, 1 + share * GRIP_SPEEDING
