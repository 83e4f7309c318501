"""Choosing the firings of one window: the beam proposes, and the likelihood decides."""

import math
from typing import NamedTuple

import numpy as np

from ....model import Floats, Indices, Samples
from ...waveforms.interpolation import REACH
from .bank import SHIFT_SD, Bank
from .beam import GRID_BITS, GRID_MASK, MAX_MEMBERS, Beam, fingerprint, grow, realign, score
from .compiled import inlined, kernel
from .correlation import FORBIDDEN_OVERLAP, MARGIN, STEPS, correlate, new_scratch
from .lanes import LANES, each, greater, load, store
from .likelihood import Fit, negative_log_likelihood
from .loops import copy, padded, peak, sum_of
from .references import by_reference

POOL = 512  # hypotheses evaluated in one window, at most
FORBIDDEN = 1e4  # a prior cost that nothing can pay
DOUBLET_COST = 6.0  # of one unit twice in a window, in nats
VARIATION = 0.02  # the beam takes the variance as noise + this × local power
MOST_CANCELLED = 4.0  # a template with more than this × the window's energy is not in it
HOPELESS_NATS, HOPELESS_SHARE = 25.0, 0.06  # see `_bar`
CLOSE_CALL = 12.0  # nats behind the best, within which a hypothesis is worth aligning better
REPAIRS = 4
MOST_EVALUATED = 16  # hypotheses of each generation of the beam
# The entries of `Choice.state`: hypotheses in the pool, the best one, the window's size, the
# number of units that may be in it, and the last hypothesis that was repaired.
COUNT, BEST, POINTS, SAMPLES, LIVE, REPAIRED = range(6)


@by_reference
class Choice(NamedTuple):
    """The costs of one window, and the pool of hypotheses that were evaluated."""

    prior: Samples  # (unit, grid point): the cost of a firing, in nats
    gain: Samples
    live: Indices  # the units that may be in the window
    second: Samples  # scratch space by grid point
    by_channel: Samples  # a flat wave as (channel, sample)
    scratch: Samples
    members: Indices
    sizes: Indices
    prints: Indices
    costs: Floats
    state: Indices
    trial: Indices


def new_choice(units: int, channels: int, samples: int, length: int) -> Choice:
    """`samples` is the longest window, and `length` a template's."""
    points = samples * STEPS + 4 * LANES
    return Choice(
        padded(units, points),
        padded(units, points),
        np.zeros(units, np.int64),
        padded(points),
        padded(channels, samples + length + MARGIN),
        new_scratch(samples),
        np.zeros((POOL, MAX_MEMBERS), np.int32),
        np.zeros(POOL, np.int64),
        np.zeros(POOL, np.int64),
        np.zeros(POOL),
        np.zeros(6, np.int64),
        np.zeros(MAX_MEMBERS, np.int32),
    )


@kernel
def evaluate(bank: Bank, fit: Fit, choice: Choice, proposal: Indices) -> None:
    """Add a hypothesis to the pool. If its fit wants other times, add it with those too."""
    state, members = choice.state, choice.trial[: proposal.size]
    copy(members, proposal)
    for _ in range(3):
        index, mark = state[COUNT], fingerprint(members)
        for known in choice.prints[:index]:
            if known == mark:
                return
        cost = 0.0
        for i in range(members.size):
            unit, at = members[i] >> GRID_BITS, members[i] & GRID_MASK
            cost += choice.prior[unit, at]
            for other in members[:i]:
                if bank.owner[other >> GRID_BITS] == bank.owner[unit]:
                    lag = bank.overlap.shape[2] // 2 + at - (other & GRID_MASK)
                    too_soon = bank.overlap[unit, unit, lag] > FORBIDDEN_OVERLAP / 2
                    cost += FORBIDDEN if too_soon else DOUBLET_COST
        if cost >= FORBIDDEN / 2 or index == POOL:
            return
        cost += negative_log_likelihood(bank, fit, members, state[SAMPLES], False)
        copy(choice.members[index, : members.size], members)
        choice.sizes[index], choice.prints[index], choice.costs[index] = members.size, mark, cost
        state[COUNT] += 1
        if cost < choice.costs[state[BEST]]:
            state[BEST] = index
        if cost > choice.costs[state[BEST]] + CLOSE_CALL:
            return
        row = 0
        for i in range(members.size):
            at, shift = members[i] & GRID_MASK, fit.mix[row] * SHIFT_SD * STEPS
            if abs(shift) > 0.8:
                members[i] += min(max(at + round(shift), 0), state[POINTS] - 1) - at
            row += bank.modes[members[i] >> GRID_BITS]


@inlined
def best_of(choice: Choice) -> Indices:
    return choice.members[choice.state[BEST], : choice.sizes[choice.state[BEST]]]


@kernel
def _correlate(bank: Bank, choice: Choice, unit: int, out: Samples) -> None:
    count, signal = choice.state[POINTS] // STEPS, choice.by_channel
    correlate(signal, 0, bank.waves[unit], bank.support[unit], count, out, choice.scratch)


@kernel
def set_gains(bank: Bank, fit: Fit, choice: Choice) -> float:
    """Fill `live` and `gain`, with each prior cost scaled to the variance there.

    Return the greatest variance of the noise.
    """
    points, length, channels = choice.state[POINTS], choice.state[SAMPLES], fit.channels
    for channel in range(channels):
        for i in range(length):
            choice.by_channel[channel, i] = fit.signal[i * channels + channel]
    for i in range(0, length * channels, LANES):
        store(fit.power, i, load(fit.signal, i) * load(fit.signal, i))
    energy, scale, loudest = sum_of(fit.power, 0, length * channels), choice.second, 0.0
    reach = fit.piece * channels
    for i in range(0, points, LANES):
        centre = (REACH + bank.waves.shape[2] // 2 + i // STEPS) * channels
        power = sum_of(fit.power, centre - reach, centre + reach) / (2 * reach)
        noise = sum_of(fit.noise, centre, centre + channels) / channels
        loudest = max(loudest, noise)
        store(scale, i, each(2 * (noise + VARIATION * power)))
    live = 0
    for unit in range(bank.energy.size):
        if bank.energy[unit] < MOST_CANCELLED * energy:
            choice.live[live], live = unit, live + 1
        _correlate(bank, choice, unit, choice.gain[unit])
        row, own = unit * choice.gain.shape[1], each(bank.energy[unit])
        for i in range(0, points, LANES):
            cost = own + load(scale, i) * load(choice.prior, row + i)
            store(choice.gain, row + i, load(choice.gain, row + i) - cost)
    choice.state[LIVE], choice.state[REPAIRED] = live, -1
    return loudest


@kernel
def _bar(bank: Bank, choice: Choice, noise: float) -> float:
    """Return the score below which a proposal is not worth its likelihood.

    It lies further behind the best than the noise and the units' variation could make up for.
    """
    bar = score(choice.gain, bank.overlap, best_of(choice)) - 2 * HOPELESS_NATS * noise
    for code in best_of(choice):
        bar -= HOPELESS_SHARE * bank.energy[code >> GRID_BITS]
    return float(bar)


@kernel
def _breed(
    bank: Bank,
    fit: Fit,
    choice: Choice,
    beam: Beam,
    noise: float,
    parents: int,
    size: int,
    width: int,
    most: int,
    least: int,
) -> int:
    """Grow the beam, and evaluate from `least` to `most` of the children. Return their number."""
    live, points = choice.live[: choice.state[LIVE]], choice.state[POINTS]
    count = grow(choice.gain, bank.overlap, live, points, beam, parents, size, width)
    for i in range(min(count, most)):
        if i >= least and beam.scores[i] < _bar(bank, choice, noise):
            break
        evaluate(bank, fit, choice, beam.members[i, : size + 1])
    return count


@kernel
def _search(bank: Bank, fit: Fit, choice: Choice, beam: Beam, width: int, noise: float) -> None:
    """Grow the beam while that pays, and evaluate the best of each generation."""
    parents, best, failures, most = 1, 0.0, 0, min(1 + width // 2, MOST_EVALUATED)
    beam.scores[0] = 0
    for size in range(MAX_MEMBERS):
        before = choice.state[BEST]
        parents = _breed(bank, fit, choice, beam, noise, parents, size, width, most, 0)
        if not parents:
            return
        if beam.scores[0] <= best and choice.state[BEST] == before:
            failures += 1
            if failures == 2 or width < 6 or size == 0:
                return
        best = max(best, beam.scores[0])


@kernel
def _try_without(
    bank: Bank,
    fit: Fit,
    choice: Choice,
    beam: Beam,
    width: int,
    noise: float,
    best: int,
    which: int,
) -> None:
    """Evaluate the hypothesis without one member, and with others in its place."""
    size = choice.sizes[best] - 1
    rest = beam.members[0, :size]
    for i in range(size):
        rest[i] = choice.members[best, i + (i >= which)]
    if size:
        realign(choice.gain, bank.overlap, rest, choice.state[POINTS])
    evaluate(bank, fit, choice, rest)
    beam.scores[0] = score(choice.gain, bank.overlap, rest)
    _breed(bank, fit, choice, beam, noise, 1, size, min(width, 4), 4, 2)


@kernel
def _try_with_more(bank: Bank, fit: Fit, choice: Choice, beam: Beam, best: int) -> None:
    """Evaluate the hypothesis with the template that best matches what its fit leaves."""
    size, points, length = choice.sizes[best], choice.state[POINTS], choice.state[SAMPLES]
    if size == 0 or size == MAX_MEMBERS:
        return
    negative_log_likelihood(bank, fit, choice.members[best, :size], length, True)
    for channel in range(fit.channels):
        for i in range(length):
            place = i * fit.channels + channel
            choice.by_channel[channel, i] = fit.left[place] * math.sqrt(fit.weight[place])
    top, top_code, next_, next_code, gains = 0.0, -1, 0.0, -1, choice.second
    for unit in choice.live[: choice.state[LIVE]]:
        _correlate(bank, choice, unit, gains)
        share = each(0.125 / bank.energy[unit])  # to nats, at the gain that fits best
        for i in range(0, points, LANES):
            match = greater(load(gains, i), each(0))
            prior = load(choice.prior, unit * choice.prior.shape[1] + i)
            store(gains, i, share * match * match - each(0.5) * prior)
        at = peak(gains, points)
        if gains[at] > top:
            top, top_code, next_, next_code = gains[at], unit << GRID_BITS | at, top, top_code
        elif gains[at] > next_:
            next_, next_code = gains[at], unit << GRID_BITS | at
    for code in (top_code, next_code):
        if code >= 0:
            copy(beam.child, choice.members[best])
            beam.child[size] = code
            evaluate(bank, fit, choice, beam.child[: size + 1])


@kernel
def choose(bank: Bank, fit: Fit, choice: Choice, beam: Beam, width: int, noise: float) -> None:
    """Add to the pool until nothing better turns up. `noise` is what `set_gains` returned."""
    _search(bank, fit, choice, beam, width, noise)
    for _ in range(REPAIRS):
        best = choice.state[BEST]
        if best == choice.state[REPAIRED]:
            break
        for which in range(choice.sizes[best]):
            _try_without(bank, fit, choice, beam, width, noise, best, which)
        _try_with_more(bank, fit, choice, beam, best)
        choice.state[REPAIRED] = best


@kernel
def margins(bank: Bank, choice: Choice, code: int, tolerance: int) -> tuple[float, float]:
    """Return by how many nats the best hypothesis beats the best one without this member.

    For the first margin, another shape of the same unit counts as the member. For the second, not.
    """
    unit, unit_nats, shape_nats = code >> GRID_BITS, FORBIDDEN, FORBIDDEN
    for index in range(choice.state[COUNT]):
        has_shape = has_sibling = False
        for other in choice.members[index, : choice.sizes[index]]:
            if other >> GRID_BITS == unit:
                has_shape |= abs(other - code) <= tolerance
            else:
                has_sibling |= bank.owner[other >> GRID_BITS] == bank.owner[unit]
        if not has_shape:
            behind = choice.costs[index] - choice.costs[choice.state[BEST]]
            shape_nats = min(shape_nats, behind)
            unit_nats = unit_nats if has_sibling else min(unit_nats, behind)
    return unit_nats, shape_nats
