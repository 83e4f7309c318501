"""Making the kernels' bank of a zone, for one block after another."""

from collections.abc import Sequence

import numpy as np

from ...model import Samples
from ..waveforms.interpolation import REACH
from .kernels.bank import MAX_MODES, PARTS, SHIFT_SD, Bank, fill_parts, lay_out
from .kernels.correlation import STEPS, overlaps, supports_of
from .kernels.loops import PADDING, padded
from .shape import Shape, per_delay
from .zones import Zone


class BankMaker:
    """Holds what stays the same through time: the units' modes and variances."""

    def __init__(self, zone: Zone, shapes: Sequence[Shape], owners: Sequence[int]) -> None:
        self.zone, own = zone, [shapes[unit] for unit in zone.units.tolist()]
        self._owner = np.array(owners, np.int64)[zone.units]
        self._extent = np.array([shape.support for shape in own], np.int64)
        self._counts = np.array([1 + len(shape.modes) for shape in own], np.int64)
        self.stride = int(np.diff(self._extent).max()) * zone.channels.size + PADDING
        size = (zone.channels.size, own[0].waves.shape[2])
        self._modes = np.zeros((len(own), MAX_MODES - 1, *size), np.float32)
        self._variances = padded(len(own), 2, self.stride)
        for unit, shape in enumerate(own):
            modes, misfit = shape.modes[:, zone.channels], shape.misfit[zone.channels]
            self._modes[unit, : len(modes)] = modes
            first, last = shape.support
            for kind, values in enumerate((misfit, misfit + np.square(modes).sum(axis=0))):
                lay_out(values, first, last, self._variances[unit, kind], 0)

    def bank(self, every_wave: Samples, reach: int, refractory: int) -> Bank:
        """Return the bank for all units' waves. `reach` is the longest window, in samples."""
        zone = self.zone
        waves = every_wave[np.ix_(zone.units, zone.channels)]
        shifts = per_delay(waves) * np.float32(SHIFT_SD)
        source = np.concatenate([waves[:, None], shifts[:, None], self._modes], axis=1)
        parts = padded(len(waves), STEPS, PARTS, self.stride)
        scratch = padded(self.stride + (2 * REACH + 1) * zone.channels.size)
        fill_parts(np.ascontiguousarray(source), self._extent, self._counts, parts, scratch)
        return Bank(
            zone.units,
            zone.channels,
            zone.homes,
            waves,
            supports_of(waves),
            self._extent,
            parts,
            self._variances,
            self._counts,
            np.square(waves).sum(axis=(1, 2)),
            overlaps(waves, reach, refractory, self._owner),
            self._owner,
        )
