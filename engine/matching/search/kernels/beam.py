"""A beam search for the sum of templates that best explains a short window.

It needs no signal. `gain[k, g]` is what template k gains alone at grid point g, less its penalty,
and each pair of members loses its entry in `overlap`. A hypothesis is a row of members, each of
them `k << GRID_BITS | g`.
"""

from typing import NamedTuple

import numpy as np

from ....model import Floats, Indices, Samples
from .compiled import add_scaled, copy, kernel
from .correlation import STEPS

GRID_BITS = 12
GRID_MASK = (1 << GRID_BITS) - 1
MAX_MEMBERS = 9
LEVELS = np.float32(2**18)  # a gain is rounded to this many, to share an integer with its place
PEAK_WIDTH = 2 * STEPS  # grid points on each side of the best time that the second best avoids
ALIGNING_ROUNDS = 4


class Beam(NamedTuple):
    """One generation of hypotheses, best first, and the scratch space to breed the next."""

    members: Indices
    scores: Floats
    parents: Indices
    child: Indices
    gains: Samples


def new_beam(width: int) -> Beam:
    members = np.zeros((width, MAX_MEMBERS), np.int32)
    gains = np.zeros(GRID_MASK + 1, np.float32)
    return Beam(members, np.zeros(width), members.copy(), members[0].copy(), gains)


@kernel
def _worth(gain: Samples, overlap: Samples, members: Indices, which: int, at: int) -> float:
    """Return what a member would add to the others at a grid point."""
    unit = members[which] >> GRID_BITS
    lag = overlap.shape[2] // 2 + at
    total = gain[unit, at]
    for other in range(members.size):
        if other != which:
            code = members[other]
            total -= overlap[code >> GRID_BITS, unit, lag - (code & GRID_MASK)]
    return float(total)


@kernel
def score(gain: Samples, overlap: Samples, members: Indices) -> float:
    total = 0.0
    for i in range(members.size):
        total += _worth(gain, overlap, members[: i + 1], i, members[i] & GRID_MASK)
    return total


@kernel
def realign(gain: Samples, overlap: Samples, members: Indices, points: int) -> None:
    """Move each member uphill in turn, until none moves."""
    settled = 0
    for turn in range(ALIGNING_ROUNDS * members.size):
        which = turn % members.size
        start = at = members[which] & GRID_MASK
        best = _worth(gain, overlap, members, which, at)
        for step in (1, -1):
            while 0 <= at + step < points:
                trial = _worth(gain, overlap, members, which, at + step)
                if trial <= best:
                    break
                best, at = trial, at + step
            if at != start:
                break
        members[which] += at - start
        settled = settled + 1 if at == start else 1
        if settled == members.size:
            return


@kernel
def peak(values: Samples, scale: np.float32) -> int:
    """Return the place of the greatest value. An integer maximum vectorises; argmax does not."""
    best = np.int32(-(2**31))
    for i in range(values.size):
        level = np.int32(min(max(values[i] * scale, -LEVELS), LEVELS))
        best = max(best, np.int32(np.int32(level << np.int32(GRID_BITS)) | np.int32(i)))
    return int(best & GRID_MASK)


@kernel
def fingerprint(members: Indices) -> int:
    """Return a number that tells hypotheses apart, whatever the order of their members."""
    total = 0
    for code in members:
        mixed = (np.int64(code) + 1) * 2654435761 & 0xFFFFFFF
        total += int(mixed * (mixed ^ mixed >> 13))
    return total


@kernel
def _offer(beam: Beam, count: int, width: int, child: Indices, worth: float) -> int:
    """Put a hypothesis in its place, unless it is there already. Return the new count."""
    if count == width and worth <= beam.scores[count - 1]:
        return count
    place = 0
    for i in range(count):
        near = abs(beam.scores[i] - worth) <= 1e-4 * abs(worth) + 1e-3
        if near and fingerprint(beam.members[i, : child.size]) == fingerprint(child):
            return count
        if beam.scores[i] >= worth:
            place = i + 1
    count = min(count + 1, width)
    for i in range(count - 1, place, -1):
        beam.scores[i] = beam.scores[i - 1]
        copy(beam.members[i], beam.members[i - 1])
    beam.scores[place] = worth
    copy(beam.members[place, : child.size], child)
    return count


@kernel
def grow(
    gain: Samples,
    overlap: Samples,
    points: int,
    energy: float,
    beam: Beam,
    parents: int,
    size: int,
    width: int,
) -> int:
    """Replace the first `parents` hypotheses, of `size` members, by their `width` best children.

    A child adds one of the two best times of any template, even at a loss, because potentials can
    cancel. `energy` is the window's, which bounds every gain. Return the number of children.
    """
    for i in range(parents):
        copy(beam.parents[i], beam.members[i])
    scale = np.float32(LEVELS / (2 * energy + 1e-30))
    gains, child = beam.gains[:points], beam.child[: size + 1]
    count = 0
    for i in range(parents):
        parent = beam.parents[i, :size]
        before = score(gain, overlap, parent)
        slack = 0.5 * max(energy - before, 0.0) if size else 0.0  # the most that aligning may win
        for unit in range(gain.shape[0]):
            copy(gains, gain[unit])
            for code in parent:
                lag = overlap.shape[2] // 2 - (code & GRID_MASK)
                add_scaled(gains, overlap[code >> GRID_BITS, unit, lag:], np.float32(-1))
            for _ in range(2):
                at = peak(gains, scale)
                if count == width and before + gains[at] + slack <= beam.scores[count - 1]:
                    break
                copy(child[:size], parent)
                child[size] = unit << GRID_BITS | at
                realign(gain, overlap, child, points)
                count = _offer(beam, count, width, child, score(gain, overlap, child))
                for near in range(max(at - PEAK_WIDTH, 0), min(at + PEAK_WIDTH + 1, points)):
                    gains[near] = -1e20
    return count
