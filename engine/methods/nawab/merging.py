"""Merging the tracks of one unit, and leaving out the tracks that are no unit."""

from itertools import combinations

import numpy as np

from ...model import Samples
from ...trains.intervals import fit_rhythm
from ...trains.lags import repeating_lag_s
from .tracks import Detection, Prototype, Track, advanced

COMPARED_PULSES = 60  # the last of the shorter track, so that a long record costs no more
CLASH_SHARE = 0.15  # of them, which may lie too near the other track's: two units give over 0.5
PROVEN_PULSES = 8  # that interleave without a clash, after which shapes may differ more,
PROVEN_FACTOR = 2.5  # by this much
LEAST_PULSES = 10  # of a unit
LEAST_EVIDENCE = 0.45  # nats for each pulse, that a train is regular and not random
PROMISING_EVIDENCE = LEAST_EVIDENCE / 2  # is enough while its gaps have yet to be filled


def distance(a: Samples, b: Samples) -> tuple[int, float]:
    """Return how much later `a` fits `b` best, and their error over their mean energy."""
    size = 2 * a.shape[1]
    cross = np.fft.irfft((np.fft.rfft(a, size).conj() * np.fft.rfft(b, size)).sum(axis=0))
    best = int(cross.argmax())
    energy = float(np.vdot(a, a) + np.vdot(b, b)) / 2
    return (best + size // 2) % size - size // 2, 2 - 2 * float(cross[best]) / energy


def merge_tracks(tracks: list[Track], merge_error: float) -> list[Track]:
    """Return the tracks, with those joined that look alike and whose pulses make one train."""
    kept = sorted(tracks, key=len, reverse=True)
    for long, short in combinations([track for track in kept if len(track) > 1], 2):
        if long not in kept or short not in kept:
            continue
        place = short.detections[-1].place
        lag, error = distance(long.wave_near(place), short.wave_near(place))
        if error > PROVEN_FACTOR * merge_error:
            continue
        last = short.detections[-COMPARED_PULSES:]
        gaps_s = np.array([long.neighbours_s(each.place + lag) for each in last])
        if (gaps_s.min(axis=1) < long.refractory_s).mean() > CLASH_SHARE:
            continue
        interleaved = (gaps_s.max(axis=1) < 10 * long.refractory_s).sum()
        if error < merge_error or interleaved >= PROVEN_PULSES:
            _absorb(long, short, lag)
            kept.remove(short)
    return kept


def _absorb(track: Track, other: Track, lag: int) -> None:
    if other.detections[0].place > track.detections[-1].place:
        track.prototype = Prototype(advanced(other.prototype.wave, lag))
    history = {place: advanced(wave, lag) for place, wave in other.history} | dict(track.history)
    track.history = sorted(history.items(), key=lambda kept: kept[0])
    for place, confidence in other.detections:
        if min(track.neighbours_s(place + lag)) >= track.refractory_s:
            track.add(Detection(place + lag, confidence))


def unit_tracks(tracks: list[Track], least_evidence: float = LEAST_EVIDENCE) -> list[Track]:
    """Return the regular tracks. Of those locked in time, the one with most energy is kept."""
    kept: list[Track] = []
    for track in sorted(tracks, key=lambda each: -len(each) * each.prototype.energy):
        times_s = track.times_s
        if len(track) < LEAST_PULSES or fit_rhythm(times_s).evidence < least_evidence * len(track):
            continue
        if all(repeating_lag_s(times_s, other.times_s) is None for other in kept):
            kept.append(track)
    return sorted(kept, key=lambda each: -each.prototype.energy)
