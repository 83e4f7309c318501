"""Each compiled kernel against a slow and obvious version of itself.

The arguments have the types that the search passes, so that nothing is compiled twice.
"""

from itertools import combinations, product

import numpy as np
import pytest

from muapt.engine.matching.search.banks import BankMaker
from muapt.engine.matching.search.blocks import Effort, Segment, SoughtUnit, search
from muapt.engine.matching.search.kernels import (
    beam,
    choice,
    correlation,
    cutting,
    likelihood,
    loops,
    trains,
)
from muapt.engine.matching.search.kernels.bank import MISFIT
from muapt.engine.matching.search.kernels.beam import GRID_BITS, GRID_MASK
from muapt.engine.matching.search.kernels.correlation import MARGIN, STEPS
from muapt.engine.matching.search.kernels.loops import padded
from muapt.engine.matching.search.shape import Shape
from muapt.engine.matching.search.zones import Zone, find_zones
from muapt.engine.matching.waveforms.interpolation import REACH, cut, place
from muapt.engine.trains.intervals import fit_rhythm

HALF, WINDOW, PIECE, TAILS = 20, 24, 10, 12.0
LENGTH, POINTS = 2 * HALF + 1, WINDOW * STEPS
SAMPLES = WINDOW + LENGTH + MARGIN
UNITS = np.arange(3)
VARIANCE = np.linspace(0.8, 1.5, 2 * SAMPLES).reshape(2, -1)


@pytest.fixture
def random():
    return np.random.default_rng(7)


def noise(random, *shape):
    return with_padding(random.normal(size=shape))


def with_padding(values):
    copy = padded(*values.shape)
    copy[:] = values
    return copy


@pytest.fixture(scope="module")
def shapes():
    x = np.arange(-HALF, HALF + 1)
    made = []
    for unit, (size, pace) in enumerate([(20, 0.6), (14, 1.0), (10, 1.4)]):
        wave = np.cos(pace * x + [[unit], [3 * unit + 1]]) * np.exp(-((x / 4) ** 2) / 2)
        wave = (size * wave * (np.abs(x) < 14 + unit)).astype(np.float32)
        modes = np.stack([0.03 * wave, 0.02 * wave[::-1]])[:unit]
        made.append(Shape(np.zeros(1), wave[None], modes, 0.001 * np.square(wave)))
    return made


@pytest.fixture(scope="module")
def bank(shapes):
    waves = np.stack([shape.waves[0] for shape in shapes])
    return BankMaker(Zone(UNITS, 3, np.arange(2)), shapes, UNITS).bank(waves, *(WINDOW + 1,) * 2)


def coded(members):
    return np.array([unit << GRID_BITS | at for unit, at in members], np.int32)


def decoded(codes):
    return sorted((code >> GRID_BITS, code & GRID_MASK) for code in codes.tolist())


def laid(bank, flat, unit, at):
    """Return a unit's flat wave as it lies in an empty window, by (channel, sample)."""
    first, last = bank.extent[unit]
    start = REACH + at // STEPS + first
    wave = flat[: 2 * (last - first)].reshape(-1, 2).T
    return np.pad(wave, [(0, 0), (start, SAMPLES - start - wave.shape[1])])


def summed(bank, members):
    """Return the sum of waves, each of which starts at REACH samples plus its grid point."""
    signal = np.zeros((2, SAMPLES), np.float32)
    for unit, at in members:
        place(signal, bank.waves[unit], REACH + HALF + at / STEPS)
    return signal


def gains_of(bank, signal):
    gain, scratch = padded(3, POINTS), correlation.new_scratch(WINDOW)
    for wave, support, row in zip(bank.waves, bank.support, gain, strict=True):
        correlation.correlate(with_padding(signal), 0, wave, support, WINDOW, row, scratch)
    gain -= bank.energy[:, None]
    return gain


def fit_of(signal):
    fit = likelihood.new_fit(2, SAMPLES, PIECE, 1.0, TAILS)
    fit.signal[: signal.size], fit.noise[: signal.size] = signal.T.ravel(), VARIANCE.T.ravel()
    likelihood.begin(fit, SAMPLES)
    return fit


def test_the_small_loops_do_what_numpy_does(random):
    a, b = noise(random, 48), noise(random, 50)
    assert loops.sum_of(a, 3, 40) == pytest.approx(a[3:40].sum(), abs=1e-4)
    target = with_padding(a)
    loops.add_scaled(target, 8, b, 1, 32, np.float32(-2))
    np.testing.assert_allclose(target, a - 2 * np.pad(b[1:33], 8), atol=1e-6)


@pytest.mark.parametrize("taps", [1, 4, 11])
def test_sliding_adds_a_correlation(random, taps):
    signal, weights, target = noise(random, 1, 60), noise(random, taps), padded(1, 40)
    target += 1
    correlation.slide(target, 0, signal, 2, 40, weights)
    slow = 1 + np.correlate(signal[0], weights)[2:42]
    np.testing.assert_allclose(target[0], slow, atol=1e-5)


def test_cutting_and_placing_on_some_channels_equal_those_on_all(random):
    signal, channels = noise(random, 4, 200), np.array([1, 3])
    centres = np.array([-90.0, 2.5, 77.0, 101.3, 198.9])
    waves = cutting.cut_channels(signal, channels, centres, HALF)
    np.testing.assert_allclose(waves, cut(signal[channels], centres, HALF), atol=1e-5)
    fast, slow = np.zeros((4, 200), np.float32), np.zeros((2, 200), np.float32)
    cutting.place_channels(fast, channels, waves, centres, -2.0)
    for wave, centre in zip(waves, centres, strict=True):
        place(slow, wave, centre, -2)
    np.testing.assert_allclose(fast[channels], slow, atol=1e-4)
    assert not fast[[0, 2]].any()


def test_correlating_is_a_product_with_the_signal_cut_at_each_grid_point(random, bank):
    signal = noise(random, 2, SAMPLES)
    cuts = cut(signal, REACH + HALF + np.arange(POINTS) / STEPS, HALF)
    slow = 2 * np.einsum("ucs,gcs->ug", bank.waves, cuts) - bank.energy[:, None]
    np.testing.assert_allclose(gains_of(bank, signal), slow, atol=0.01)


def test_overlaps_are_products_of_shifted_waves_and_forbid_a_unit_twice(bank):
    table = correlation.overlaps(bank.waves, WINDOW, 5, bank.owner)
    for a, b, lag in product(range(3), range(3), range(-45, 46, 9)):
        slow = 2 * (summed(bank, [(a, 48)]) * summed(bank, [(b, 48 + lag)])).sum()
        if a == b and abs(lag) < 5 * STEPS:
            assert table[a, b, POINTS + lag] > 1e11
        else:
            assert table[a, b, POINTS + lag] == pytest.approx(slow, abs=0.05)


def test_the_peak_is_the_argmax(random):
    for size in (1, 7, 1000):
        values = random.permutation(size).astype(np.float32) - size // 2
        assert loops.peak(with_padding(values), size) == values.argmax()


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
    found, count = beam.new_beam(10), 1
    for size in range(3):
        count = beam.grow(gain, table, UNITS, POINTS, found, count, size, 10)
    best = np.unravel_index(slow.argmax(), slow.shape)
    assert decoded(found.members[0, :3]) == list(enumerate(best))
    assert found.scores[0] == pytest.approx(slow.max(), rel=1e-4)
    assert (np.diff(found.scores[:count]) <= 0).all()


def test_solving_agrees_with_numpy(random):
    rows, values = random.normal(size=(6, 9)), random.normal(size=6)
    gram, mix, equations = np.eye(6) + rows @ rows.T, np.zeros(6), padded(6, 16)
    equations[:, :7] = np.column_stack([gram, values])
    assert likelihood.solve(equations, 6, mix) == pytest.approx(np.linalg.slogdet(gram)[1] / 2)
    np.testing.assert_allclose(mix, np.linalg.solve(gram, values), atol=1e-5)


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("members", [[], [(1, 29)], [(0, 22), (2, 31), (1, 68)]])
def test_the_likelihood_equals_that_written_with_whole_matrices(random, bank, members, whole):
    signal = summed(bank, [(0, 30), (2, 39)]) + noise(random, 2, SAMPLES)
    fit, left, variance, modes = fit_of(signal), signal.astype(float), VARIANCE.copy(), []
    for unit, at in members:
        parts = [laid(bank, flat, unit, at) for flat in bank.parts[unit, at % STEPS]]
        left -= parts[0]
        variance += laid(bank, bank.variances[unit, MISFIT], unit, at)
        modes.extend(parts[1 : 1 + bank.modes[unit]])
    rows = (np.reshape(modes, (-1, 2, SAMPLES)) / variance**0.5).reshape(-1, 2 * SAMPLES)
    left = (left / variance**0.5).ravel()
    gram = np.eye(len(rows)) + rows @ rows.T
    mix = np.linalg.solve(gram, rows @ left)
    power = np.square(left - mix @ rows).reshape(2, -1).sum(axis=0)
    pieces = np.add.reduceat(power, np.arange(0, SAMPLES, PIECE))
    slow = np.log(variance / VARIANCE).sum() / 2 + (np.linalg.slogdet(gram)[1] + mix @ mix) / 2
    slow += (TAILS + 2 * PIECE) / 2 * np.log1p(pieces / TAILS).sum()
    fast = likelihood.negative_log_likelihood(bank, fit, coded(members), SAMPLES, whole)
    assert fast == pytest.approx(slow, rel=1e-4)
    np.testing.assert_allclose(fit.mix[: mix.size], mix, atol=1e-3)


def test_the_choice_is_the_likeliest_and_its_margin_the_gap_to_the_next(random, bank):
    fit = fit_of(summed(bank, [(0, 30), (2, 44)]) + noise(random, 2, SAMPLES))
    pool = choice.new_choice(3, 2, WINDOW, LENGTH)
    pool.prior[:], pool.state[[choice.POINTS, choice.SAMPLES]] = 5, (POINTS, SAMPLES)
    choice.evaluate(bank, fit, pool, coded([]))
    choice.choose(bank, fit, pool, beam.new_beam(10), 10, choice.set_gains(bank, fit, pool))
    best = pool.state[choice.BEST]
    evaluated = [pool.members[i, : pool.sizes[i]] for i in range(pool.state[choice.COUNT])]
    costs = [likelihood.negative_log_likelihood(bank, fit, m, SAMPLES, False) for m in evaluated]
    costs = np.add(costs, [5 * members.size for members in evaluated])
    np.testing.assert_allclose(pool.costs[: costs.size], costs, rtol=1e-6)
    assert best == costs.argmin()
    assert decoded(evaluated[best]) == [(0, 30), (2, 44)]
    for code in evaluated[best]:
        lacking = [not (np.abs(members - code) <= 8).any() for members in evaluated]
        assert choice.margins(bank, pool, code, 8) == pytest.approx(
            (costs[lacking].min() - costs[best],) * 2
        )


def test_subtracting_takes_a_wave_with_its_mix_of_modes_and_adds_its_variance(shapes, bank):
    row, slow = np.zeros(trains.COLUMNS), np.zeros((2, 100), np.float32)
    row[[trains.GRID, trains.MARGIN_NATS, trains.MIX + 1, trains.MIX + 2]] = 182, 9, 2, -3
    left = trains.Residual(slow.copy(), slow.copy(), padded(bank.parts.shape[3]))
    trains.subtract(left, bank, 2, row, 1.0)
    place(slow, bank.waves[2] + 2 * shapes[2].modes[0] - 3 * shapes[2].modes[1], 182 / STEPS, -1)
    np.testing.assert_allclose(left.values, slow, atol=0.02)
    assert left.variance.sum() == pytest.approx(shapes[2].misfit.sum(), rel=1e-4)


def spread_over(shape, first, count):
    return shape.among(np.array([first, first + 1]), count)


def test_each_unit_is_at_home_in_one_zone_that_holds_its_channels(shapes):
    spread = [spread_over(shapes[first % 3], first, 64) for first in range(63)]
    zones = find_zones(spread)
    assert sorted(unit for zone in zones for unit in zone.units[: zone.homes]) == [*range(63)]
    for zone in zones:
        assert zone.channels.size <= 20
        assert all(np.isin(spread[unit].channels, zone.channels).all() for unit in zone.units)


def test_any_number_of_potentials_may_coincide_on_different_channels(random, shapes):
    spread = [spread_over(shapes[index % 3], 2 * index, 60) for index in range(30)]
    signal, centres = noise(random, 60, 3000), 1500 + random.uniform(-5, 5, 30)
    for shape, centre in zip(spread, centres, strict=True):
        place(signal, shape.waves[0], centre)
    none, rhythm = np.zeros((0, trains.COLUMNS)), fit_rhythm(np.zeros(0))
    units = [SoughtUnit(i, shape, none, rhythm, 0.0, 1.0, i) for i, shape in enumerate(spread)]
    found = search(Segment(signal, 0, 10_000.0, 1.0), signal.copy(), units, 0, 3000, Effort(4))
    np.testing.assert_allclose(np.concatenate(found)[:, trains.GRID] / STEPS, centres, atol=0.4)


def test_a_sweep_finds_what_was_placed_but_for_bans_and_leaves_the_noise(random, shapes):
    centres = [np.arange(300 + 11.3 * unit, 9700, 800 + 60 * unit) for unit in range(3)]
    signal = noise(random, 2, 10_000)
    for shape, own in zip(shapes, centres, strict=True):
        place(signal, shape.waves[0], own)
    banned_at = round(centres[2][4] * STEPS)
    segment = Segment(signal, 0, 10_000.0, 1.0, np.array([[banned_at - 80, banned_at + 80, -1]]))
    rows = [np.zeros((count, trains.COLUMNS)) for count in (1, 0, 0)]
    rows[0][0, [trains.GRID, trains.FIXED]] = centres[0][0] * STEPS, 1
    rhythm, residual = fit_rhythm(np.zeros(0)), signal.copy()
    units = [SoughtUnit(i + 1, shapes[i], rows[i], rhythm, 0.0, 1.0, i) for i in range(3)]
    found = search(segment, residual, units, 0, 10_000, Effort(beam=10))
    centres[2] = np.delete(centres[2], 4)
    for own, true in zip(found, centres, strict=True):
        np.testing.assert_allclose(own[:, trains.GRID] / STEPS, true, atol=0.4)
    np.testing.assert_array_equal(found[0][0], rows[0][0])
    assert residual[:, :3000].std() == pytest.approx(1, abs=0.05)
