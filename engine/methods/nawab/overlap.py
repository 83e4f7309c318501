"""Overlapping pulses: ruling an overlap out where that is cheap, and resolving the rest."""

from collections.abc import Sequence

import numpy as np

from ...matching.search.superposition import resolve
from ...model import Times
from .blocks import Block, Grid
from .detection import Pulse
from .receiver import LEAST_PRIOR, Choice, accepts, confidence, cost, match
from .settings import NawabSettings
from .tracks import Prototype, Track

LEAST_DURATION = 0.5  # of the shortest prototype's: phases at the ends may cancel
ENERGY_RANGE = (0.5, 2.0)  # of the two weakest prototypes' energy, and of the strongest ones'
COMBINATIONS = 4  # the best sums, which are tested in turn
BEAM_WIDTH = 8


def may_overlap(pulse: Pulse, prototypes: Sequence[Prototype], most: int) -> bool:
    """A sum is not much shorter than its parts, and has about their energy."""
    if min(len(prototypes), most) < 2:
        return False
    if pulse.stop - pulse.start < LEAST_DURATION * min(each.duration for each in prototypes):
        return False
    energies = sorted(each.energy for each in prototypes)
    least, greatest = ENERGY_RANGE[0] * sum(energies[:2]), ENERGY_RANGE[1] * sum(energies[-most:])
    return least < pulse.energy < greatest


def resolve_overlap(
    grid: Grid,
    block: Block,
    pulse: Pulse,
    tracks: Sequence[Track],
    prior: Times,
    settings: NawabSettings,
) -> list[Choice]:
    """Return the best sum whose every member is acceptable once the others are subtracted."""
    due = [(t, p) for t, p in zip(tracks, prior, strict=True) if t.established and p > LEAST_PRIOR]
    if not may_overlap(pulse, [track.prototype for track, _ in due], settings.overlap_pulses):
        return []
    stride, reach = grid.stride, 3 * grid.half
    data = block.data[:, block.around(pulse.place, reach)]
    origin = pulse.place - reach
    first, last = (
        (each - origin) / stride
        for each in (pulse.start - block.pulse // 2, pulse.stop + block.pulse // 2)
    )
    waves = [track.prototype.wave[:, ::stride] for track, _ in due]
    for combination in resolve(
        np.ascontiguousarray(data[:, ::stride]),
        waves,
        first,
        last,
        grid.rate_hz / stride,
        COMBINATIONS,
        width=BEAM_WIDTH,
        most=settings.overlap_pulses,
    ):
        members = [(*due[index], round(centre * stride)) for index, centre in combination]
        left = data.copy()
        for track, _, centre in members:
            left[:, centre - grid.half : centre + grid.half + 1] -= track.prototype.wave
        choices = []
        for track, p, centre in members:
            prototype = track.prototype
            own = left[:, centre - grid.half : centre + grid.half + 1] + prototype.wave
            fit = match(own, prototype)
            if accepts(fit, prototype, settings):
                sure = confidence([cost(fit.error, p, settings)], 0)
                choices.append(Choice(track, origin + centre, sure))
        within = slice(pulse.start - origin, pulse.stop - origin)
        if len(choices) == len(members) and np.square(left[:, within]).sum() < pulse.energy / 2:
            return choices
    return []
