"""Each compiled kernel against a slow and obvious version of itself.

The arguments have the types that the search passes, so that nothing is compiled twice.
"""

from itertools import combinations, product

import numpy as np
import pytest

from muapt.engine.matching.search.blocks import Effort, Segment, SoughtUnit, search
from muapt.engine.matching.search.kernels import (
    beam,
    choice,
    compiled,
    correlation,
    likelihood,
    sweep,
)
from muapt.engine.matching.search.kernels.beam import GRID_BITS, GRID_MASK
from muapt.engine.matching.search.kernels.correlation import MARGIN, STEPS
from muapt.engine.matching.search.shape import Shape, build_bank
from muapt.engine.matching.waveforms.interpolation import REACH, cut, place
from muapt.engine.trains.intervals import fit_rhythm

HALF, WINDOW, PIECE, TAILS = 20, 24, 10, 12.0
LENGTH, POINTS = 2 * HALF + 1, WINDOW * STEPS
SAMPLES = WINDOW + LENGTH + MARGIN


@pytest.fixture
def random():
    return np.random.default_rng(7)


def noise(random, *shape):
    return random.normal(size=shape).astype(np.float32)


@pytest.fixture(scope="module")
def shapes():
    x = np.arange(-HALF, HALF + 1)
    made = []
    for unit, (size, pace) in enumerate([(20, 0.6), (14, 1.0), (10, 1.4)]):
        wave = np.cos(pace * x + [[unit], [3 * unit + 1]]) * np.exp(-((x / 4) ** 2) / 2)
        wave = (size * wave * (np.abs(x) < 14 + unit)).astype(np.float32)
        modes = np.stack([0.03 * wave, 0.02 * wave[::-1]])[:unit]
        made.append(Shape(np.zeros(1), wave[None], modes, 0.001 * np.square(wave).mean(axis=0)))
    return made


@pytest.fixture(scope="module")
def bank(shapes):
    return build_bank(shapes, [0, 1, 2], 0.0, WINDOW + 1, WINDOW + 1)


def coded(members):
    return np.array([unit << GRID_BITS | at for unit, at in members], np.int32)


def decoded(codes):
    return sorted((code >> GRID_BITS, code & GRID_MASK) for code in codes.tolist())


def laid(values, start, samples=SAMPLES):
    """Return values that begin at a whole sample of an empty window."""
    return np.pad(values, [(0, 0)] * (values.ndim - 1) + [(start, samples - start - LENGTH)])


def summed(bank, members):
    """Return the sum of waves, each of which starts at REACH samples plus its grid point."""
    signal = np.zeros((2, SAMPLES), np.float32)
    for unit, at in members:
        place(signal, bank.waves[unit], REACH + HALF + at / STEPS)
    return signal


def gains_of(bank, signal):
    gain, scratch = np.zeros((3, POINTS), np.float32), np.zeros((2, SAMPLES), np.float32)
    correlation.correlate(signal, bank.waves, bank.support, WINDOW, gain, scratch)
    return gain - bank.energy[:, None]


def fit_of(signal):
    fit = likelihood.new_fit(2, SAMPLES, PIECE, 2.0 * PIECE, TAILS)
    fit.signal[:], fit.noise[:] = signal, np.linspace(0.8, 1.5, SAMPLES)
    return fit


def test_the_small_loops_do_what_numpy_does(random):
    a, b = noise(random, 37), noise(random, 50)
    assert compiled.dot(a, b) == pytest.approx(a @ b[:37], abs=1e-4)
    target = a.copy()
    compiled.add_scaled(target, b, np.float32(-2))
    np.testing.assert_allclose(target, a - 2 * b[:37], atol=1e-6)
    compiled.copy(target, b)
    np.testing.assert_array_equal(target, b[:37])
    compiled.fill(target, np.float32(3))
    assert (target == 3).all()


@pytest.mark.parametrize("taps", [1, 4, 11])
def test_sliding_adds_a_correlation(random, taps):
    signal, weights, target = noise(random, 60), noise(random, taps), np.ones(40, np.float32)
    correlation.slide(target, signal, weights)
    np.testing.assert_allclose(target, 1 + np.correlate(signal, weights)[:40], atol=1e-5)


def test_correlating_is_a_product_with_the_signal_cut_at_each_grid_point(random, bank):
    signal = noise(random, 2, SAMPLES)
    cuts = cut(signal, REACH + HALF + np.arange(POINTS) / STEPS, HALF)
    slow = 2 * np.einsum("ucs,gcs->ug", bank.waves, cuts) - bank.energy[:, None]
    np.testing.assert_allclose(gains_of(bank, signal), slow, atol=0.01)


def test_overlaps_are_products_of_shifted_waves_and_forbid_a_unit_twice(bank):
    table = correlation.overlaps(bank.waves, bank.support, WINDOW, 5, bank.owner)
    for a, b, lag in product(range(3), range(3), range(-45, 46, 9)):
        slow = 2 * (summed(bank, [(a, 48)]) * summed(bank, [(b, 48 + lag)])).sum()
        if a == b and abs(lag) < 5 * STEPS:
            assert table[a, b, POINTS + lag] > 1e11
        else:
            assert table[a, b, POINTS + lag] == pytest.approx(slow, abs=0.05)


def test_the_peak_is_the_argmax(random):
    for size in (1, 7, 1000):
        values = random.permutation(size).astype(np.float32) - size // 2
        assert beam.peak(values, np.float32(10)) == values.argmax()


def test_a_fingerprint_tells_sets_apart_whatever_their_order():
    sets = list(combinations(product(range(3), range(0, 12, 2)), 3))
    prints = [beam.fingerprint(coded(members)) for members in sets]
    assert len(set(prints)) == len(sets)
    assert prints == [beam.fingerprint(coded(members[::-1])) for members in sets]


def test_a_score_is_the_energy_that_subtracting_the_members_removes(random, bank):
    signal = summed(bank, [(0, 30), (2, 41)]) + noise(random, 2, SAMPLES)
    for members in ([(0, 30)], [(0, 30), (2, 41)], [(1, 3), (0, 33), (2, 50)]):
        slow = np.square(signal).sum() - np.square(signal - summed(bank, members)).sum()
        fast = beam.score(gains_of(bank, signal), bank.overlap, coded(members))
        assert fast == pytest.approx(slow, abs=0.005 * float(bank.energy.sum()))


def test_realigning_climbs_to_the_true_times(bank):
    members = coded([(0, 33), (1, 48)])
    beam.realign(gains_of(bank, summed(bank, [(0, 30), (1, 50)])), bank.overlap, members, POINTS)
    assert decoded(members) == [(0, 30), (1, 50)]


@pytest.mark.parametrize("seed", range(5))
def test_the_beam_finds_what_trying_every_triple_finds(bank, seed):
    random = np.random.default_rng(seed)
    signal = summed(bank, enumerate(random.integers(25, 70, 3))) + noise(random, 2, SAMPLES)
    gain, (a, b, c) = gains_of(bank, signal), np.ogrid[:POINTS, :POINTS, :POINTS]
    table, middle = bank.overlap, bank.overlap.shape[2] // 2
    slow = gain[0, a] + gain[1, b] + gain[2, c] - table[0, 1, middle + b - a]
    slow -= table[0, 2, middle + c - a] + table[1, 2, middle + c - b]
    found, count, energy = beam.new_beam(10), 1, float(np.square(signal).sum())
    for size in range(3):
        count = beam.grow(gain, table, POINTS, energy, found, count, size, 10)
    best = np.unravel_index(slow.argmax(), slow.shape)
    assert decoded(found.members[0, :3]) == list(enumerate(best))
    assert found.scores[0] == pytest.approx(slow.max(), rel=1e-4)
    assert (np.diff(found.scores[:count]) <= 0).all()


def test_solving_agrees_with_numpy(random):
    rows, values = random.normal(size=(6, 9)), random.normal(size=6)
    gram, mix = np.eye(6) + rows @ rows.T, values.copy()
    assert likelihood.solve(gram.copy(), mix, 6) == pytest.approx(np.linalg.slogdet(gram)[1] / 2)
    np.testing.assert_allclose(mix, np.linalg.solve(gram, values))


@pytest.mark.parametrize("members", [[], [(1, 61)], [(0, 54), (2, 63), (1, 100)]])
def test_the_likelihood_equals_that_written_with_whole_matrices(random, bank, members):
    fit = fit_of(summed(bank, [(0, 30), (2, 39)]) + noise(random, 2, SAMPLES))
    left, variance, modes = fit.signal.astype(float), fit.noise.astype(float), []
    for unit, at in members:
        first, last = bank.support[unit]
        inside = (np.arange(LENGTH) >= first) & (np.arange(LENGTH) < last)
        parts = laid(bank.shapes[unit, at % STEPS] * inside, at // STEPS)
        left -= parts[0]
        variance += laid(bank.misfit[unit] * inside, at // STEPS)
        modes.extend(parts[1 : 1 + bank.modes[unit]])
    rows = (np.reshape(modes, (-1, 2, SAMPLES)) / variance**0.5).reshape(-1, 2 * SAMPLES)
    left = (left / variance**0.5).ravel()
    gram = np.eye(len(rows)) + rows @ rows.T
    mix = np.linalg.solve(gram, rows @ left)
    power = np.square(left - mix @ rows).reshape(2, -1).sum(axis=0)
    pieces = np.add.reduceat(power, np.arange(0, SAMPLES, PIECE))
    slow = np.log(variance).sum() + (np.linalg.slogdet(gram)[1] + mix @ mix) / 2
    slow += (TAILS + 2 * PIECE) / 2 * np.log1p(pieces / TAILS).sum()
    assert likelihood.negative_log_likelihood(bank, fit, coded(members), SAMPLES) == pytest.approx(
        slow, rel=1e-4
    )
    np.testing.assert_allclose(fit.mix[: mix.size], mix, atol=1e-3)


def test_the_choice_is_the_likeliest_and_its_margin_the_gap_to_the_next(random, bank):
    fit = fit_of(summed(bank, [(0, 30), (2, 44)]) + noise(random, 2, SAMPLES))
    pool = choice.new_choice(3, WINDOW)
    pool.prior[:], pool.state[[choice.POINTS, choice.SAMPLES]] = 5, (POINTS, SAMPLES)
    choice.evaluate(bank, fit, pool, coded([]))
    best = choice.choose(bank, fit, pool, beam.new_beam(10))
    evaluated = [pool.members[i, : pool.sizes[i]] for i in range(pool.state[choice.COUNT])]
    costs = np.array(
        [5 * m.size + likelihood.negative_log_likelihood(bank, fit, m, SAMPLES) for m in evaluated]
    )
    np.testing.assert_allclose(pool.costs[: costs.size], costs, rtol=1e-6)
    assert best == costs.argmin()
    assert decoded(evaluated[best] - REACH * STEPS) == [(0, 30), (2, 44)]
    for code in evaluated[best]:
        lacking = [not (np.abs(members - code) <= 8).any() for members in evaluated]
        assert choice.margins(bank, pool, code, 8) == pytest.approx(
            (costs[lacking].min() - costs[best],) * 2
        )


def test_adding_firings_places_each_wave_with_its_mix_of_modes(shapes, bank):
    rows = np.zeros((3, sweep.COLUMNS))
    rows[:, sweep.GRID], rows[1, sweep.MIX + 1 : sweep.MIX + 3] = (161, 182, -400), (2, -3)
    fast, slow = np.zeros((2, 2, 100), np.float32)
    sweep.add_firings(fast, bank, np.array([0, 2, 1]), rows, -1.0)
    place(slow, bank.waves[0], 161 / STEPS, -1)
    place(slow, bank.waves[2] + 2 * shapes[2].modes[0] - 3 * shapes[2].modes[1], 182 / STEPS, -1)
    np.testing.assert_allclose(fast, slow, atol=0.02)


def test_a_sweep_finds_what_was_placed_but_for_bans_and_leaves_the_noise(random, shapes):
    centres = [np.arange(300 + 11.3 * unit, 9700, 800 + 60 * unit) for unit in range(3)]
    signal = noise(random, 2, 10_000)
    for shape, own in zip(shapes, centres, strict=True):
        place(signal, shape.waves[0], own)
    banned_at = round(centres[2][4] * STEPS)
    segment = Segment(signal, 0, 10_000.0, 1.0, np.array([[banned_at - 80, banned_at + 80, -1]]))
    rows = [np.zeros((count, sweep.COLUMNS)) for count in (1, 0, 0)]
    rows[0][0, [sweep.GRID, sweep.FIXED]] = centres[0][0] * STEPS, 1
    rhythm, residual = fit_rhythm(np.zeros(0)), signal.copy()
    units = [SoughtUnit(i + 1, shapes[i], rows[i], rhythm, 0.0, 1.0, i) for i in range(3)]
    found = search(segment, residual, units, 0, 10_000, Effort(beam=10))
    centres[2] = np.delete(centres[2], 4)
    for own, true in zip(found, centres, strict=True):
        np.testing.assert_allclose(own[:, sweep.GRID] / STEPS, true, atol=0.4)
    np.testing.assert_array_equal(found[0][0], rows[0][0])
    assert residual[:, :3000].std() == pytest.approx(1, abs=0.05)
