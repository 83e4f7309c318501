"""Choosing the firings of one window: the beam proposes, and the likelihood decides."""

from typing import NamedTuple

import numpy as np

from ....model import Floats, Indices, Samples
from ...waveforms.interpolation import REACH
from .beam import GRID_BITS, GRID_MASK, MAX_MEMBERS, Beam, fingerprint, grow, peak, realign
from .compiled import copy, dot, kernel
from .correlation import MARGIN, STEPS, correlate
from .likelihood import SHIFT_SD, Bank, Fit, negative_log_likelihood

POOL = 512  # hypotheses evaluated in one window, at most
FORBIDDEN = 1e4  # a prior cost that nothing can pay
DOUBLET_COST = 6.0  # of one unit twice in a window, in nats
VARIATION = 0.02  # the beam takes the variance as noise + this × local power
CLOSE_CALL = 12.0  # nats behind the best, within which a hypothesis is worth aligning better
REPAIRS = 4
MOST_EVALUATED = 16  # hypotheses of each generation of the beam
# The entries of `Choice.state`: hypotheses in the pool, the best one, and the window's size.
COUNT, BEST, POINTS, SAMPLES = range(4)


class Choice(NamedTuple):
    """The costs of one window, and the pool of hypotheses that were evaluated."""

    prior: Samples  # (unit, grid point): the cost of a firing, in nats
    gain: Samples
    second: Samples  # gains against what the best hypothesis leaves
    scratch: Samples
    members: Indices
    sizes: Indices
    prints: Indices
    costs: Floats
    state: Indices
    trial: Indices


def new_choice(units: int, samples: int) -> Choice:
    prior = np.zeros((units, samples * STEPS), np.float32)
    return Choice(
        prior,
        prior.copy(),
        prior.copy(),
        np.zeros((2, samples + MARGIN), np.float32),
        np.zeros((POOL, MAX_MEMBERS), np.int32),
        np.zeros(POOL, np.int64),
        np.zeros(POOL, np.int64),
        np.zeros(POOL),
        np.zeros(4, np.int64),
        np.zeros(MAX_MEMBERS, np.int32),
    )


@kernel
def evaluate(bank: Bank, fit: Fit, choice: Choice, members: Indices) -> None:
    """Add a hypothesis to the pool. If its fit wants other times, add it with those too."""
    state = choice.state
    for _ in range(3):
        index, mark = state[COUNT], fingerprint(members)
        for known in choice.prints[:index]:
            if known == mark:
                return
        if index == POOL:
            return
        cost = 0.0
        for i in range(members.size):
            unit, at = members[i] >> GRID_BITS, members[i] & GRID_MASK
            cost += choice.prior[unit, at - REACH * STEPS]
            for other in members[:i]:
                if bank.owner[other >> GRID_BITS] == bank.owner[unit]:
                    lag = bank.overlap.shape[2] // 2 + at - (other & GRID_MASK)
                    cost += FORBIDDEN if bank.overlap[unit, unit, lag] > 1e11 else DOUBLET_COST
        if cost >= FORBIDDEN / 2:
            return
        cost += negative_log_likelihood(bank, fit, members, state[SAMPLES])
        copy(choice.members[index, : members.size], members)
        choice.sizes[index], choice.prints[index], choice.costs[index] = members.size, mark, cost
        state[COUNT] += 1
        if cost < choice.costs[state[BEST]]:
            state[BEST] = index
        if cost > choice.costs[state[BEST]] + CLOSE_CALL:
            return
        row = 0
        for i in range(members.size):
            at = (members[i] & GRID_MASK) - REACH * STEPS
            shift = fit.mix[row] * SHIFT_SD * STEPS
            if abs(shift) > 0.8:
                members[i] += min(max(at + round(shift), 0), state[POINTS] - 1) - at
            row += bank.modes[members[i] >> GRID_BITS]


@kernel
def _evaluate_proposal(bank: Bank, fit: Fit, choice: Choice, members: Indices) -> None:
    """Evaluate members as the beam counts them, from the first grid point that may be chosen."""
    for i in range(members.size):
        choice.trial[i] = members[i] + REACH * STEPS
    evaluate(bank, fit, choice, choice.trial[: members.size])


@kernel
def _set_gains(bank: Bank, fit: Fit, choice: Choice) -> float:
    """Fill `gain`, with each prior cost scaled to the variance there. Return the energy."""
    points, length = choice.state[POINTS], choice.state[SAMPLES]
    correlate(fit.signal, bank.waves, bank.support, points // STEPS, choice.gain, choice.scratch)
    centre, reach = REACH + bank.waves.shape[2] // 2, fit.piece
    scale, channels = choice.second[0], fit.signal.shape[0]
    for i in range(points // STEPS):
        power = 0.0
        for channel in range(channels):
            part = fit.signal[channel, centre + i - reach : centre + i + reach]
            power += dot(part, part) / (2 * reach * channels)
        for step in range(STEPS):
            scale[i * STEPS + step] = 2 * (fit.noise[centre + i] + VARIATION * power)
    for unit in range(bank.energy.size):
        gain, prior, own = choice.gain[unit], choice.prior[unit], bank.energy[unit]
        for i in range(points):
            gain[i] -= own + scale[i] * prior[i]
    energy = 0.0
    for channel in range(channels):
        energy += dot(fit.signal[channel, :length], fit.signal[channel])
    return energy


@kernel
def _search(bank: Bank, fit: Fit, choice: Choice, beam: Beam, energy: float) -> None:
    """Grow the beam while that pays, and evaluate the best of each generation."""
    width, parents, best, failures = beam.scores.size, beam.scores[:1].size, 0.0, 0
    for size in range(MAX_MEMBERS):
        points = choice.state[POINTS]
        parents = grow(choice.gain, bank.overlap, points, energy, beam, parents, size, width)
        before = choice.state[BEST]
        for i in range(min(parents, 1 + width // 2, MOST_EVALUATED)):
            _evaluate_proposal(bank, fit, choice, beam.members[i, : size + 1])
        if beam.scores[0] <= best and choice.state[BEST] == before:
            failures += 1
            if failures == 2 or width < 6 or size == 0:
                return
        best = max(best, beam.scores[0])


@kernel
def _try_without(
    bank: Bank, fit: Fit, choice: Choice, beam: Beam, energy: float, best: int, which: int
) -> None:
    """Evaluate the hypothesis without one member, and with others in its place."""
    size, points = choice.sizes[best] - 1, choice.state[POINTS]
    rest = beam.members[0, :size]
    for i in range(size):
        rest[i] = choice.members[best, i + (i >= which)] - REACH * STEPS
    if size:
        realign(choice.gain, bank.overlap, rest, points)
    _evaluate_proposal(bank, fit, choice, rest)
    width = min(beam.scores.size, 4)
    parents = min(width, 1)  # not a literal, for which numba would compile `grow` again
    for i in range(grow(choice.gain, bank.overlap, points, energy, beam, parents, size, width)):
        _evaluate_proposal(bank, fit, choice, beam.members[i, : size + 1])


@kernel
def _try_with_more(bank: Bank, fit: Fit, choice: Choice, best: int) -> None:
    """Evaluate the hypothesis with the template that best matches what its fit leaves."""
    size, points, length = choice.sizes[best], choice.state[POINTS], choice.state[SAMPLES]
    if size == 0 or size == MAX_MEMBERS:
        return
    negative_log_likelihood(bank, fit, choice.members[best, :size], length)
    correlate(fit.left, bank.waves, bank.support, points // STEPS, choice.second, choice.scratch)
    top, top_code, next_, next_code = 0.0, -1, 0.0, -1
    for unit in range(bank.energy.size):
        gains, prior = choice.second[unit, :points], choice.prior[unit]
        share = np.float32(0.125 / bank.energy[unit])  # to nats, at the gain that fits best
        for i in range(points):
            gains[i] = share * gains[i] * abs(gains[i]) - np.float32(0.5) * prior[i]
        at = peak(gains, np.float32(64))
        code = unit << GRID_BITS | at + REACH * STEPS
        if gains[at] > top:
            top, top_code, next_, next_code = gains[at], code, top, top_code
        elif gains[at] > next_:
            next_, next_code = gains[at], code
    for code in (top_code, next_code):
        if code >= 0:
            copy(choice.trial, choice.members[best])
            choice.trial[size] = code
            evaluate(bank, fit, choice, choice.trial[: size + 1])


@kernel
def choose(bank: Bank, fit: Fit, choice: Choice, beam: Beam) -> int:
    """Add to the pool until nothing better turns up, and return the index of the best."""
    energy = _set_gains(bank, fit, choice)
    _search(bank, fit, choice, beam, energy)
    for _ in range(REPAIRS):
        best = choice.state[BEST]
        for which in range(choice.sizes[best]):
            _try_without(bank, fit, choice, beam, energy, best, which)
        _try_with_more(bank, fit, choice, best)
        if choice.state[BEST] == best:
            break
    return int(choice.state[BEST])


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
