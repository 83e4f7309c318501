"""The report's measures, against the simulator's true waveforms and firings."""

import argparse
from collections import defaultdict
from dataclasses import replace

import numpy as np

from muapt.engine.analysis.accuracy.comparison import compare
from muapt.engine.analysis.muap.measures import RHYTHM, SHAPE, Absent
from muapt.engine.analysis.muap.report import measure_site
from muapt.engine.analysis.muap.size_and_complexity import (
    HALF_S,
    measure_shape,
    upsampled,
)
from muapt.engine.methods import decompose
from muapt.engine.model import Decomposition, Firings, Template, Unit
from muapt.engine.simulation import Simulation, simulate

from ..support.output import note, table
from ..support.simulated_sets import SCENARIOS

RELATIVE = ("amplitude_uv", "duration_ms", "rise_rate_v_per_s", "firing_rate_hz")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--set", default="clinical", choices=SCENARIOS)
    parser.add_argument("--seeds", type=int, default=3)


def true_firings(simulation: Simulation, share: float = 1.0) -> Decomposition:
    """Return the truth as a decomposition, with a random share of its firings."""
    random, firings = np.random.default_rng(0), Firings()
    for unit, train in simulation.trains.items():
        firings = firings.plus(Firings.of(train[random.random(train.size) < share], unit))
    units = {id_: Unit(id_, (Template(0, wave),)) for id_, wave in simulation.waves.items()}
    return Decomposition(units=units, firings=firings)


def errors(simulation: Simulation, found: Decomposition) -> dict[str, list[float | None]]:
    """Return each paired unit's error by measure: in % if `RELATIVE`, and None if it is absent."""
    rate_hz, result = simulation.recording.rate_hz, defaultdict(list)
    reports = {each.unit.id: each for each in measure_site(simulation.recording, found).units}
    for pair in compare(simulation.firings, found.firings).pairs:
        report, train = reports[pair.unit_b], simulation.trains[pair.unit_a]
        wave, intervals_s = simulation.waves[pair.unit_a][report.channel or 0], np.diff(train)
        padded = np.pad(wave, round(HALF_S * rate_hz) - wave.size // 2)
        truth = measure_shape(*upsampled(padded, rate_hz, blurred=False), 0).values | {
            "firing_rate_hz": 1 / intervals_s.mean(),
            "interval_cv_percent": 100 * intervals_s.std(ddof=1) / intervals_s.mean(),
            "identified_percent": 100 * pair.hits / train.size,
        }
        for key, true in truth.items():
            value = report.values[key]
            if isinstance(value, Absent) or isinstance(true, Absent):
                result[key].append(None)
            else:
                result[key].append(100 * (value / true - 1) if key in RELATIVE else value - true)
    return result


def run(arguments: argparse.Namespace) -> None:
    cases = {
        "True firings": true_firings,
        "Half of them": lambda simulation: true_firings(simulation, 0.5),
        "`auto`": lambda simulation: decompose(simulation.recording),
    }
    found: dict[tuple[str, str], list[float | None]] = defaultdict(list)
    for seed in range(1, arguments.seeds + 1):
        note(f"{arguments.set}-{seed}")
        simulation = simulate(replace(SCENARIOS[arguments.set], seed=seed))
        for case, firings_of in cases.items():
            for key, each in errors(simulation, firings_of(simulation)).items():
                found[case, key] += each
    rows = [
        [
            m.label + (", %" if m.key in RELATIVE else ", points" if m.unit else ""),
            *(_summary(found[case, m.key]) for case in cases),
        ]
        for m in (*SHAPE, *RHYTHM)
    ]
    title = "Median error / 90th percentile of its size (units measured)"
    table(title, ["Measure", *cases], rows)


def _summary(each: list[float | None]) -> str:
    known = [error for error in each if error is not None]
    sizes = f"{np.median(known):+z.1f} / {np.percentile(np.abs(known), 90):.1f}" if known else "-"
    return f"{sizes} ({len(known)} of {len(each)})"
