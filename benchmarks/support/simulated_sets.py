"""The sets of records that the project's own simulator makes.

    python -m benchmarks.support.simulated_sets SET SEED FOLDER [SECONDS]

They resemble the public generator's sets of the same names, but their figures are not comparable.
"""

import sys
from dataclasses import replace
from pathlib import Path

from muapt.engine.simulation import Scenario, simulate
from muapt.engine.simulation.files import write_simulation
from muapt.engine.simulation.mishaps import MISHAPS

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


def _contractions(count: int, every_s: float, rise_s: float, hold_s: float) -> Scenario:
    """Return a needle's record of like contractions, with rest between them."""
    corners = (
        (0.2, 0),
        (0.2 + rise_s, 25),
        (0.2 + rise_s + hold_s, 25),
        (0.2 + 2 * rise_s + hold_s, 0),
    )
    force = tuple((n * every_s + s, percent) for n in range(count) for s, percent in corners)
    return replace(_CLINICAL, duration_s=count * every_s, force=force)


_CLINICAL = replace(_NEEDLE, units=8)
CONDITIONS = {
    **{name: replace(_CLINICAL, mishaps=(name,)) for name in MISHAPS},
    "grip": replace(_contractions(3, 6, 2, 1), mishaps=("grip",)),
    "rest": replace(_CLINICAL, duration_s=30, mishaps=("rest",)),
    "breaths": _contractions(8, 4, 0.8, 0.2),
    "ballistic": _contractions(20, 1, 0.05, 0.2),
    "bursts": _contractions(10, 3, 0.05, 0.7),
    "rests": _contractions(3, 60, 0.2, 3),
    "slow": replace(_CLINICAL, rate_hz=4000),
    "short": replace(_CLINICAL, duration_s=2),
}


def write(name: str, seed: str, folder: str, duration_s: str | None = None) -> None:
    scenario = replace((SCENARIOS | CONDITIONS)[name], seed=int(seed))
    if duration_s:
        stretch = float(duration_s) / scenario.duration_s
        force = tuple((time_s * stretch, percent) for time_s, percent in scenario.force)
        scenario = replace(scenario, duration_s=float(duration_s), force=force)
    write_simulation(simulate(scenario), Path(folder, f"{name}-{seed}.hea"), overwrite=True)


if __name__ == "__main__":
    write(*sys.argv[1:])
