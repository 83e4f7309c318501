"""Each unit's MUAP from the unfiltered signal, with the other units' interference cancelled.

This is the averaging of McGill, Cummins and Dorfman (1985). It serves any method's firings.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...model import Decomposition, Floats, Indices, Progress, Recording, Samples, no_progress

HALF_S = 0.0128  # L/2
BASELINE_SEGMENTS = 100  # taken at random, so that their average would be flat but for noise
BLOCK_SAMPLES = 1 << 17  # are read at a time
BATCH = 256  # firings whose windows are held at a time


@dataclass(frozen=True, eq=False)
class Muap:
    """Waves are mV by (channel, sample), of odd length, with the firing time in the middle."""

    wave: Samples  # with interference cancelled
    plain: Samples  # the simple average
    count: int  # of the firings averaged
    noise_mv: Samples  # by channel: the rms noise that is left in `wave`
    plain_noise_mv: Samples  # and that in `plain`


def average_muaps(
    recording: Recording, decomposition: Decomposition, progress: Progress = no_progress
) -> dict[int, Muap]:
    """Return the MUAP of each unit that fires within the record, by id.

    The noise is the rms of an average of flat baseline, scaled to the unit's number of firings.
    """
    if not (trains := firing_samples(recording, decomposition)):
        return {}
    half = max(round(HALF_S * recording.rate_hz), 1)
    chance = np.sort(np.random.default_rng(0).integers(recording.samples, size=BASELINE_SEGMENTS))
    triggers = [*trains.values(), chance]
    plain = simple_averages(recording, triggers, half, progress)
    cancelled = plain.copy()
    for index, own in enumerate(triggers):
        for other, places in enumerate(trains.values()):
            if other != index:
                cancelled[index] -= interference(own, places, plain[other])
    noise_mv, plain_noise_mv = (
        np.sqrt(np.square(each[-1]).mean(axis=1) * BASELINE_SEGMENTS) for each in (cancelled, plain)
    )
    return {
        id_: Muap(
            cancelled[index].astype(np.float32),
            plain[index].astype(np.float32),
            places.size,
            (noise_mv / math.sqrt(places.size)).astype(np.float32),
            (plain_noise_mv / math.sqrt(places.size)).astype(np.float32),
        )
        for index, (id_, places) in enumerate(trains.items())
    }


def firing_samples(recording: Recording, decomposition: Decomposition) -> dict[int, Indices]:
    """Return the samples at which each unit fires, for the units that do within the record."""
    trains = {}
    for id_ in decomposition.units:
        places = np.rint(decomposition.train(id_) * recording.rate_hz).astype(np.intp)
        if (inside := places[(places >= 0) & (places < recording.samples)]).size:
            trains[id_] = inside
    return trains


def simple_averages(
    recording: Recording, triggers: list[Indices], half: int, progress: Progress = no_progress
) -> Floats:
    """Return the means around rising samples (equation 6), by (list, channel, sample).

    The record's own mean is taken off: each overlap would otherwise subtract an offset once more.
    """
    sums = np.zeros((len(triggers), len(recording.emg_channels), 2 * half + 1))
    total_mv = np.zeros((len(recording.emg_channels), 1))
    for start in range(0, recording.samples, BLOCK_SAMPLES):
        progress(start / recording.samples, "averaging MUAPs")
        stop = min(start + BLOCK_SAMPLES, recording.samples)
        signal = recording.read_emg(start - half, stop + half)
        total_mv += signal[:, half:-half].sum(axis=1, keepdims=True, dtype=float)
        windows = np.lib.stride_tricks.sliding_window_view(signal, 2 * half + 1, axis=1)
        for summed, places in zip(sums, triggers, strict=True):
            here = places[slice(*np.searchsorted(places, (start, stop)))] - start
            for first in range(0, here.size, BATCH):
                summed += windows[:, here[first : first + BATCH]].sum(axis=1, dtype=float)
    counts = np.array([places.size for places in triggers])
    return np.asarray(sums / counts[:, None, None] - total_mv / recording.samples)


def interference(own: Indices, others: Indices, wave: Floats) -> Floats:
    """Return what a wave at the samples `others` adds to an average around `own` (equation 7)."""
    reach = wave.shape[1] - 1
    counts = np.zeros(2 * reach + 1)  # of each offset at which the two windows overlap
    firsts, lasts = np.searchsorted(others, (own - reach, own + reach + 1))
    for step in range(int((lasts - firsts).max())):
        near = firsts + step < lasts
        offsets = others[firsts[near] + step] - own[near]
        counts += np.bincount(offsets + reach, minlength=counts.size)
    return np.stack([np.convolve(counts / own.size, channel, "valid") for channel in wave])
