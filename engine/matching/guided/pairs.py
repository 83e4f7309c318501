"""LeFever and De Luca's (1982) superposition of two templates."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...model import Decomposition, Firings, Floats, Query, Samples
from ..waveforms.interpolation import cut, place_each
from .acceptance import weighted_error
from .alignment import stacked_cores
from .candidates import ask
from .detection import ScanSignal

GRID_HZ = 40_000.0  # of the second template's places; the scan aligns it finely afterwards
HOPELESS_ERROR = 1.5  # a template that fits worse alone is not the main part of the waveform
CONFIRMED_FIRINGS = 3  # a template made of fewer may itself be a superposition


def first_of_pair(signal: ScanSignal, decomposition: Decomposition, time_s: float) -> Query | None:
    """Return the query with only the first template of the best pair, if that pair is confirmed.

    The second is left for the scan to find in what remains.
    """
    settings, rate_hz = decomposition.settings, signal.rate_hz
    if not settings.max_pair_error:
        return None
    query = ask(signal, decomposition, time_s, Firings(), HOPELESS_ERROR)
    free = [
        (each, template)
        for each in query.candidates
        if each.may_fire
        and (template := decomposition.units[each.units[0]].template_at(time_s)).count
        >= CONFIRMED_FIRINGS
    ]
    if len(free) < 2:
        return None
    errors = pair_errors(
        query.waveform,
        [template.wave for _, template in free],
        [signal.core(settings, template) for _, template in free],
        [(each.members[0].time_s - query.start_s) * rate_hz for each, _ in free],
        max(round(GRID_HZ / rate_hz), 1),
    )
    costs = [
        weighted_error(error, each.prior, settings.prior_weight)
        for error, (each, _) in zip(errors.tolist(), free, strict=True)
    ]
    best = int(np.argmin(costs))
    if errors[best] >= settings.max_pair_error:
        return None
    chosen = replace(free[best][0], cost=costs[best], acceptable=False)
    return replace(query, candidates=(chosen,))


def pair_errors(
    waveform: Samples,
    waves: Sequence[Samples],
    cores: Sequence[slice],
    centres: Sequence[float],
    steps: int,
) -> Floats:
    """Return for each wave s_i, at its centre, the least |r − s_i − s_j|² / |s_i|² of any other.

    The error is taken over both shortened templates, which must overlap. s_j is tried at `steps`
    places for each sample.
    """
    bank, lengths = stacked_cores(waves, cores)
    count, _, longest = bank.shape
    fits = np.zeros((count, *waveform.shape), np.float32)
    place_each(list(zip(fits, waves, centres, strict=True)))
    starts = np.array(
        [
            round(c) - w.shape[1] // 2 + k.start
            for c, w, k in zip(centres, waves, cores, strict=True)
        ]
    )
    first, stop = starts.min() - longest, (starts + lengths).max() + longest
    half = (stop - first) // 2 + 1
    flat = (waveform - fits).reshape(-1, waveform.shape[1])
    left = cut(flat, first + half + np.arange(steps) / steps, half)
    left = left.reshape(steps, count, -1, 2 * half + 1)
    windows = sliding_window_view(left, longest, axis=3).transpose(0, 1, 3, 2, 4)
    places = np.arange(windows.shape[2])[:, None]
    cross = windows.reshape(-1, bank[0].size) @ bank.reshape(count, -1).T
    energy = np.square(bank).sum(axis=(1, 2))

    begin = (starts - first)[:, None]
    end, samples = begin + lengths[:, None], np.arange(2 * half + 1)
    own, power = (begin <= samples) & (samples < end), np.square(left).sum(axis=2)
    beyond = np.zeros((steps, count, samples.size + 1), np.float32)
    np.cumsum(power * ~own, axis=2, out=beyond[..., 1:])
    errors = beyond[..., places + lengths] - beyond[..., places]  # by (step, i, place, j)
    errors += energy - 2 * cross.reshape(errors.shape)
    errors += (power * own).sum(axis=2)[..., None, None]
    allowed = (places < end[..., None]) & (places + lengths > begin[..., None])
    allowed &= ~np.eye(count, dtype=bool)[:, None]
    return np.asarray(
        np.where(allowed, errors.min(axis=0), np.inf).min(axis=(1, 2)) / energy, float
    )
