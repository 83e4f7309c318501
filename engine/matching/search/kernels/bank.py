"""The templates of one zone of channels, laid out for the kernels.

A flat wave holds its samples in order and, within each sample, its channels. It begins at the
first sample of its extent, and zeros follow it.
"""

from typing import NamedTuple

from ....model import Indices, Samples
from ...waveforms.interpolation import REACH
from .compiled import kernel
from .correlation import STEP_TAPS, STEPS
from .lanes import LANES, each, first_of, load, load_one, store
from .references import by_reference

MAX_MODES = 6  # of variation, a multiple of 3; the first is always a shift in time
SHIFT_SD = 0.3  # samples: the prior of that shift, around the grid point
PARTS = 1 + MAX_MODES  # the wave, and then its modes
MISFIT, SPREAD = range(2)  # the variance that the modes do not explain, and all of it


@by_reference
class Bank(NamedTuple):
    """Units and channels are counted within the zone. The noise has a variance of about 1."""

    ids: Indices  # each unit's index among all units
    channels: Indices  # and each channel's
    homes: int  # the first units are at home here; the others lie at the zone's edge
    waves: Samples  # (unit, channel, sample)
    support: Indices  # (unit, channel, 2): see `supports_of`
    extent: Indices  # (unit, 2): its first sample on any channel, and one past its last
    parts: Samples  # (unit, grid step, part, flat wave)
    variances: Samples  # (unit, MISFIT or SPREAD, flat wave)
    modes: Indices  # how many each unit has
    energy: Samples
    overlap: Samples  # see `overlaps`
    owner: Indices  # templates with one number here are shapes of one motor unit


@kernel
def part_place(parts: Samples, unit: int, step: int, part: int) -> int:
    """Return where in `Bank.parts` a flat wave begins."""
    return int(((unit * STEPS + step) * PARTS + part) * parts.shape[3])


@kernel
def lay_out(values: Samples, first: int, last: int, target: Samples, at: int) -> None:
    """Write samples from first to last of (channel, sample) as a flat wave."""
    channels = values.shape[0]
    for channel in range(channels):
        for i in range(last - first):
            target[at + i * channels + channel] = values[channel, first + i]


@kernel
def fill_parts(
    source: Samples, extent: Indices, modes: Indices, parts: Samples, scratch: Samples
) -> None:
    """Fill `Bank.parts` from (unit, part, channel, sample), delaying each by each grid step."""
    channels = source.shape[2]
    for unit in range(source.shape[0]):
        first, last = extent[unit, 0], extent[unit, 1]
        size = (last - first) * channels
        for part in range(1 + modes[unit]):
            for i in range(0, size + (2 * REACH + 1) * channels, LANES):
                store(scratch, i, each(0))
            lay_out(source[unit, part], first, last, scratch, REACH * channels)
            for step in range(STEPS):
                to = part_place(parts, unit, step, part)
                for i in range(0, size, LANES):
                    even = odd = each(0)
                    for tap in range(0, 2 * REACH, 2):
                        place, weight = i + (2 * REACH - 1 - tap) * channels, 2 * REACH * step + tap
                        even += load_one(STEP_TAPS, weight) * load(scratch, place)
                        odd += load_one(STEP_TAPS, weight + 1) * load(scratch, place - channels)
                    store(parts, to + i, first_of(each(0.5) * (even + odd), size - i))
