"""What a decomposition explains of the signal, and what it leaves."""

from collections import defaultdict

import numpy as np

from ...conditioning.filters import read_filtered
from ...model import Decomposition, Recording, Samples
from .interpolation import by_sample, place, place_each

MAX_TEMPLATE_HALF_S = 0.025  # no template reaches further from its firing
PLACED_TOGETHER = 6  # firings of one template, from which it is quicker to shift it for all at once


def reconstruct(
    recording: Recording,
    decomposition: Decomposition,
    start: int,
    stop: int,
    channels: list[int] | slice = slice(None),
) -> Samples:
    """Return the sum of the templates at their firings, by (channel, sample)."""
    rate_hz = recording.rate_hz
    fit = np.zeros((len(recording.emg_channels), stop - start), np.float32)[channels]
    near = decomposition.firings.between(
        start / rate_hz - MAX_TEMPLATE_HALF_S, stop / rate_hz + MAX_TEMPLATE_HALF_S
    )
    if len(near) >= PLACED_TOGETHER * len(decomposition.units):
        fit = by_sample(fit)
    by_template = defaultdict(list)
    for time_s, unit in zip(near.time_s.tolist(), near.unit.tolist(), strict=True):
        template = decomposition.units[unit].template_at(time_s)
        wave = template.wave[channels]
        by_template[unit, template.from_s].append((fit, wave, time_s * rate_hz - start))
    common = [each for each in by_template.values() if len(each) >= PLACED_TOGETHER]
    for placements in common:
        place(fit, placements[0][1], [centre for *_, centre in placements])
    rare = (each for each in by_template.values() if len(each) < PLACED_TOGETHER)
    place_each([each for placements in rare for each in placements])
    return np.ascontiguousarray(fit)


def read_residual(
    recording: Recording, decomposition: Decomposition, start: int, stop: int
) -> Samples:
    signal = read_filtered(recording, decomposition.settings.band, start, stop)
    return signal - reconstruct(recording, decomposition, start, stop)
