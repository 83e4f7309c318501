"""A beam search for the sum of templates that best explains a short window.

It needs no signal. `gain[k, g]` is what template k gains alone at grid point g, less its penalty,
and each pair of members loses its entry in `overlap`. A hypothesis is a row of members, each of
them `k << GRID_BITS | g`.
"""

from typing import NamedTuple

import numpy as np

from ....model import Floats, Indices, Samples
from .compiled import kernel
from .correlation import FORBIDDEN_OVERLAP, STEPS
from .lanes import LANES, PLACE_BITS, load, store
from .loops import NEVER, copy, padded, peak
from .references import by_reference

GRID_BITS = PLACE_BITS
GRID_MASK = (1 << GRID_BITS) - 1
MAX_MEMBERS = 12
PEAK_WIDTH = 2 * STEPS  # grid points on each side of the best time that the second best avoids
ALIGNING_ROUNDS = 4
SHORTLIST = (16, 4)  # children that are aligned: so many, and so many more for each that is kept


@by_reference
class Beam(NamedTuple):
    """One generation of hypotheses, best first, and the scratch space to breed the next."""

    members: Indices
    scores: Floats
    parents: Indices
    child: Indices
    gains: Samples
    rows: Indices  # where the parent's members lie in `overlap`
    listed: Indices  # the shortlist, a heap: a parent and a new member
    worths: Floats  # and their scores before aligning, the lowest first


def new_beam(width: int) -> Beam:
    members = np.zeros((width, MAX_MEMBERS), np.int32)
    room = SHORTLIST[0] + SHORTLIST[1] * width
    return Beam(
        members,
        np.zeros(width),
        members.copy(),
        members[0].copy(),
        padded(GRID_MASK + 1),
        np.zeros(MAX_MEMBERS, np.int64),
        np.zeros((room, 2), np.int32),
        np.zeros(room),
    )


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
def _shortlist(beam: Beam, room: int, parent: int, code: int, worth: float) -> None:
    """Put a child on the shortlist, in the place of the lowest."""
    place = 0
    while 2 * place + 1 < room:
        lower = 2 * place + 1
        lower += lower + 1 < room and beam.worths[lower + 1] < beam.worths[lower]
        if beam.worths[lower] >= worth:
            break
        beam.worths[place] = beam.worths[lower]
        beam.listed[place, 0], beam.listed[place, 1] = beam.listed[lower, 0], beam.listed[lower, 1]
        place = lower
    beam.worths[place], beam.listed[place, 0], beam.listed[place, 1] = worth, parent, code


@kernel
def _gains_after(
    gain: Samples, overlap: Samples, points: int, beam: Beam, parent: int, size: int, unit: int
) -> None:
    """Set `beam.gains` to what a unit would add to a parent at each grid point."""
    units, lags, rows = overlap.shape[0], overlap.shape[2], beam.rows
    for member in range(size):
        code = beam.parents[parent, member]
        rows[member] = ((code >> GRID_BITS) * units + unit) * lags + lags // 2 - (code & GRID_MASK)
    for i in range(0, points, 4 * LANES):
        at = unit * gain.shape[1] + i
        a, b = load(gain, at), load(gain, at + LANES)
        c, d = load(gain, at + 2 * LANES), load(gain, at + 3 * LANES)
        for member in range(size):
            at = rows[member] + i
            a, b = a - load(overlap, at), b - load(overlap, at + LANES)
            c, d = c - load(overlap, at + 2 * LANES), d - load(overlap, at + 3 * LANES)
        store(beam.gains, i, a)
        store(beam.gains, i + LANES, b)
        store(beam.gains, i + 2 * LANES, c)
        store(beam.gains, i + 3 * LANES, d)


@kernel
def grow(
    gain: Samples,
    overlap: Samples,
    units: Indices,
    points: int,
    beam: Beam,
    parents: int,
    size: int,
    width: int,
) -> int:
    """Replace the first `parents` hypotheses, of `size` members, by their `width` best children.

    A child adds one of the two best times of any of the `units`, even at a loss, because potentials
    can cancel. The parents' scores must be set, and `gain` padded. Return the number of children.
    """
    room, gains = SHORTLIST[0] + SHORTLIST[1] * width, beam.gains
    for i in range(room):
        beam.worths[i] = NEVER
    for i in range(parents):
        copy(beam.parents[i], beam.members[i])
    for unit in units:
        for parent in range(parents):
            _gains_after(gain, overlap, points, beam, parent, size, unit)
            for _ in range(2):
                at = peak(gains, points)
                worth = beam.scores[parent] + gains[at]
                if worth <= beam.worths[0] or gains[at] < -FORBIDDEN_OVERLAP / 2:
                    break
                _shortlist(beam, room, parent, unit << GRID_BITS | at, worth)
                for near in range(max(at - PEAK_WIDTH, 0), at + PEAK_WIDTH + 1):
                    gains[near] = NEVER
    count, child = 0, beam.child[: size + 1]
    for i in range(room - 1, -1, -1):
        if beam.worths[i] > NEVER:
            copy(child, beam.parents[beam.listed[i, 0]])
            child[size] = beam.listed[i, 1]
            realign(gain, overlap, child, points)
            count = _offer(beam, count, width, child, score(gain, overlap, child))
    return count
