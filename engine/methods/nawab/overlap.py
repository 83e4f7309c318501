"""Overlapping pulses: ruling an overlap out where that is cheap, and resolving the rest."""

from collections.abc import Sequence

import numpy as np

from ...matching.search.superposition import resolve
from ...model import Times
from .detection import Pulse
from .receiver import LEAST_PRIOR, Assignment, accepts, confidence, cost, match
from .settings import NawabSettings
from .signal import SignalBlock, UpsampledSignal
from .tracks import Prototype, Track

LEAST_DURATION = 0.5  # of the shortest prototype's: phases at the ends may cancel
ENERGY_RANGE = (0.5, 2.0)  # of the two weakest prototypes' energy, and of the strongest ones'
COMBINATIONS = 4  # the best sums, which are tested in turn
BEAM_WIDTH = 8


def may_overlap(pulse: Pulse, prototypes: Sequence[Prototype], most: int) -> bool:
    """Tell whether a pulse has the duration and energy of a sum of up to `most` prototypes."""
    if min(len(prototypes), most) < 2:
        return False
    if pulse.stop - pulse.start < LEAST_DURATION * min(each.duration for each in prototypes):
        return False
    energies = sorted(each.energy for each in prototypes)
    least, greatest = ENERGY_RANGE[0] * sum(energies[:2]), ENERGY_RANGE[1] * sum(energies[-most:])
    return least < pulse.energy < greatest


def resolve_overlap(
    signal: UpsampledSignal,
    block: SignalBlock,
    pulse: Pulse,
    tracks: Sequence[Track],
    prior: Times,
    settings: NawabSettings,
) -> list[Assignment]:
    """Return the best sum whose every member is acceptable once the others are subtracted."""
    due = [(t, p) for t, p in zip(tracks, prior, strict=True) if t.established and p > LEAST_PRIOR]
    if not may_overlap(pulse, [track.prototype for track, _ in due], settings.overlap_pulses):
        return []
    stride, reach = signal.stride, 3 * signal.half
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
        signal.rate_hz / stride,
        COMBINATIONS,
        width=BEAM_WIDTH,
        most=settings.overlap_pulses,
    ):
        members = [(*due[index], round(centre * stride)) for index, centre in combination]
        left = data.copy()
        for track, _, centre in members:
            left[:, centre - signal.half : centre + signal.half + 1] -= track.prototype.wave
        assignments = []
        for track, p, centre in members:
            prototype = track.prototype
            own = left[:, centre - signal.half : centre + signal.half + 1] + prototype.wave
            fit = match(own, prototype)
            if accepts(fit, prototype, settings):
                probability = confidence([cost(fit.error, p, settings)], 0)
                assignments.append(Assignment(track, origin + centre, probability))
        within = slice(pulse.start - origin, pulse.stop - origin)
        if len(assignments) == len(members) and np.square(left[:, within]).sum() < pulse.energy / 2:
            return assignments
    return []
