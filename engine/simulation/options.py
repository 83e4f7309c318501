"""The options of `muapt simulate`, in the operator's units, checked and made a scenario."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..model import MuaptError
from ..ranges import Range, range_of
from .force import force_profile, read_force
from .scenario import Scenario

MAX_SAMPLES = 100_000_000  # samples of all channels; the record is made in memory


def with_force(
    scenario: Scenario, duration_s: float | None, profile: str | None, file: Path | None
) -> Scenario:
    """Return the scenario with its force and its duration, which by default is the force's."""
    force = scenario.force
    if profile is not None and file is not None:
        raise MuaptError("--force and --force-file both give the force. Use one of them.")
    if profile is not None:
        force = force_profile(profile, duration_s or scenario.duration_s)
    elif file is not None:
        force = read_force(file)
    if duration_s is None:
        duration_s = force[-1][0] if len(force) > 1 else scenario.duration_s
        range_of("--duration", "simulate").require("The force's last time", duration_s)
    if (values := duration_s * scenario.rate_hz * (scenario.channels + 1)) > MAX_SAMPLES:
        raise MuaptError(
            f"The record would hold {values:,.0f} samples, and {MAX_SAMPLES:,} is the most. "
            "Lower --duration, --rate or --channels."
        )
    scenario = replace(scenario, duration_s=duration_s, force=force)
    # Thresholds follow the greatest force, so only the record's own part may count.
    times_s = np.array([0, *(t for t, _ in force if 0 < t < duration_s), duration_s], float)
    percents = scenario.force_at(times_s)
    if not percents.any():
        raise MuaptError("The force is 0 throughout, so no unit would fire. Raise it.")
    return replace(scenario, force=tuple(zip(times_s.tolist(), percents.tolist(), strict=True)))


def with_intervals(
    scenario: Scenario, law: str, cv: float | None, endurance_s: float | None
) -> Scenario:
    if law == "weibull":
        if cv is not None:
            raise MuaptError("The Weibull law sets its own spread. Leave out --cv.")
        return replace(scenario, intervals="weibull", endurance_s=endurance_s or np.inf)
    if law != "gaussian":
        raise MuaptError(f"--intervals {law!r} is unknown. Use gaussian or weibull.")
    if endurance_s is not None:
        raise MuaptError("--endurance belongs to the Weibull law. Add --intervals weibull.")
    return scenario if cv is None else replace(scenario, interval_cv=cv)


def parse_band(text: str, rate_hz: float) -> tuple[float, float]:
    try:
        low_hz, high_hz = map(float, text.split(","))
    except ValueError:
        raise MuaptError(
            f"--band {text!r} is not two frequencies. Write it as --band 20,10000."
        ) from None
    Range(1, min(5000, rate_hz / 4), " Hz").require("The low end of --band", low_hz)
    Range(max(200, 2 * low_hz), 50_000, " Hz").require("The high end of --band", high_hz)
    return low_hz, high_hz
