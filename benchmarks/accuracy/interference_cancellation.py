"""How much nearer to the true MUAPs interference cancellation comes than plain averaging."""

import argparse
from dataclasses import replace
from itertools import product

import numpy as np

from muapt.engine.analysis.accuracy.comparison import compare
from muapt.engine.matching.waveforms.cancellation import average_muaps
from muapt.engine.matching.waveforms.interpolation import cut
from muapt.engine.methods import ademg
from muapt.engine.model import Channel, Decomposition, Firings, Recording, Samples, Unit
from muapt.engine.simulation import simulate

from ..support.output import table
from ..support.simulated_sets import SCENARIOS

NEEDLE = replace(SCENARIOS["clinical"], drift_mm=0)  # so that a unit has one true waveform
UNIT_COUNTS = (4, 8, 12)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seeds", nargs="+", type=int, default=[1, 2, 3])


def run(arguments: argparse.Namespace) -> None:
    measured: dict[tuple[str, int], list[tuple[float, float, float]]] = {}
    for units, seed in product(UNIT_COUNTS, arguments.seeds):
        recording, truth, alone = mixture(units, seed)
        for name, given in (("true", truth), ("ademg's", ademg.decompose(recording))):
            measured.setdefault((name, units), []).extend(errors(recording, given, truth, alone))
    rows = []
    for (name, units), each in sorted(measured.items(), key=lambda item: item[0][0] != "true"):
        plain, cancelled, estimate = np.reshape(each, (-1, 3)).T
        low, middle, high = np.percentile(plain / cancelled, (10, 50, 90))
        rows.append(
            [
                name,
                units,
                len(each),
                f"{1000 * np.median(plain):.1f}",
                f"{1000 * np.median(cancelled):.1f}",
                f"{middle:.1f} ({low:.1f} to {high:.1f})",
                f"{np.median(estimate / cancelled):.2f}",
            ]
        )
    heads = ["Firings", "Units", "MUAPs", "Plain µV", "Cancelled µV", "Gain", "Estimate / error"]
    table("Interference cancellation (published gain: 2 to 4)", heads, rows)


def mixture(units: int, seed: int) -> tuple[Recording, Decomposition, dict[int, Samples]]:
    """Return a record, its truth, and the signal that each unit alone adds to it."""
    emg_mv = simulate(replace(NEEDLE, units=0, seed=seed)).recording.read_emg()
    quiet = replace(NEEDLE, units=1, background_units=0, noise_mv=0)
    firings, alone = Firings(), {}
    for id_, peak_mv in enumerate(np.geomspace(*NEEDLE.peak_mv, units), 1):
        one = simulate(replace(quiet, seed=100 * seed + id_, peak_mv=(peak_mv, peak_mv)))
        firings, alone[id_] = firings.plus(Firings.of(one.trains[1], id_)), one.recording.read_emg()
        emg_mv += alone[id_]
    channel = Channel.from_array("EMG", "emg", "mV", NEEDLE.rate_hz, emg_mv[0])
    truth = Decomposition(units={id_: Unit(id_, ()) for id_ in alone}, firings=firings)
    return Recording("mixture", (channel,)), truth, alone


def errors(
    recording: Recording, given: Decomposition, truth: Decomposition, alone: dict[int, Samples]
) -> list[tuple[float, float, float]]:
    """Return for each MUAP the rms mV of error, plain and cancelled, and the estimate of it."""
    muaps, comparison = average_muaps(recording, given), compare(truth.firings, given.firings)
    found = []
    for pair in comparison.pairs:
        muap = muaps[pair.unit_b]
        hits_s = given.firings.time_s[
            (given.firings.unit == pair.unit_b) & (comparison.partners >= 0)
        ]
        true = cut(alone[pair.unit_a], hits_s * recording.rate_hz, muap.wave.shape[1] // 2).mean(0)
        plain, cancelled = (np.sqrt(np.square(w - true).mean()) for w in (muap.plain, muap.wave))
        found.append((float(plain), float(cancelled), float(muap.noise_mv[0])))
    return found
