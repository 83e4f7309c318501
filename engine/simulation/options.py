"""The options of `muapt simulate`, in the operator's units, checked and made a scenario."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..model import MuaptError
from .force import force_profile, read_force
from .scenario import Scenario

MAX_SAMPLES = 100_000_000  # samples of all channels; the record is made in memory
# By field: the flag, the least, the most, and the unit.
_LIMITS = {
    "seed": ("--seed", 0, 2**32 - 1, ""),
    "duration_s": ("--duration", 0.5, 3600, " s"),
    "rate_hz": ("--rate", 2000, 100_000, " Hz"),
    "channels": ("--channels", 1, 8, ""),
    "units": ("--units", 1, 50, ""),
    "background_units": ("--background", 0, 200, ""),
    "interval_cv": ("--cv", 0, 0.4, ""),
    "endurance_s": ("--endurance", 1, 36_000, " s"),
    "synchrony_percent": ("--synchrony", 0, 50, "%"),
    "velocity_m_per_s": ("--velocity", 2, 8, " m/s"),
    "slowing_percent": ("--slowing", 0, 50, "%"),
    "jitter_us": ("--jitter", 0, 500, " microseconds"),
    "drift_mm": ("--drift", 0, 1, " mm"),
    "spacing_mm": ("--spacing", 0.05, 20, " mm"),
    "noise_uv": ("--noise", 0, 1000, " uV"),
}


@dataclass(frozen=True)
class SimulationOptions:
    """None stands for the default, which may depend on another option."""

    seed: int
    duration_s: float | None
    rate_hz: float
    channels: int
    units: int
    background_units: int
    force: str | None
    force_file: Path | None
    intervals: str
    interval_cv: float | None
    endurance_s: float | None
    synchrony_percent: float
    velocity_m_per_s: float | None
    slowing_percent: float
    jitter_us: float
    drift_mm: float
    spacing_mm: float | None
    band_hz: str | None
    noise_uv: float

    def scenario(self) -> Scenario:
        for field, (flag, least, most, unit) in _LIMITS.items():
            _require_within(getattr(self, field), flag, least, most, unit)
        scenario = Scenario(
            seed=self.seed,
            rate_hz=self.rate_hz,
            channels=self.channels,
            units=self.units,
            background_units=self.background_units,
            synchrony=self.synchrony_percent / 100,
            slowing=self.slowing_percent / 100,
            jitter_s=self.jitter_us / 1e6,
            drift_mm=self.drift_mm,
            spacing_mm=self.spacing_mm or 0.0,
            band_hz=self._band(),
            noise_mv=self.noise_uv / 1000,
        )
        if self.velocity_m_per_s is not None:
            mm_per_s = 1000 * self.velocity_m_per_s
            scenario = replace(scenario, velocity_mm_per_s=(mm_per_s, mm_per_s))
        scenario = self._with_intervals(self._with_force(scenario))
        if (values := scenario.duration_s * self.rate_hz * (self.channels + 1)) > MAX_SAMPLES:
            raise MuaptError(
                f"The record would hold {values:,.0f} samples, and {MAX_SAMPLES:,} is the most. "
                "Lower --duration, --rate or --channels."
            )
        return scenario

    def _with_force(self, scenario: Scenario) -> Scenario:
        duration_s, force = self.duration_s or scenario.duration_s, scenario.force
        if self.force is not None and self.force_file is not None:
            raise MuaptError("--force and --force-file both give the force. Use one of them.")
        if self.force is not None:
            force = force_profile(self.force, duration_s)
        elif self.force_file is not None:
            force = read_force(self.force_file)
        if self.duration_s is None and len(force) > 1:
            duration_s = force[-1][0]
            _require_within(duration_s, "The force's last time", *_LIMITS["duration_s"][1:])
        scenario = replace(scenario, duration_s=duration_s, force=force)
        # Thresholds follow the greatest force, so only the record's own part may count.
        times_s = np.array([0, *(t for t, _ in force if 0 < t < duration_s), duration_s], float)
        percents = scenario.force_at(times_s)
        if not percents.any():
            raise MuaptError("The force is 0 throughout, so no unit would fire. Raise it.")
        return replace(scenario, force=tuple(zip(times_s.tolist(), percents.tolist(), strict=True)))

    def _with_intervals(self, scenario: Scenario) -> Scenario:
        if self.intervals == "weibull":
            if self.interval_cv is not None:
                raise MuaptError("The Weibull law sets its own spread. Leave out --cv.")
            return replace(scenario, intervals="weibull", endurance_s=self.endurance_s or np.inf)
        if self.intervals != "gaussian":
            raise MuaptError(f"--intervals {self.intervals!r} is unknown. Use gaussian or weibull.")
        if self.endurance_s is not None:
            raise MuaptError("--endurance belongs to the Weibull law. Add --intervals weibull.")
        if self.interval_cv is None:
            return scenario
        return replace(scenario, interval_cv=self.interval_cv)

    def _band(self) -> tuple[float, float]:
        if self.band_hz is None:
            return Scenario.band_hz
        try:
            low_hz, high_hz = map(float, self.band_hz.split(","))
        except ValueError:
            raise MuaptError(
                f"--band {self.band_hz!r} is not two frequencies. Write it as --band 20,10000."
            ) from None
        _require_within(low_hz, "The low end of --band", 1, min(5000, self.rate_hz / 4), " Hz")
        _require_within(high_hz, "The high end of --band", max(200, 2 * low_hz), 50_000, " Hz")
        return low_hz, high_hz


def _require_within(value: float | None, name: str, least: float, most: float, unit: str) -> None:
    if value is not None and not least <= value <= most:
        raise MuaptError(f"{name} cannot be {value}. Give from {least:.10g} to {most:.10g}{unit}.")
