"""A recording without the stretches that the operator has excluded."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..model import Channel, Decomposition, Firings, Indices, Recording, Samples, Stretches
from ..model.stretches import outside


def blanked(recording: Recording, excluded_s: Stretches) -> Recording:
    """Return the recording with its EMG missing in these stretches. All times stay."""
    if not excluded_s:
        return recording
    ranges = _in_samples(excluded_s, recording.rate_hz)

    def read(channel: Channel, start: int, stop: int) -> Samples:
        values = channel.read(start, stop)
        for first, last in (ranges - start).clip(0).tolist():
            values[first:last] = np.nan
        return values

    channels = tuple(
        replace(each, _source=partial(read, each)) if each.kind == "emg" else each
        for each in recording.channels
    )
    return replace(recording, channels=channels, excluded_s=excluded_s)


def spliced(recording: Recording, decomposition: Decomposition) -> tuple[Recording, Decomposition]:
    """Return the EMG with the excluded stretches cut out, and the firings on that shorter clock.

    It serves averages of the signal. The intervals across its joins mean nothing.
    """
    kept_s = outside(decomposition.excluded_s, 0, recording.duration_s)
    if not decomposition.excluded_s or not kept_s:
        return recording, decomposition
    firsts, lasts = _in_samples(kept_s, recording.rate_hz).T
    ends = np.cumsum(lasts - firsts)
    shifts = lasts - ends

    def read(channel: Channel, start: int, stop: int) -> Samples:
        bounds = np.column_stack([firsts - shifts, ends]).clip(start, stop) + shifts[:, None]
        return np.concatenate([channel.read(a, b) for a, b in bounds.tolist()])

    channels = tuple(
        replace(each, samples=int(ends[-1]), _source=partial(read, each), pauses=())
        for each in recording.emg_channels
    )
    old = decomposition.firings
    part = np.searchsorted([start_s for start_s, _ in kept_s], old.time_s, "right") - 1
    firings = Firings.of(old.time_s - shifts[part.clip(0)] / recording.rate_hz, old.unit)
    return (
        replace(recording, channels=channels),
        replace(decomposition, firings=firings, excluded_s=()),
    )


def _in_samples(stretches: Stretches, rate_hz: float) -> Indices:
    return np.asarray(np.rint(np.array(stretches) * rate_hz).astype(np.int64))
