"""How sharp, distinct and steady each unit of a short decomposition is."""

from dataclasses import dataclass

import numpy as np

from ..analysis.accuracy.estimate import estimate
from ..analysis.muap.potentials import read_potentials, unfiltered_potential
from ..analysis.muap.separation import separation_matrix
from ..analysis.muap.size_and_complexity import HALF_S, upsampled, without_baseline
from ..model import Decomposition, Recording, Samples, Times

CORE_S = 0.001  # on each side of the firing time: the spike, without its slow tails
MIN_FIRINGS = 6  # three in each half of the train


@dataclass(frozen=True)
class UnitCheck:
    id: int
    firings: int
    peak_to_peak_mv: float  # as recorded, on the channel where it is largest
    peak_to_noise: float  # in the decomposition's band
    rise_time_s: float
    separation: float | None  # from the most similar unit; None if it is alone
    variation: float  # of the shape from firing to firing, beyond the noise, over its size
    drift: float  # of the shape from the first half of the train to the second, likewise
    estimated_accuracy: float


def check_units(
    recording: Recording, found: Decomposition, noise_mv: Samples
) -> tuple[UnitCheck, ...]:
    ids = [id_ for id_ in found.units if found.train(id_).size >= MIN_FIRINGS]
    nearest: dict[int, float] = {}
    if len(ids) > 1:
        separation = separation_matrix(recording, found)
        matrix = np.where(np.eye(len(separation.units)), np.inf, separation.matrix)
        nearest = dict(zip(separation.units, matrix.min(axis=1).tolist(), strict=True))
    qualities = estimate(found).units
    return tuple(
        _check_unit(recording, found, id_, noise_mv, nearest.get(id_), qualities[id_].accuracy)
        for id_ in ids
    )


def _check_unit(
    recording: Recording,
    found: Decomposition,
    id_: int,
    noise_mv: Samples,
    nearest: float | None,
    accuracy: float | None,
) -> UnitCheck:
    train_s, rate_hz = found.train(id_), recording.rate_hz
    recorded = unfiltered_potential(recording, train_s, round(HALF_S * rate_hz))
    largest = recorded[np.ptp(recorded, axis=1).argmax()]
    wave, fine_hz = upsampled(without_baseline(largest, rate_hz), rate_hz, blurred=False)
    half = max(round(CORE_S * rate_hz), 2)
    spikes = read_potentials(recording, found, id_, train_s, half, alone=True)
    spikes = spikes[:, noise_mv > 0] / noise_mv[noise_mv > 0, None]
    return UnitCheck(
        id_,
        train_s.size,
        float(np.ptp(wave)),
        float(np.abs(spikes.mean(axis=0)).max()),
        rise_time_s(wave, fine_hz),
        nearest,
        *variation_and_drift(spikes),
        accuracy or 0.0,
    )


def rise_time_s(wave: Times, rate_hz: float) -> float:
    """Return the time from peak to peak along the steepest edge."""
    slope = np.diff(wave)
    steepest = int(np.abs(slope).argmax())
    against = np.flatnonzero(slope * slope[steepest] <= 0)
    first = against[against < steepest].max(initial=-1) + 1
    return float(against[against > steepest].min(initial=slope.size) - first) / rate_hz


def variation_and_drift(spikes: Samples) -> tuple[float, float]:
    """Return the variation and the drift of spikes by (firing, ...), given in noise deviations.

    With s = |xᵢ₊₁ − xᵢ|² / 2 over d samples, and the train cut into an early and a late half:
    variation² = (median s − d) / |mean x|²
    drift² = (|mean late − mean early|² − mean s × (1/n_early + 1/n_late)) / |mean x|²
    """
    rows = spikes.reshape(len(spikes), -1).astype(float)
    early, late = np.array_split(rows, 2)
    energy = float(np.square(rows.mean(axis=0)).sum()) or 1.0
    scatters = np.square(np.diff(rows, axis=0)).sum(axis=1) / 2
    change = np.square(late.mean(axis=0) - early.mean(axis=0)).sum()
    by_chance = scatters.mean() * (1 / len(early) + 1 / len(late))
    beyond = np.array([np.median(scatters) - rows.shape[1], change - by_chance])
    variation, drift = np.sqrt(beyond.clip(0) / energy).tolist()
    return variation, drift
