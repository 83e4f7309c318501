"""The pulse detector: regions of high energy, and the highest peaks that are not masked."""

from typing import NamedTuple

import numpy as np

from ...conditioning.compression import kept_ranges
from ...model import Samples
from .signal import SignalBlock

ENERGY_WINDOW = 0.2  # of a pulse: about one phase
REGION_MARGIN = 0.25  # of a pulse: regions nearer than twice this are one
PEAK_REACH = 0.5  # of a pulse, within which the second peak lies
EXTENT_SHARE = 0.15  # of a pulse's greatest level, below which it has ended


class PulsePeak(NamedTuple):
    place: int
    channel: int
    positive: bool


class Pulse(NamedTuple):
    peaks: tuple[PulsePeak, ...]  # the highest, and the second if there is one
    start: int
    stop: int
    energy: float

    @property
    def place(self) -> int:
        return self.peaks[0].place


def level(data: Samples, pulse: int) -> Samples:
    """Return the root of the running mean square, on the channel where it is greatest."""
    width = 2 * round(ENERGY_WINDOW * pulse / 2) + 1
    total = np.zeros((len(data), data.shape[1] + width))
    total[:, width // 2 + 1 :][:, : data.shape[1]] = np.square(data)
    total = total.cumsum(axis=1)
    return np.asarray(np.sqrt((total[:, width:] - total[:, :-width]).max(axis=0) / width))


def unmasked(block: SignalBlock, where: slice) -> Samples:
    data = block.data[:, where]
    return np.where(np.abs(data) > block.mask[:, where], data, 0)


def find_regions(block: SignalBlock, threshold_sd: float) -> list[tuple[int, int]]:
    levels = level(unmasked(block, slice(None)), block.pulse)[None]
    ranges = kept_ranges(
        levels, np.full(1, threshold_sd, np.float32), round(REGION_MARGIN * block.pulse)
    )
    ranges = (ranges + block.first).clip(block.start - block.pulse, block.stop + block.pulse)
    return [(a, b) for a, b in ranges.tolist() if a < block.stop and b > block.start]


def next_pulse(block: SignalBlock, region: tuple[int, int], threshold_sd: float) -> Pulse | None:
    """Return the pulse with the region's highest peak, over all channels."""
    start, stop = (each - block.first for each in region)
    seen = unmasked(block, slice(start, stop))
    height = np.abs(seen) * (level(seen, block.pulse) > threshold_sd)
    channel, sample = divmod(int(height.argmax()), stop - start)
    if not height[channel, sample]:
        return None
    place = region[0] + sample
    data = block.data[:, block.around(place, block.pulse)]
    levels = level(data, block.pulse)
    quiet = levels < max(threshold_sd / 2, EXTENT_SHARE * levels[block.pulse])
    before, after = (
        max(int(np.append(side, True).argmax()), 1)
        for side in (quiet[block.pulse - 1 :: -1], quiet[block.pulse + 1 :])
    )
    energy = float(np.square(data[:, block.pulse - before : block.pulse + after + 1]).sum())
    highest = PulsePeak(place, channel, bool(seen[channel, sample] > 0))
    return Pulse(
        (highest, *_second_peak(block, highest)), place - before, place + after + 1, energy
    )


def _second_peak(block: SignalBlock, highest: PulsePeak) -> list[PulsePeak]:
    reach = round(PEAK_REACH * block.pulse)
    data = block.data[:, block.around(highest.place, reach)]
    size = np.abs(data)
    size[:, 1:-1] *= (size[:, 1:-1] > size[:, :-2]) & (size[:, 1:-1] >= size[:, 2:])
    size[:, [0, -1]] = 0
    size[:, reach - 2 : reach + 3] = 0  # the same peak, on whichever channel
    channel, sample = divmod(int(size.argmax()), size.shape[1])
    peak = PulsePeak(highest.place - reach + sample, channel, bool(data[channel, sample] > 0))
    return [peak] if size[channel, sample] else []
