"""A second run, on all or part of a record, takes what the operator decided as given."""

from dataclasses import replace

import numpy as np
import pytest
from known_trains import agreement, assert_finds, distances_s, unit_of

from muapt.engine.methods import decompose
from muapt.engine.model import Firings, MarkKind, Marks, MuaptError
from muapt.engine.session import Answerer, Session, open_session
from muapt.engine.simulation import Scenario, simulate
from muapt.tui.commands import run


@pytest.fixture(scope="module")
def made():
    return simulate(Scenario(3, 21, rate_hz=10_000, channels=2, units=4, background_units=5))


@pytest.fixture(scope="module")
def first(made):
    return decompose(made.recording)


def without(found, firings):
    return replace(found, firings=found.firings.minus(firings))


def changed(found, id_, **fields):
    return found.with_unit(replace(found.units[id_], **fields))


def assert_same_units(again, first):
    assert list(again.units) == list(first.units)
    assert min(agreement(first.train(unit), again.train(unit)) for unit in first.units) > 0.95


def test_a_rerun_with_nothing_to_keep_repeats_the_first_run(made, first):
    assert_finds(first, made.trains.values())
    assert decompose(made.recording, given=first) == first


def test_the_operators_firings_stay_exactly_even_where_they_are_wrong(made, first):
    right, relabelled = first.firings.of_unit(1)[::7], first.firings.of_unit(2)[5::60]
    decided = Firings.of(right.time_s + 3e-5, 1, by_operator=True, updated_template=True)
    decided = decided.plus(Firings.of([*relabelled.time_s, 0.0, 10.5], 3, by_operator=True))
    given = without(first, right.plus(relabelled))
    again = decompose(made.recording, given=replace(given, firings=given.firings.plus(decided)))
    assert again.firings[again.firings.by_operator] == decided
    assert_same_units(again, first)
    assert np.diff(again.train(1)).min() > 0.004


def test_skips_stay_empty_and_rejected_firings_do_not_return(made, first):
    skipped_s, rejected = first.train(1)[3::20], first.firings.of_unit(2)[3::20]
    marks = Marks.of(skipped_s, MarkKind.SKIPPED)
    marks = marks.plus(Marks.of(rejected.time_s, MarkKind.REJECTED, 2))
    gone = first.firings[distances_s(first.firings.time_s, skipped_s) < 0.001].plus(rejected)
    given = replace(without(first, gone), marks=marks)
    again = decompose(made.recording, given=given)
    assert again.marks == marks
    assert distances_s(skipped_s, again.firings.time_s).min() >= 0.001
    assert distances_s(rejected.time_s, again.train(2)).min() >= 0.001
    assert_same_units(again, given)


@pytest.mark.parametrize("missing", [slice(3, None, 9), slice(60, None), slice(-60), slice(None)])
def test_an_accepted_train_is_untouched_and_what_it_lacks_makes_no_twin(made, first, missing):
    given = changed(without(first, first.firings.of_unit(2)[missing]), 2, accepted=True)
    again = decompose(made.recording, given=given)
    assert again.firings.of_unit(2) == given.firings.of_unit(2)
    assert list(again.units) == list(first.units) and again.units[2].accepted


@pytest.mark.parametrize("left", [slice(3), slice(100, 101), slice(-3, None), slice(0)])
def test_a_named_unit_keeps_its_number_and_gets_its_train_completed(made, first, left):
    unit = replace(first.units[3], id=7, name="slow")
    firings = Firings.of(first.train(3)[left], 7)
    again = decompose(made.recording, given=replace(first, units={7: unit}, firings=firings))
    assert again.units[7].name == "slow"
    assert_finds(again, made.trains.values())
    assert np.median(distances_s(first.train(3), again.train(7))) < 1e-4
    assert agreement(first.train(3), again.train(7)) > 0.95


@pytest.mark.parametrize("within_s", [None, (12, 20)])
def test_units_from_a_guided_start_are_completed(made, tmp_path, within_s):
    every_s = np.concatenate(list(made.trains.values()))
    with Session.create(tmp_path / "guided.muapt", made.recording) as session:
        bench, trains = Answerer(session), {}
        for train in (made.trains[2], made.trains[4]):
            lone_s = [t for t in train[1:20] if np.sum(np.abs(every_s - t) < 0.008) == 1]
            id_ = bench.new_unit(bench.query_at(lone_s[0]))
            query = bench.query_at(lone_s[1])
            bench.assign(query, query.candidate_of(id_))
            trains[id_] = train
        given = session.decomposition
        session.decompose(within_s=within_s)
        found = session.decomposition
    assert len(found.units) == 4 and found.firings[found.firings.by_operator] == given.firings
    start_s, stop_s = within_s or (0, 21)
    for id_, train in trains.items():
        assert found.units[id_] == given.units[id_]
        inside = train[(train >= start_s) & (train < stop_s)]
        assert agreement(inside, found.firings.between(start_s, stop_s).of_unit(id_).time_s) > 0.95


def test_two_firings_of_each_unit_suffice_where_potentials_overlap():
    crowd = simulate(Scenario(1, 6, 10_000, 2, 12, background_units=5))
    full = decompose(crowd.recording)
    decided = Firings()
    for id_ in full.units:
        decided = decided.plus(Firings.of(full.train(id_)[3:5], id_, by_operator=True))
    assert_same_units(decompose(crowd.recording, given=replace(full, firings=decided)), full)


@pytest.mark.parametrize("within_s", [(2, 19), (8, 9), (-5, 0.3), (20.7, np.inf), (10, 10.05)])
def test_a_range_is_filled_again_and_nothing_outside_it_changes(made, first, within_s):
    lost = first.firings.between(*within_s)
    given = without(first, lost)
    again = decompose(made.recording, given=given, within_s=within_s)
    inside = again.firings.between(*within_s)
    assert again.firings.minus(inside) == given.firings
    assert list(again.units) == list(first.units)
    assert len(lost) and len(inside) == pytest.approx(len(lost), rel=0.05)
    for id_ in set(lost.unit):
        assert agreement(lost.of_unit(id_).time_s, inside.of_unit(id_).time_s) > 0.9


@pytest.mark.parametrize("offsets_s", [(-2e-4, 2e-4), (1e-6, 2e-6), (1e-6, 0.5), (-0.5, -1e-6)])
def test_a_firing_at_the_edge_of_a_range_is_neither_lost_nor_doubled(made, first, offsets_s):
    at_s = first.train(1)[80]
    again = decompose(made.recording, given=first, within_s=tuple(at_s + np.array(offsets_s)))
    assert len(again.firings.between(at_s - 0.004, at_s + 0.004).of_unit(1)) == 1


def test_a_first_run_on_a_short_range_finds_its_firings_and_no_others(made):
    found = decompose(made.recording, within_s=(5, 5.5))
    assert found.firings.between(5, 5.5) == found.firings
    assert_finds(found, (t[(t >= 5) & (t < 5.5)] for t in made.trains.values()), 0.7)


def test_a_record_decomposed_in_two_parts_has_each_unit_once(made):
    early = decompose(made.recording, within_s=(0, 5))
    both = decompose(made.recording, given=early, within_s=(14, 21))
    assert_finds(both, (t[(t < 5) | (t >= 14)] for t in made.trains.values()))
    assert all(unit_of(both, early.train(unit)) == unit for unit in early.units)


@pytest.mark.parametrize("within_s", [(3, 3), (3, 2), (21, 30), (-2, 0), (np.nan, 3), (1, np.nan)])
def test_a_range_with_no_signal_is_refused(made, within_s):
    with pytest.raises(MuaptError, match="between 0 and 21 s"):
        decompose(made.recording, within_s=within_s)


def test_the_command_builds_on_edits_only_when_asked_and_as_one_edit(record_path, capsys):
    def muapt(*options):
        with pytest.raises(SystemExit) as ended:
            run(["decompose", str(record_path), *options])
        return ended.value.code

    assert muapt("--to", "1") == muapt("--from", "1", "--to", "2") == 0
    with open_session(record_path) as session:
        bench = Answerer(session)
        bench.skip(bench.query_at(session.decomposition.train(1)[3]))
        edited = session.decomposition
    assert 1.8 < edited.firings.time_s[-1] < 2
    assert muapt("--from", "2") == 1 and "--keep-edits" in capsys.readouterr().err
    assert muapt("--from", "2", "--keep-edits") == 0
    with open_session(record_path) as session:
        found = session.decomposition
        assert found.firings.between(0, 2) == edited.firings and found.firings.time_s[-1] > 3.8
        assert session.undo().label == "decompose (auto) 2 to 4 s"
        assert session.decomposition == edited
