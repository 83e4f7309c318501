"""The size of the signal and of the residual all through a record, in short bins."""

from dataclasses import dataclass

import numpy as np

from ...conditioning.filters import read_filtered
from ...matching.waveforms.residual import MAX_TEMPLATE_HALF_S, reconstruct
from ...model import Decomposition, Edit, Progress, Recording, Samples, Times, no_progress

BIN_S = 0.002
MAX_BINS = 200_000  # a longer record gets wider bins, which bounds the memory
BLOCK_BINS = 1000  # are read at a time


@dataclass(frozen=True, eq=False)
class SignalOverview:
    decomposition: Decomposition
    bin_s: float
    peak_mv: Samples  # by (channel, bin); the last row is the residual's, over all channels

    def peaks_mv(self, edges_s: Times) -> Samples:
        """Return each row's greatest size from every edge to the next."""
        bins = np.floor(edges_s / self.bin_s).astype(int).clip(0, self.peak_mv.shape[1] - 1)
        return np.maximum.reduceat(self.peak_mv[:, : bins[-1] + 1], bins[:-1], axis=1)


def measure_overview(
    recording: Recording,
    decomposition: Decomposition,
    earlier: SignalOverview | None = None,
    progress: Progress = no_progress,
) -> SignalOverview:
    """Return the peak of each filtered channel, and of the residual, in every bin.

    Given an earlier overview of the recording, only places whose firings have changed are read.
    """
    size = max(round(BIN_S * recording.rate_hz), -(-recording.samples // MAX_BINS))
    bins, bin_s = -(-recording.samples // size), size / recording.rate_hz
    peak_mv = np.zeros((len(recording.emg_channels) + 1, bins), np.float32)
    firsts = list(range(0, bins, BLOCK_BINS))
    if earlier and (changed_s := _changed_s(earlier.decomposition, decomposition)) is not None:
        peak_mv[:] = earlier.peak_mv
        reached_s = np.append(changed_s - MAX_TEMPLATE_HALF_S, changed_s + MAX_TEMPLATE_HALF_S)
        blocks = set((reached_s / bin_s // BLOCK_BINS).tolist())
        firsts = [first for first in firsts if first // BLOCK_BINS in blocks]
    for done, first in enumerate(firsts):
        progress(done / len(firsts), "surveying the record")
        last = min(first + BLOCK_BINS, bins)
        signal = read_filtered(recording, decomposition.settings.band, first * size, last * size)
        residual = signal - reconstruct(recording, decomposition, first * size, last * size)
        rows = np.vstack([np.abs(signal), np.abs(residual).max(axis=0)])
        peak_mv[:, first:last] = rows.reshape(len(rows), -1, size).max(axis=2)
    return SignalOverview(decomposition, bin_s, peak_mv)


def _changed_s(before: Decomposition, after: Decomposition) -> Times | None:
    """Return the times of the firings that differ, or None if templates or the band do too."""
    edit = Edit.between(before, after)
    units = [*edit.removed.units.values(), *edit.added.units.values()]
    if before.settings.band != after.settings.band or any(unit.templates for unit in units):
        return None
    return np.append(edit.removed.firings.time_s, edit.added.firings.time_s)
