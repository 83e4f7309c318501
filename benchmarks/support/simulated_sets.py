"""The sets of records that the project's own simulator makes.

    python -m benchmarks.support.simulated_sets SET SEED FOLDER [SECONDS]

They resemble the public generator's sets of the same names, but their figures are not comparable.
"""

import sys
from dataclasses import replace
from pathlib import Path

from muapt.engine.simulation import Scenario, simulate
from muapt.engine.simulation.files import write_simulation

_NEEDLE = Scenario(rate_hz=10_000, channels=1, peak_mv=(0.15, 1), band_hz=(8, 4500), drift_mm=0.01)
_QUADRIFILAR = Scenario(rate_hz=50_000, channels=3, peak_mv=(0.15, 1), band_hz=(1000, 10_000))
SCENARIOS = {
    "eight": replace(
        _QUADRIFILAR,
        duration_s=8,
        units=8,
        force=((0, 0), (2, 30), (6, 30), (8, 0)),
        noise_mv=0.06,
        background_units=0,
        jitter_s=0,
    ),
    "clinical": replace(_NEEDLE, units=12),
    "crowded": replace(_NEEDLE, units=20),
    "ramp": Scenario(
        duration_s=20,
        channels=2,
        units=14,
        peak_mv=(0.15, 1),
        force=((0, 0), (5, 30), (15, 30), (20, 0)),
        doublet_share=0.005,
        drift_mm=0.03,
        band_hz=(100, 8000),
    ),
    "drift": replace(
        _QUADRIFILAR,
        duration_s=65,
        units=18,
        force=((0, 0), (5, 50), (6.5, 50), (10, 20), (60, 20), (65, 0)),
        drift_mm=0.08,
    ),
}


def write(name: str, seed: str, folder: str, duration_s: str | None = None) -> None:
    scenario = replace(SCENARIOS[name], seed=int(seed))
    if duration_s:
        stretch = float(duration_s) / scenario.duration_s
        force = tuple((time_s * stretch, percent) for time_s, percent in scenario.force)
        scenario = replace(scenario, duration_s=float(duration_s), force=force)
    write_simulation(simulate(scenario), Path(folder, f"{name}-{seed}.hea"), overwrite=True)


if __name__ == "__main__":
    write(*sys.argv[1:])
