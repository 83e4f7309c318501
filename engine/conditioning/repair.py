"""A recording with its wrap-around undone, its crackles removed and its clipped peaks filled in."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..model import Channel, Floats, Indices, Recording, Samples
from .faults import BLOCK_SAMPLES, Fault, find_faults
from .noise import excerpts
from .prediction import LEAST_ORDER, fit_predictor, pulled, solve_at

SUSPECT_STEP = 0.35  # of the range: a step this large may be a wrap, or a steep potential's
LONGEST_DAMAGE_S = 0.02  # for which a potential stays beyond the range
TURNS = np.arange(-2, 3)  # how many ranges a sample may be off
MEMORY_S = 0.0012  # of the linear prediction that fills in clipped samples
CRACKLE_SPAN = 7  # samples


@dataclass(frozen=True, eq=False)
class Repaired:
    recording: Recording
    recorded: Recording  # the same channels, as they were
    faults: tuple[Fault, ...]  # those that were repaired, with their channels as recorded

    def outward(self, start: int, stop: int) -> Samples | None:
        """Return by (channel, sample) ±1 where it is clipped, or None if no channel ever clips."""
        if not (faults := [fault for fault in self.faults if fault.kind == "clipped"]):
            return None
        signs = np.zeros((len(self.recorded.channels), stop - start), np.float32)
        for fault in faults:
            values = fault.channel.read(start, stop)
            row = signs[self.recorded.channels.index(fault.channel), max(-start, 0) :]
            row[: values.size] = _outward(values, fault.levels)
        return signs


def repair(recording: Recording) -> Repaired:
    """Return the recording's EMG repaired. Samples are still read lazily."""
    emg = replace(recording, channels=recording.emg_channels)
    faults = [
        fault for fault in find_faults(emg) if fault.kind in ("clipped", "wrapped", "crackles")
    ]
    by_channel = {fault.channel: fault for fault in faults[::-1]}  # what clips does not wrap
    channels = list(emg.channels)
    for channel, fault in by_channel.items():
        if fault.kind == "wrapped":
            read = partial(_unwrapped, channel, *_wraps(channel, float(np.ptp(fault.levels))))
        elif fault.kind == "crackles":
            read = partial(_without_crackles, channel)
        else:
            read = partial(_declipped, channel, fault.levels, _predictor(emg, fault))
        channels[channels.index(channel)] = replace(channel, _source=read)
    return Repaired(replace(emg, channels=tuple(channels)), emg, tuple(by_channel.values()))


def _wraps(channel: Channel, span: float) -> tuple[Indices, Floats]:
    """Return the samples that wrapped around a range of this size, and what to add to each."""
    suspects = []
    for start in range(0, channel.samples, BLOCK_SAMPLES):
        steps = np.abs(np.diff(channel.read(start, start + BLOCK_SAMPLES + 1)))
        suspects.append(start + np.flatnonzero(steps > SUSPECT_STEP * span))
    jumps = np.concatenate(suspects)
    apart = np.flatnonzero(np.diff(jumps) > LONGEST_DAMAGE_S * channel.rate_hz)
    places: list[Indices] = [np.zeros(0, int)]
    offsets = [np.zeros(0)]
    for group in np.split(jumps, apart + 1) if jumps.size else ():
        first = max(int(group[0]) - 3, 0)
        turns = _smoothest_turns(np.nan_to_num(channel.read(first, int(group[-1]) + 5)) / span)
        places.append(first + np.flatnonzero(turns))
        offsets.append(turns[turns != 0] * span)
    return np.concatenate(places), np.concatenate(offsets)


def _smoothest_turns(values: Samples) -> Floats:
    """Return whole numbers, 0 at both ends, whose sum with the values bends least (Viterbi).

    The cost is the sum of squared second differences, and a state is the last two numbers.
    """
    bend = TURNS[:, None, None] - 2 * TURNS[:, None] + TURNS
    zero = TURNS.size // 2
    cost = np.full((TURNS.size, TURNS.size), np.inf)
    cost[zero, zero], choices = 0, []
    for second in np.diff(values, 2).tolist():
        total = cost[:, :, None] + (second + bend) ** 2
        choices.append(total.argmin(axis=0))
        cost = total.min(axis=0)
    path = [zero, zero]
    for choice in reversed(choices):
        path.append(choice[path[-1], path[-2]])
    return np.asarray(TURNS[path[::-1]][: values.size], float)


def _unwrapped(
    channel: Channel, places: Indices, offsets: Floats, start: int, stop: int
) -> Samples:
    values, inside = channel.read(start, stop), slice(*np.searchsorted(places, (start, stop)))
    values[places[inside] - start] += offsets[inside]
    return values


def _without_crackles(channel: Channel, start: int, stop: int) -> Samples:
    """Return the running median of `CRACKLE_SPAN` samples, which no lone sample can move."""
    first, half = max(start - CRACKLE_SPAN, 0), CRACKLE_SPAN // 2
    values = np.pad(channel.read(first, stop + CRACKLE_SPAN), half, mode="edge")
    medians: Samples = np.sort(sliding_window_view(values, CRACKLE_SPAN))[:, half]
    return medians[start - first : stop - first]


def _predictor(recording: Recording, fault: Fault) -> Floats:
    """Return the filter that leaves the error of linear prediction, fitted where nothing clips."""
    parts = (fault.channel.read(*excerpt).astype(float) for excerpt in excerpts(recording))
    known = (np.where(np.isin(values, fault.levels), np.nan, values) for values in parts)
    return fit_predictor(known, max(round(MEMORY_S * recording.rate_hz), LEAST_ORDER))


def _outward(values: Samples, limits: Sequence[float]) -> Floats:
    """Return 1 at an upper limit, -1 at a lower one, and 0 elsewhere."""
    middle = np.mean(limits) if len(limits) > 1 else 0
    return np.where(np.isin(values, limits), np.sign(values - middle), 0.0)


def _declipped(
    channel: Channel, limits: Sequence[float], predictor: Floats, start: int, stop: int
) -> Samples:
    """Return samples, with the clipped ones set to what is best predicted beyond the limit."""
    margin = round(LONGEST_DAMAGE_S * channel.rate_hz)
    first = max(start - margin, 0)
    values = channel.read(first, stop + margin)
    outward = _outward(values, limits)
    if (lost := np.flatnonzero(outward)).size:
        lags, known = (
            np.correlate(predictor, predictor, "full"),
            np.nan_to_num(values).astype(float),
        )
        change = solve_at(lags, lost, -pulled(known, lags)[lost])
        values[lost] += np.maximum(change * outward[lost], 0) * outward[lost]
    return values[start - first : stop - first]
