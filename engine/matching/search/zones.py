"""Dividing the units of an array into zones, each of which is searched on its own channels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...model import Indices
from .shape import Shape

ZONE_CHANNELS = 16  # that the units at home in one zone may cover
SPARE_CHANNELS = 4  # or, if that is more, so many beyond those of its first unit
RELATED = 0.5  # the cosine of two units' sizes by channel, from which they are sought together


@dataclass(frozen=True, eq=False)
class Zone:
    """Each unit is at home in one zone, where those that it overlaps much are sought with it."""

    units: Indices  # those at home first
    homes: int
    channels: Indices


def find_zones(shapes: Sequence[Shape]) -> list[Zone]:
    """Return zones from the shapes alone, since the layout of the electrodes is not known."""
    sizes = np.sqrt(np.stack([np.square(shape.waves).sum(axis=(0, 2)) for shape in shapes]))
    sizes /= np.linalg.norm(sizes, axis=1, keepdims=True) + 1e-20
    used, related = sizes > 0, sizes @ sizes.T
    free, zones = np.ones(len(shapes), bool), []
    for first in np.argsort(sizes.argmax(axis=1), kind="stable").tolist():
        if not free[first]:
            continue
        home, covered = np.zeros_like(free), used[first]
        most = max(ZONE_CHANNELS, covered.sum() + SPARE_CHANNELS)
        for unit in np.argsort(-related[first], kind="stable").tolist():
            if free[unit] and (covered | used[unit]).sum() <= most:
                home[unit], covered = True, covered | used[unit]
        free &= ~home
        guests = ~home & (related[home].max(axis=0) > RELATED)
        units = np.concatenate([np.flatnonzero(home), np.flatnonzero(guests)])
        channels = np.flatnonzero(used[units].any(axis=0))
        zones.append(Zone(units, int(home.sum()), channels if channels.size else np.arange(1)))
    return zones
