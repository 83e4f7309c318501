"""How alike unrelated units are, and what `muapt track` links within and between records."""

import argparse
from collections.abc import Callable
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
from scipy import signal

from muapt.engine import Session, read_recording
from muapt.engine.analysis.tracking.pairing import REACH, Pairing, pair_sessions
from muapt.engine.analysis.tracking.potentials import Potentials, mean_potentials
from muapt.engine.analysis.tracking.series import LEAST_PROBABILITY
from muapt.engine.matching.waveforms.distance import shape_distances
from muapt.engine.matching.waveforms.templates import with_trains
from muapt.engine.model import Channel, Decomposition, Firings, Recording
from muapt.engine.readers.annotations.formats import read_annotation
from muapt.engine.simulation import Scenario, simulate

from ..support.output import note, table
from ..support.processes import MUAPT, run_python
from ..support.records import CACHE, shared_files

LEAST_FIRINGS = 8  # in a part of a record, for a unit to count there
SIMULATED = Scenario(duration_s=6, rate_hz=10_000, channels=1, units=8, background_units=5)
Source = tuple[Recording, Firings]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--firings", type=Path, help="a folder of NAME.csv, to use and not decompose"
    )
    parser.add_argument("--rate", type=float, default=np.inf, help="use only the band of this rate")


def run(arguments: argparse.Namespace) -> None:
    headers = shared_files("n2001", "n2001/*.hea")
    real = [(read_recording(path), _firings(path, arguments.firings)) for path in headers]
    made = [simulate(replace(SIMULATED, seed=seed, mishaps=("slip",))) for seed in range(1, 11)]
    slipped = [(each.recording, each.firings) for each in made]

    def parts(sources: list[Source], first: float, last: float, **how: object) -> list[Potentials]:
        return [_part(*source, first, last, arguments.rate, **how) for source in sources]

    whole, early, late = parts(real, 0, 1), parts(real, 0, 0.5), parts(real, 0.5, 1)
    before, after = parts(slipped, 0, 0.4), parts(slipped, 0.6, 1)
    distances = np.concatenate(
        [shape_distances(a.waves(), b.waves(), REACH)[0].ravel() for a, b in combinations(whole, 2)]
    )
    shares = 0, 0.001, 0.01, 0.1, 0.5
    table(
        f"The distance that a share of {distances.size:,} unrelated pairs of N2001 lie within",
        ["Least", *(f"{share:.1%}" for share in shares[1:])],
        [[f"{distance:.3f}" for distance in np.quantile(distances, shares)]],
    )
    apart = list(combinations(range(len(real)), 2))
    unrelated = {
        "N2001, whole": [(whole[a], whole[b]) for a, b in apart],
        "N2001, halves": [(early[a], late[b]) for a, b in apart],
        "Simulated": list(combinations(before, 2)),
    }
    rows = []
    for name, pairs in unrelated.items():
        found = [pair_sessions(*pair) for pair in pairs if all(each.units for each in pair)]
        most = max(each.evidence_nats for each in found)
        rows.append((name, len(found), f"{most:.1f}", sum(len(_links(each)) for each in found)))
    table("Different sites", ("Records", "Pairs", "Greatest evidence, nats", "Links"), rows)
    related = {
        "N2001, halves": (early, late),
        "N2001, the second half smaller and blunter": (early, parts(real, 0.5, 1, change=_blunted)),
        "Simulated, across a slip of 0.12 mm": (before, after),
    }
    heads = "Records", "Judged one site", "Units in both", "Linked to itself", "To another"
    table("One site", heads, [(name, *_counts(*sides)) for name, sides in related.items()])


def _firings(header: Path, folder: Path | None) -> Firings:
    if folder:
        return read_annotation(folder / f"{header.stem}.csv").firings
    path = CACHE / "tracking" / f"{header.stem}.muapt"
    path.parent.mkdir(parents=True, exist_ok=True)
    note(f"decomposing {header.stem}")
    run_python(*MUAPT, "decompose", header, "--session", path)
    with Session.open(path, read_only=True) as session:
        return session.decomposition.firings


def _blunted(recording: Recording) -> Recording:
    sections = signal.butter(1, 1500, fs=recording.rate_hz, output="sos")
    values = 0.5 * signal.sosfiltfilt(sections, recording.read_emg()[0])
    return Recording("", (Channel.from_array("EMG", "emg", "mV", recording.rate_hz, values),))


def _part(
    recording: Recording,
    firings: Firings,
    first: float,
    last: float,
    slowest_hz: float,
    change: Callable[[Recording], Recording] = lambda recording: recording,
) -> Potentials:
    """Return the potentials between two shares of a record, under the whole record's numbers."""
    inside = firings.between(first * recording.duration_s, last * recording.duration_s)
    trains = {u: s for u, s in inside.times_by_unit().items() if s.size >= LEAST_FIRINGS}
    found = with_trains(Decomposition(), recording, [(train_s, 1) for train_s in trains.values()])
    potentials = mean_potentials(change(recording), found, min(slowest_hz, recording.rate_hz))
    return replace(potentials, units=tuple(trains))


def _links(pairing: Pairing) -> list[list[int]]:
    return np.argwhere(pairing.probabilities > LEAST_PROBABILITY).tolist()


def _counts(early: list[Potentials], late: list[Potentials]) -> tuple[object, ...]:
    sites, both, links = [], 0, []
    for one, other in zip(early, late, strict=True):
        if shared := len(set(one.units) & set(other.units)):
            sites.append((pairing := pair_sessions(one, other)).same_site)
            both += shared
            links += [one.units[i] == other.units[j] for i, j in _links(pairing)]
    return f"{sum(sites)} of {len(sites)}", both, sum(links), len(links) - sum(links)
