"""The rules that stand in for the operator."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from ...matching.guided.acceptance import REGIONS
from ...matching.guided.alignment import Aligner
from ...matching.guided.candidates import SHORTEST_INTERVAL_S
from ...matching.guided.detection import ScanSignal
from ...matching.guided.pairs import CONFIRMED_FIRINGS
from ...matching.guided.template_updates import first_template
from ...matching.waveforms.interpolation import centred
from ...model import Decomposition, Firings, MarkKind, Marks, Query, Template, Times, Unit
from ...trains.intervals import fit_rhythm, intervals_around

NEW_UNIT_THRESHOLDS = 1.2  # a lower peak would often fall below the threshold, or be noise
NEW_UNIT_CONFIDENCE = 0.5  # nothing yet confirms a first firing
TRIAL_S = 0.35  # a new unit is given up if it stays silent for this long
SILENCE_S = 3.0  # and any other that has too few firings for a train
FEWEST_FIRINGS = 10
SHORTEST_PERIODS = 0.55  # a shorter interval is more often a false firing than a doublet
MOST_COINCIDENT = 0.05  # of the shorter train: two trains of one unit do not fire together


def answer(signal: ScanSignal, found: Decomposition, query: Query, id_: int) -> Decomposition:
    """Make a new unit of a waveform that is high and lies on no firing, and skip any other."""
    settings, reach_s = found.settings, signal.lobe_s(found.settings)
    height_sd = signal.in_sd(settings, query.waveform)[:, query.waveform.shape[1] // 2].max()
    remnant = len(found.firings.between(query.time_s - reach_s, query.time_s + reach_s))
    if remnant or height_sd < NEW_UNIT_THRESHOLDS * settings.threshold_sd:
        return replace(found, marks=found.marks.plus(Marks.of(query.time_s, MarkKind.SKIPPED)))
    time_s, template = first_template(signal, found, query)
    firing = Firings.of(time_s, id_, NEW_UNIT_CONFIDENCE, updated_template=True)
    return replace(found.with_unit(Unit(id_, (template,))), firings=found.firings.plus(firing))


def is_abandoned(train_s: Times, now_s: float) -> bool:
    """Tell whether a unit was a superposition or noise, because it has not fired on."""
    allowed_silence_s = TRIAL_S if train_s.size < CONFIRMED_FIRINGS else SILENCE_S
    return bool(train_s.size < FEWEST_FIRINGS and now_s - train_s[-1] > allowed_silence_s)


def find_duplicate_units(signal: ScanSignal, found: Decomposition) -> tuple[int, int, float] | None:
    """Return two units that are one, the older first, and what to add to the younger's times."""
    trains = {id_: found.train(id_) for id_ in found.units}
    active = [id_ for id_, train_s in trains.items() if train_s.size >= CONFIRMED_FIRINGS]
    for older, younger in combinations(active, 2):
        one, other = trains[older], trains[younger]
        coincident = (np.abs(one[:, None] - other) < 2 * SHORTEST_INTERVAL_S).sum()
        if coincident <= MOST_COINCIDENT * min(one.size, other.size):
            templates = (found.units[id_].templates[-1] for id_ in (older, younger))
            if (lag_s := _matching_lag_s(signal, found, *templates)) is not None:
                return older, younger, lag_s
    return None


def is_train(train_s: Times) -> bool:
    """Tell whether the firings are enough, and more regular than chance."""
    return train_s.size >= FEWEST_FIRINGS and fit_rhythm(train_s).evidence > 0


def in_rhythm(train: Firings) -> Firings:
    """Return the train without the less likely of any two firings that follow too closely."""
    rhythm = fit_rhythm(train.time_s)
    while True:
        times_s = train.time_s
        short = np.flatnonzero(np.diff(times_s) < SHORTEST_PERIODS * rhythm.period_s(times_s[1:]))
        if not short.size:
            return train
        short = short[np.diff(short, prepend=-2) > 1]  # of a run of them, one at a time
        nats = rhythm.expectation(times_s, *intervals_around(times_s, times_s))
        nats += np.log(np.maximum(train.confidence, 1e-6))
        train = train[np.delete(np.arange(len(train)), short + (nats[short + 1] < nats[short]))]


def _matching_lag_s(
    signal: ScanSignal, found: Decomposition, template: Template, other: Template
) -> float | None:
    """Return the lag at which the scan would accept `other` as `template`, or None."""
    half = 3 * template.half
    waveform = centred(other.wave, half)
    peak = int(signal.in_sd(found.settings, waveform).max(axis=0).argmax())
    core = signal.core(found.settings, template)
    centre, match = Aligner(waveform, signal.rate_hz).align(template.wave, core, peak)
    accepted = REGIONS[found.settings.acceptance].accepts(match)
    return (centre - half) / signal.rate_hz if accepted else None
