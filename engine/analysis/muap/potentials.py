"""A unit's potentials as they occur in the signal, and how its template changes."""

import numpy as np

from ...conditioning.filters import band_kernel, convolve
from ...matching.waveforms.interpolation import REACH, centred, cut, place
from ...matching.waveforms.residual import reconstruct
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
    subtracted. Only the samples around these firings are read.
    """
    waves = np.zeros((times_s.size, len(recording.emg_channels), 2 * half + 1), np.float32)
    if not times_s.size:
        return waves
    kernel = band_kernel(decomposition.settings.band, recording.rate_hz)
    reach, lead = half + REACH + 1, kernel.size // 2
    centres = times_s * recording.rate_hz
    starts = (np.floor(centres).astype(int) - reach).tolist()
    raw = [recording.read_emg(start - lead, start + 2 * reach + 1 + lead) for start in starts]
    for index, piece in enumerate(convolve(np.stack(raw), kernel)):
        start = starts[index]
        if alone:
            piece -= reconstruct(recording, decomposition, start, start + piece.shape[1])
            own = decomposition.units[unit].template_at(times_s[index])
            place(piece, own.wave, centres[index] - start)
        waves[index] = cut(piece, centres[index] - start, half)[0]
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
    """Return each template's peak-to-peak mV, and its distance from the first over that's norm."""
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
