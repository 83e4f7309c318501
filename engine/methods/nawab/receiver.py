"""The MAP receiver: which train a pulse belongs to, and whether it fits well enough."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...matching.guided.acceptance import compare, weighted_error
from ...model import Match, Samples, Times
from .detection import Pulse
from .settings import NawabSettings
from .signal import SignalBlock
from .tracks import Prototype, Track

SLACK = np.arange(-2, 3)  # samples, by which noise moves a peak
LEAST_PRIOR = 1e-4  # so that a train that is not due can still be chosen on its shape
NOISE_ALLOWANCE = 1.5  # times the noise's energy, which XN² may have beyond its own limit
MOST_SHAPE_ERROR = 2.0  # times that limit, however noisy the pulse
COST_SCALE = 0.05  # a train that costs this much more is e times less likely
UNKNOWN_COST = 0.55  # stands for a train that has no track


class Assignment(NamedTuple):
    track: Track
    place: int
    confidence: float


def priors(hazards_hz: Sequence[float]) -> Times:
    """Return each train's hazard over the sum of all hazards (equation 6)."""
    return np.asarray(np.maximum(np.array(hazards_hz) / (sum(hazards_hz) or 1), LEAST_PRIOR))


def cost(error: float, prior: float, settings: NawabSettings) -> float:
    """Return a train's cost, error - 2σ² ln(prior), of which the least wins (equation 3)."""
    return weighted_error(error, prior, 2 * settings.noise_variance)


def align(
    block: SignalBlock, pulse: Pulse, prototypes: Sequence[Prototype]
) -> list[tuple[int, float]]:
    """Return each prototype's best place and its normalised error there.

    Each of the pulse's two peaks is tried on the prototype's peak of that polarity and channel.
    """
    peaks = np.stack([each.peaks for each in prototypes])
    tried = [peak.place - peaks[:, int(peak.positive), peak.channel] for peak in pulse.peaks]
    places = (np.stack(tried, axis=1)[:, :, None] + SLACK).reshape(len(prototypes), -1)
    half = prototypes[0].half
    near = block.data[:, block.around(pulse.place, 2 * half + block.pulse)]
    starts = places - pulse.place + half + block.pulse
    windows = np.lib.stride_tricks.sliding_window_view(near, 2 * half + 1, axis=1)
    shorts = np.stack([each.short for each in prototypes])
    cross = np.einsum("cknl,kcl->kn", windows[:, starts], shorts)
    total = np.append(0, np.square(near).sum(axis=0).cumsum(dtype=float))
    first, last, energy = np.array([(p.core.start, p.core.stop, p.energy) for p in prototypes]).T
    own = total[starts + last.astype(int)[:, None]] - total[starts + first.astype(int)[:, None]]
    errors = (own - 2 * cross) / energy[:, None] + 1
    best = np.arange(len(prototypes)), errors.argmin(axis=1)
    return list(zip(places[best].tolist(), errors[best].tolist(), strict=True))


def match(waveform: Samples, prototype: Prototype) -> Match:
    return compare(waveform[:, prototype.core], prototype.wave[:, prototype.core])


def accepts(fit: Match, prototype: Prototype, settings: NawabSettings) -> bool:
    """Tell whether |A − 1| and XN are within their limits. That of XN grows with the norm."""
    xn = fit.shape_error * math.sqrt(prototype.energy)
    limit = settings.max_shape_error * math.sqrt(prototype.energy)
    noise = math.sqrt(NOISE_ALLOWANCE * prototype.duration * len(prototype.wave))
    most = min(math.hypot(limit, noise), MOST_SHAPE_ERROR * limit)
    return abs(fit.gain - 1) < settings.max_gain_error and xn < most


def confidence(costs: Sequence[float], chosen: int) -> float:
    """Return the softmax of -cost / `COST_SCALE`, among these trains and an unknown one."""
    weights = np.exp((min(*costs, UNKNOWN_COST) - np.append(costs, UNKNOWN_COST)) / COST_SCALE)
    return float(weights[chosen] / weights.sum())


def classify(
    block: SignalBlock, pulse: Pulse, tracks: Sequence[Track], prior: Times, settings: NawabSettings
) -> Assignment | None:
    """Return the train of least cost, unless the pulse strays too far from its prototype."""
    if not tracks:
        return None
    aligned = align(block, pulse, [track.prototype for track in tracks])
    costs = [cost(error, p, settings) for (_, error), p in zip(aligned, prior, strict=True)]
    best = int(np.argmin(costs))
    track, place = tracks[best], aligned[best][0]
    fit = match(block.data[:, block.around(place, track.prototype.half)], track.prototype)
    if min(track.neighbours_s(place)) < track.refractory_s:
        return None
    if not accepts(fit, track.prototype, settings):
        return None
    return Assignment(track, place, confidence(costs, best))
