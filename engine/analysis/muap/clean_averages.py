"""Each unit's MUAP as the report measures it: without the baseline, and without the other units."""

import math
from dataclasses import dataclass

import numpy as np

from ...matching.waveforms.cancellation import (
    BASELINE_SEGMENTS,
    firing_samples,
    interference,
    simple_averages,
)
from ...model import Decomposition, Floats, Indices, Progress, Recording, no_progress, part_of
from .size_and_complexity import HALF_S, without_baseline

PASSES = 2  # one leaves each MUAP too small, since the others' plain averages hold a little of it
NOISE_AVERAGES = 5  # their median counts, so that one pop of the needle does not set the noise
NEAR_S = 0.05  # their times lie this near a firing: a rest, or a moving needle, is in no MUAP


@dataclass(frozen=True, eq=False)
class CleanAverage:
    wave_mv: Floats  # by (channel, sample), with the firing time in the middle
    count: int  # of the firings averaged
    noise_mv: Floats  # by channel: the rms noise that is left in the wave


def clean_averages(
    recording: Recording, decomposition: Decomposition, progress: Progress = no_progress
) -> dict[int, CleanAverage]:
    """Return the average of each unit that fires within the record, by id.

    A wave loses its baseline before it is subtracted from the others, or a wandering baseline
    would leave a step at each of its ends. Averages at random times, treated alike, give the noise.
    """
    if not (trains := firing_samples(recording, decomposition)):
        return {}
    rate_hz, triggers = recording.rate_hz, list(trains.values())
    everyone = [*triggers, *_random_samples(recording, np.concatenate(triggers))]
    half = max(round(HALF_S * rate_hz), 1)
    plain = simple_averages(recording, everyone, half, part_of(progress, 0.0, 0.4))
    waves = without_baseline(plain, rate_hz)

    def cleaned(index: int) -> Floats:
        others = (
            interference(everyone[index], places, waves[other])
            for other, places in enumerate(triggers)
            if other != index
        )
        return without_baseline(plain[index] - sum(others), rate_hz)

    steps = [*range(len(triggers))] * (PASSES - 1) + [*range(len(everyone))]
    for done, index in enumerate(steps):
        progress(0.4 + 0.6 * done / len(steps), "cancelling interference")
        waves[index] = cleaned(index)
    power = np.median(np.square(waves[len(triggers) :]).mean(axis=2), axis=0)
    noise_mv = np.sqrt(power * BASELINE_SEGMENTS)
    return {
        id_: CleanAverage(waves[index], places.size, noise_mv / math.sqrt(places.size))
        for index, (id_, places) in enumerate(trains.items())
    }


def _random_samples(recording: Recording, firings: Indices) -> list[Indices]:
    """Return the rising samples of each average of noise, which are the same at every call."""
    random, shape = np.random.default_rng(0), (NOISE_AVERAGES, BASELINE_SEGMENTS)
    near = round(NEAR_S * recording.rate_hz)
    drawn = random.choice(np.sort(firings), shape)
    bounds = np.maximum(drawn - near, 0), np.minimum(drawn + near, recording.samples - 1)
    return list(np.sort(random.integers(*bounds, endpoint=True)))
