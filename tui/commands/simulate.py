"""`muapt simulate`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from typer import Context

from ... import engine
from ..core.wording import counted
from .inputs import keep_inputs
from .output import echo, echo_json, echo_table
from .parameters import AS_JSON, argument, flag, switch
from .progress import progress_bar

if TYPE_CHECKING:
    from ...engine.simulation import Simulation


def simulate(
    context: Context,
    record: Path = argument("RECORD"),
    *,
    seed: int = flag("--seed", "N", "Another seed gives another muscle.", 1),
    duration_s: float | None = flag("--duration", "S", "By default 10, or the force's last time."),
    rate_hz: float = flag("--rate", "HZ", "The sampling rate.", 20_000),
    channels: int = flag("--channels", "N", "EMG channels.", 3),
    units: int = flag("--units", "N", "Near units, which the truth lists.", 6),
    background: int = flag("--background", "N", "Distant units.", 20),
    force: str | None = flag(
        "--force",
        "PROFILE",
        "In % of maximal: 20 (default), ramp:LEVEL[,RISE], "
        "trapezoid:LEVEL[,RISE,HOLD[,FALL]], or corners as 0:0,2:30,10:30. Times are seconds.",
    ),
    force_file: Path | None = flag(
        "--force-file", "FILE", "Two columns: seconds, and % of maximal."
    ),
    intervals: str = flag(
        "--intervals", "LAW", "gaussian, or weibull (the deltoid's).", "gaussian"
    ),
    cv: float | None = flag("--cv", "RATIO", "Gaussian intervals' SD over mean; 0.15 by default."),
    endurance_s: float | None = flag(
        "--endurance", "S", "Time to exhaustion, which lengthens Weibull intervals."
    ),
    synchrony: float = flag("--synchrony", "PERCENT", "Firings that join one of unit 1's.", 0),
    velocity: float | None = flag(
        "--velocity", "M/S", "Conduction velocity; by default 3 to 5, by unit."
    ),
    slowing: float = flag("--slowing", "PERCENT", "Velocity lost to fatigue by the end.", 0),
    jitter_us: float = flag("--jitter", "US", "SD of each fibre's delay.", 15),
    drift_mm: float = flag("--drift", "MM", "How far the electrode moves.", 0),
    spacing_mm: float | None = flag(
        "--spacing", "MM", "Bipolar contacts this far apart along the fibres."
    ),
    band_hz: str | None = flag(
        "--band", "LOW,HIGH", "The electrode's filter in Hz; 20,10000 by default."
    ),
    noise_uv: float = flag("--noise", "UV", "RMS of the white noise.", 8),
    mishaps: str = flag(
        "--mishaps",
        "NAME,...",
        "What goes wrong: gain, slip, jolts, moved, grip, clipped, wrapped, stimuli, movement, "
        "radio, hum, tremor or rest.",
        "",
    ),
    second: Path | None = flag("--second", "RECORD", "Also write what a second electrode records."),
    overwrite: bool = switch("--overwrite", "Replace files that exist."),
    as_json: bool = AS_JSON,
) -> None:
    """Simulate a recording whose firings are known.

    For a RECORD named a.hea, it writes the WFDB files a.hea and a.dat, and the true firings as
    a.truth.csv, which muapt compare reads. The same options give the same files.

    To practise on such a record and be scored, use muapt train.
    """
    from ...engine import simulation
    from ...engine.simulation import Scenario, files, options

    scenario = Scenario(
        seed=seed,
        rate_hz=rate_hz,
        channels=channels,
        units=units,
        background_units=background,
        synchrony=synchrony / 100,
        velocity_mm_per_s=(1000 * velocity,) * 2 if velocity else Scenario.velocity_mm_per_s,
        slowing=slowing / 100,
        jitter_s=jitter_us / 1e6,
        drift_mm=drift_mm,
        spacing_mm=spacing_mm or 0.0,
        band_hz=Scenario.band_hz if band_hz is None else options.parse_band(band_hz, rate_hz),
        noise_mv=noise_uv / 1000,
        mishaps=tuple(mishaps.lower().replace(",", " ").split()),
    )
    scenario = options.with_force(scenario, duration_s, force, force_file)
    scenario = options.with_intervals(scenario, intervals, cv, endurance_s)
    paths = [record] if second is None else [record, second]
    keep_inputs(context, force_file)
    _require_writable(paths, overwrite)
    with progress_bar(record.name) as progress:
        if second is None:
            made = [simulation.simulate(scenario, progress=progress)]
        else:
            made = list(simulation.simulate_pair(scenario, progress=progress))
    if not all(any(train.size for train in each.trains.values()) for each in made):
        raise engine.MuaptError(
            "No unit fired in so short a contraction. Hold the force for longer."
        )
    for each, path in zip(made, paths, strict=True):
        files.write_simulation(each, path, overwrite=overwrite)
    facts = {
        "seed": seed,
        "duration_s": scenario.duration_s,
        "rate_hz": scenario.rate_hz,
        "channels": channels,
        "records": [_facts(each, path) for each, path in zip(made, paths, strict=True)],
        "shared_units": None if second is None else sorted(made[0].trains.keys() & made[1].trains),
    }
    if as_json:
        echo_json(facts)
    else:
        _echo_summary(facts)


def _require_writable(records: list[Path], overwrite: bool) -> None:
    from ...engine.exports.files import require_writable
    from ...engine.simulation.files import files_of

    taken = set()
    for file in (file for record in records for file in files_of(record)):
        if (real := os.path.realpath(file)) in taken:
            raise engine.MuaptError(
                f"{file} would serve twice. Give each record a name of its own."
            )
        taken.add(real)
        require_writable(file, overwrite=overwrite)


def _facts(made: "Simulation", record: Path) -> dict[str, Any]:
    from ...engine.simulation.files import files_of

    header, _, truth, mishaps = files_of(record)
    units = [
        {"unit": unit, "firings": train.size, "peak_mv": float(abs(made.waves[unit]).max())}
        for unit, train in made.trains.items()
    ]
    listed = str(mishaps) if made.mishaps_s else None
    return {"recording": str(header), "truth": str(truth), "mishaps": listed, "units": units}


def _echo_summary(facts: dict[str, Any]) -> None:
    channels = counted(facts["channels"], "channel")
    echo(f"{facts['duration_s']:g} s at {facts['rate_hz']:g} Hz, {channels}, seed {facts['seed']}")
    for record in facts["records"]:
        echo("")
        echo(f"Wrote {record['recording']}, and its true firings in {record['truth']}")
        if record["mishaps"]:
            echo(f"The times of its mishaps are in {record['mishaps']}")
        rows = [(u["unit"], u["firings"], f"{u['peak_mv']:.2f} mV") for u in record["units"]]
        echo_table([("unit", "firings", "peak"), *rows])
    if facts["shared_units"]:
        echo("")
        echo(f"Units that both electrodes see: {', '.join(map(str, facts['shared_units']))}")
