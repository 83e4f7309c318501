"""A unit's potentials as they occur in the signal, and how its template changes."""

import numpy as np

from ...matching.waveforms.cutting import read_residuals, read_waveforms
from ...matching.waveforms.interpolation import REACH, centred, cut, place
from ...model import Decomposition, Firings, Recording, Samples, Times, Unit

OVERLAP_S = 0.003  # two sharpened potentials this near each other distort one another


def read_potentials(
    recording: Recording,
    decomposition: Decomposition,
    unit: int,
    times_s: Times,
    half: int,
    *,
    alone: bool = False,
) -> Samples:
    """Return the filtered mV around some of a unit's firings, by (firing, channel, sample).

    The middle sample lies at the firing time. With `alone`, every other firing's template is
    subtracted.
    """
    if not alone:
        return read_waveforms(recording, decomposition.settings.band, times_s, half)
    waves, reach = read_residuals(recording, decomposition, times_s, half), half + REACH + 1
    for wave, time_s in zip(waves, times_s.tolist(), strict=True):
        # The template is added back as it was subtracted, so that interpolation errors cancel.
        own = np.zeros((len(wave), 2 * reach + 1), np.float32)
        centre = reach + time_s * recording.rate_hz % 1
        place(own, decomposition.units[unit].template_at(time_s).wave, centre)
        wave += cut(own, centre, half)[0]
    return waves


def overlapping_units(firings: Firings, unit: int, times_s: Times) -> list[tuple[int, ...]]:
    """Return, for each time, the other units whose potentials are superposed on this unit's."""
    firsts, lasts = np.searchsorted(firings.time_s, (times_s - OVERLAP_S, times_s + OVERLAP_S))
    return [
        tuple(sorted(set(firings.unit[first:last].tolist()) - {unit}))
        for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True)
    ]


def template_waves(unit: Unit) -> Samples:
    """Return a unit's templates at one length, by (template, channel, sample)."""
    half = max(template.half for template in unit.templates)
    return np.stack([centred(template.wave, half) for template in unit.templates])


def template_change(unit: Unit) -> tuple[Times, Times]:
    """Return each template's peak-to-peak mV, and ‖template - first‖ / ‖first‖."""
    waves = template_waves(unit).astype(float)
    distance = np.sqrt(np.square(waves - waves[0]).sum(axis=(1, 2)))
    return np.ptp(waves, axis=2).max(axis=1), distance / (np.linalg.norm(waves[0]) or 1.0)


def evenly_chosen(times_s: Times, most: int) -> Times:
    """Return up to `most` firings from all along a train."""
    places = np.linspace(0, times_s.size - 1, min(most, times_s.size))
    return times_s.take(places.round().astype(np.intp))


def unfiltered_potential(recording: Recording, times_s: Times, half: int) -> Samples:
    """Return the median of the recorded mV around firings, by (channel, sample), less its offset.

    Other units overlap only some of the firings, so they hardly move a median.
    """
    reach, waves = half + REACH + 1, []
    for centre in (times_s * recording.rate_hz).tolist():
        start = int(centre) - reach
        piece = recording.read_emg(start, start + 2 * reach + 1)
        waves.append(cut(piece - np.median(piece, axis=1, keepdims=True), centre - start, half)[0])
    wave = np.median(waves, axis=0)
    return np.asarray(wave - wave[:, [0, -1]].mean(axis=1, keepdims=True), np.float32)
