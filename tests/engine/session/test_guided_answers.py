from dataclasses import replace

import numpy as np
import pytest

from muapt.engine.matching.waveforms.residual import read_residual
from muapt.engine.model import CancelledError, Channel, Firings, MuaptError, Recording
from muapt.engine.session import Answerer, Session, open_session

RATE_HZ = 10_000
SHAPES = {
    "biphasic": lambda x: x * np.exp(-(x**2) / 2) * np.where(x > 0, 1.6, 1.2),
    "triphasic": lambda x: (x**2 - 1) * np.exp(-(x**2) / 2),
}
FIRST_S = 0.05003 + 0.1 * np.arange(10)
SECOND_S = np.array([0.08, 0.19, 0.3, 0.41, 0.525, 0.6504, 0.77, 0.88])  # one is superposed


def recording_of(*trains):
    time_s = np.arange(RATE_HZ) / RATE_HZ
    values = np.random.default_rng(0).normal(0, 0.005, RATE_HZ)
    for shape, gain, train_s in trains:
        values += gain * SHAPES[shape]((time_s[:, None] - train_s) / 0.0002).sum(axis=1)
    return Recording("drawn", (Channel.from_array("EMG", "emg", "mV", RATE_HZ, values),))


@pytest.fixture
def start(tmp_path):
    sessions = []

    def begin(*trains):
        path = tmp_path / f"{len(sessions)}.muapt"
        sessions.append(Session.create(path, recording_of(*trains), guided=True))
        return Answerer(sessions[-1])

    yield begin
    for session in sessions:
        session.close()


@pytest.fixture
def bench(start):
    """Both units are known, and the scan stands at their superposition."""
    bench = start(("biphasic", 1, FIRST_S), ("triphasic", 1, SECOND_S))
    bench.new_unit(bench.query())
    bench.new_unit(bench.query())
    return bench


def train(bench, unit):
    return bench.session.decomposition.train(unit)


def test_the_scan_starts_at_the_first_waveform_with_no_candidate(start):
    query = start(("biphasic", 1, FIRST_S)).query()
    assert query.time_s == pytest.approx(FIRST_S[0], abs=5e-4)
    assert query.candidates == ()


def test_one_answer_finds_a_lone_unit_between_samples_and_is_one_undo_step(start):
    true_s = FIRST_S + np.linspace(0, 1e-4, 10)
    bench = start(("biphasic", 1, true_s))
    asked_s = bench.query().time_s
    bench.new_unit(bench.query())
    assert np.ptp(train(bench, 1) - true_s) < 0.2 / RATE_HZ
    assert bench.session.decomposition.firings.by_operator.tolist() == [True] + 9 * [False]
    assert bench.pending() is None
    assert bench.session.undo().label == "new MU 1"
    assert not bench.session.decomposition.units
    assert bench.query().time_s == asked_s


def test_the_scan_stops_at_a_superposition_which_superpose_resolves(bench):
    assert bench.query().time_s == pytest.approx(0.65, abs=0.001)
    query = bench.superpose(bench.query())
    assert query.candidates[0].label == "1+2"
    assert np.std(query.waveform - query.candidates[0].fit) < 0.15 * np.std(query.waveform)
    bench.assign(query, query.candidates[0])
    assert bench.pending() is None
    assert np.ptp(train(bench, 1) - FIRST_S) < 5e-5
    assert np.ptp(train(bench, 2) - SECOND_S) < 5e-5


def test_a_skipped_waveform_is_not_asked_again(bench):
    bench.skip(bench.query())
    assert bench.pending() is None
    assert (len(train(bench, 1)), len(train(bench, 2))) == (9, 7)


def test_a_poor_assignment_moves_on_and_leaves_the_template(start):
    bench = start(("biphasic", 1, FIRST_S[:1]), ("triphasic", 1, SECOND_S[:2]))
    bench.new_unit(bench.query())
    unit, query = bench.session.decomposition.units[1], bench.query()
    bench.assign(query, query.candidates[0])
    assert bench.query().time_s > query.time_s + 0.0004
    assert bench.session.decomposition.units[1] == unit


def test_replacing_a_template_follows_a_unit_that_has_grown(start):
    bench = start(("biphasic", 1, FIRST_S[:5]), ("biphasic", 2, FIRST_S[5:]))
    bench.new_unit(bench.query())
    assert bench.query().candidates[0].match.gain == pytest.approx(2, abs=0.05)
    bench.replace_template(bench.query(), 1)
    session = bench.session
    assert len(train(bench, 1)) == 10
    assert abs(read_residual(session.recording, session.decomposition, 0, RATE_HZ)).max() < 0.08


def test_the_prior_decides_between_two_units_of_one_shape(start):
    bench = start(("biphasic", 1, np.r_[FIRST_S, FIRST_S[:-1] + 0.07]))
    bench.new_unit(bench.query())
    found = bench.session.decomposition
    twins = found.with_unit(replace(found.units[1], id=2))
    times_s = found.firings.time_s
    twins = replace(twins, firings=Firings.of(times_s[:12], [1, 2] * 6))
    bench.session.commit("split", found, twins)
    ranked = bench.query_at(times_s[12]).candidates
    assert [(each.label, each.due) for each in ranked] == [("1", True), ("2", False)]


def test_a_doublet_is_left_to_the_operator(start):
    bench = start(("biphasic", 1, np.r_[FIRST_S, FIRST_S[4] + 0.008]))
    bench.new_unit(bench.query())
    query = bench.query()
    assert query.time_s == pytest.approx(FIRST_S[4] + 0.008, abs=5e-4)
    bench.assign(query, query.candidates[0])
    assert len(train(bench, 1)) == 11


def test_a_cancelled_scan_resumes_to_the_same_result(start):
    def cancel(share, stage):
        if share > 0.3:
            raise CancelledError

    whole, broken = (start(("biphasic", 1, FIRST_S)) for _ in range(2))
    whole.new_unit(whole.query())
    broken.new_unit(broken.query(), progress=cancel)
    assert len(train(broken, 1)) == 4
    broken.resume_scan()
    assert broken.session.decomposition == whole.session.decomposition


def test_in_review_mode_an_answer_takes_the_place_of_the_firing_there(bench):
    bench.set_mode("review")
    time_s, count = train(bench, 1)[2], len(bench.session.decomposition.firings)
    query = bench.query_at(time_s)
    assert query.candidates[0].label == "1"
    bench.assign(query, query.candidate_of(2))
    assert bench.query().firings.unit.tolist() == [2]
    assert len(bench.session.decomposition.firings) == count
    with pytest.raises(MuaptError, match="edited since"):
        bench.skip(query)
    bench.skip(bench.query())
    assert len(bench.session.decomposition.firings) == count - 1
    assert bench.new_unit(bench.query()) == 3


def test_assigning_with_an_update_changes_the_template(bench):
    bench.set_mode("review")
    before, query = bench.session.decomposition.units[1], bench.query_at(train(bench, 1)[-1])
    bench.assign(query, query.candidate_of(1), update_template=True)
    assert bench.session.decomposition.units[1].templates != before.templates


def test_the_cursor_steps_through_firings_and_unexplained_waveforms(bench):
    for direction, time_s in ((1, 0.0), (-1, 1.0)):
        stops_s = []
        while (time_s := bench.neighbour_s(time_s, direction)) is not None:
            stops_s.append(time_s)
        expected_s = np.sort(np.r_[FIRST_S, np.delete(SECOND_S, 5)])[::direction]
        assert stops_s == pytest.approx(expected_s, abs=0.001)


def test_a_flat_signal_has_no_query_and_makes_no_unit(tmp_path):
    flat = Recording("flat", (Channel.from_array("EMG", "emg", "mV", RATE_HZ, np.ones(500)),))
    with Session.create(tmp_path / "flat.muapt", flat, guided=True) as session:
        bench = Answerer(session)
        assert bench.pending() is None
        with pytest.raises(MuaptError, match="flat"):
            bench.new_unit(bench.query())


def test_a_run_reopened_after_every_answer_ends_like_one_that_was_not(record_path, tmp_path):
    def answer(bench):
        query = bench.query()
        if len(query.candidates) < 3:
            bench.new_unit(query)
        else:
            bench.assign(query, query.candidates[0])
        return query.time_s

    with open_session(record_path, session_path=tmp_path / "a.muapt", guided=True) as whole:
        bench = Answerer(whole)
        asked_s = [answer(bench) for _ in range(5)]
    for time_s in asked_s:
        with open_session(record_path, guided=True) as broken:
            assert answer(Answerer(broken)) == time_s
    assert broken.decomposition == whole.decomposition


def test_a_new_unit_takes_the_early_spike_that_recurs_with_it_and_not_a_neighbour(start):
    early, neighbour = ("triphasic", 0.25, FIRST_S - 0.003), ("triphasic", 0.4, FIRST_S[:1] + 0.003)
    bench = start(("biphasic", 1, FIRST_S), early, neighbour)
    bench.new_unit(bench.query())
    assert bench.query().time_s == pytest.approx(FIRST_S[0] + 0.003, abs=2e-4)
    bench.skip(bench.query())
    assert bench.pending() is None
    assert np.ptp(train(bench, 1) - FIRST_S) < 5e-5


def test_the_operators_extent_decides_what_a_new_unit_takes(start):
    late = ("triphasic", 0.4, FIRST_S[:2] + 0.007)
    whole, cut_off = (start(("biphasic", 1, FIRST_S[:2]), late) for _ in range(2))
    whole.new_unit(whole.query(), extent_s=(-0.002, 0.009))
    assert (whole.pending(), len(train(whole, 1))) == (None, 2)
    cut_off.new_unit(cut_off.query(), extent_s=(-0.002, 0.002))
    assert cut_off.query().time_s == pytest.approx(FIRST_S[0] + 0.007, abs=2e-4)


@pytest.mark.parametrize(("examples", "taken"), [(1, False), (4, True)])
def test_a_template_with_one_example_does_not_take_in_a_superposition(start, examples, taken):
    on_it = ("triphasic", 0.4, FIRST_S[examples : examples + 1] + 0.0006)
    bench = start(("biphasic", 1, FIRST_S), on_it)
    bench.new_unit(bench.query())
    assert bench.query().time_s == pytest.approx(FIRST_S[examples], abs=0.001)
    assert len(train(bench, 1)) == examples + taken
    assert ("one example" in bench.query().candidates[0].objection) != taken


def test_the_scan_gives_its_reason_for_not_accepting(start):
    for odd, reason in (
        (("biphasic", 2, FIRST_S[5:6]), "is too small (A 2.0"),
        (("biphasic", 1, FIRST_S[4:5] + 0.012), "already fires within 15 ms"),
        (("triphasic", 1, FIRST_S[5:6]), "differs in shape"),
    ):
        bench = start(("biphasic", 1, FIRST_S[:5]), odd)
        bench.new_unit(bench.query())
        assert bench.query().candidates[0].objection.startswith(reason)
