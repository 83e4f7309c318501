"""The doubts of a true decomposition that has been damaged in one known way."""

from dataclasses import replace

import numpy as np
import pytest

from muapt.engine.identity.unexplained import with_unexplained
from muapt.engine.matching.waveforms.templates import average_templates
from muapt.engine.model import Firings, MuaptError, Template, Unit
from muapt.engine.review import queue
from muapt.engine.review import residual_doubts as leftovers
from muapt.engine.review.outlook import may_stop
from muapt.engine.session import Answerer, Session, open_session
from muapt.engine.session.editor import Editor
from muapt.engine.session.reviewer import Reviewer


@pytest.fixture
def true(record_path, simulation):
    with open_session(record_path) as session:
        start = session.decomposition
        blank = (Template(0.0, np.zeros((2, 1))),)
        trains = simulation.trains
        firings = Firings.of(
            np.concatenate(list(trains.values())),
            np.repeat(list(trains), [len(train) for train in trains.values()]),
        )
        found = replace(start, units={u: Unit(u, blank) for u in trains}, firings=firings)
        session.commit("truth", start, average_templates(session.recording, found))
        yield session


def damage(session, remove=None, add=None, after=None):
    after = after or session.decomposition
    firings = after.firings.minus(remove or Firings()).plus(add or Firings())
    session.commit("damage", session.decomposition, replace(after, firings=firings))
    return surveyed(Reviewer(session))


def surveyed(reviewer):
    reviewer.doubts()
    while reviewer.queue.survey():
        pass
    return reviewer


def lone_firing(session, unit):
    firings = session.decomposition.firings
    own = firings.of_unit(unit)
    alone = (i for i, t in enumerate(own.time_s) if len(firings.between(t - 0.008, t + 0.008)) == 1)
    index = next(i for i in alone if i >= 10)
    return own[index : index + 1]


def assert_trains(session, trains):
    """The units may be numbered anew, and mark another point of their potentials."""
    found = [session.decomposition.train(unit) for unit in session.decomposition.units]
    assert len(found) == len(trains)
    for train in trains.values():
        assert any(own.size == train.size and np.ptp(own - train) < 0.0005 for own in found)


def first_of(reviewer, kind):
    return next(doubt for doubt in reviewer.doubts() if doubt.kind == kind)


def test_a_missed_firing_is_the_worst_doubt_and_its_remedy_restores_it(true, simulation):
    before = surveyed(Reviewer(true)).doubts()
    reviewer = damage(true, remove=lone_firing(true, 2))
    assert {"gap", "residual"} <= {doubt.kind for doubt in reviewer.doubts()}
    remedy = reviewer.next()
    assert (remedy.action, remedy.proposed.units) == ("add 2", (2,))
    reviewer.accept(remedy)
    assert_trains(true, simulation.trains)
    assert set(reviewer.doubts()) == set(before)


def test_a_firing_of_the_wrong_unit_is_given_back(true, simulation):
    lost = lone_firing(true, 1)
    reviewer = damage(true, remove=lost, add=Firings.of(lost.time_s, 3))
    remedy = reviewer.remedy(first_of(reviewer, "gap"))
    assert remedy.action == "replace 3 by 1"
    reviewer.accept(remedy)
    assert_trains(true, simulation.trains)


def test_an_invented_firing_makes_a_short_interval_and_is_removed(true, simulation):
    reviewer = damage(true, add=Firings.of(lone_firing(true, 1).time_s + 0.006, 1))
    remedy = reviewer.remedy(first_of(reviewer, "short"))
    assert remedy.action == "remove 1"
    reviewer.accept(remedy)
    assert_trains(true, simulation.trains)


def test_a_superposition_that_was_missed_whole_is_restored_at_once(true, simulation):
    firings = true.decomposition.firings
    at = next(i for i in np.flatnonzero(np.diff(firings.time_s) < 0.001) if i > 10)
    reviewer = damage(true, remove=firings[at : at + 2])
    reviewer.accept(reviewer.remedy(first_of(reviewer, "gap")))
    assert_trains(true, simulation.trains)


def test_an_unsure_firing_that_is_right_is_proposed_to_be_kept(true):
    own = lone_firing(true, 1)
    reviewer = damage(true, remove=own, add=Firings.of(own.time_s, 1, 0.6))
    remedy = reviewer.remedy(first_of(reviewer, "unsure"))
    assert (remedy.action, remedy.doubt.reason) == ("", "Unit 1 is 60.0% sure here")
    reviewer.accept(remedy)
    assert lone_firing(true, 1) == Firings.of(own.time_s, 1, by_operator=True)


def halved(session):
    before = session.decomposition
    half = before.firings.of_unit(1)[::2]
    twin = before.with_unit(replace(before.units[1], id=4))
    return damage(session, half, Firings.of(half.time_s, 4), twin)


def mixed(session):
    before = session.decomposition
    joined = before.without_unit(2)
    joined = replace(joined, firings=joined.firings.plus(Firings.of(before.train(2), 1)))
    return damage(session, after=average_templates(session.recording, joined, [1]))


def unfound(session):
    return damage(session, after=session.decomposition.without_unit(1))


def missed(session):
    return damage(session, remove=lone_firing(session, 2))


@pytest.mark.parametrize(("spoil", "kind"), [(halved, "pieces"), (mixed, "mixed")])
def test_a_wrong_unit_is_asked_first_and_mended_with_one_answer(true, simulation, spoil, kind):
    reviewer = spoil(true)
    remedy = reviewer.next()
    assert remedy.doubt.kind == kind
    reviewer.accept(remedy)
    assert len(true.decomposition.units) == 3
    assert len(reviewer.doubts()) < 10
    assert kind not in {doubt.kind for doubt in reviewer.doubts()}


def test_a_recurring_unexplained_shape_becomes_a_new_unit(true, simulation):
    reviewer = unfound(true)
    remedy = reviewer.next()
    assert remedy.action == "make it MU 4"
    assert remedy.preview.distance < 0.2
    reviewer.accept(remedy)
    found, train = true.decomposition.train(4), simulation.trains[1]
    assert found.size > 0.8 * train.size
    assert np.abs(found[:, None] - train).min(axis=1).max() < 0.001


def test_a_recurring_shape_is_proposed_though_it_is_smaller_than_every_unit(true):
    before = true.decomposition
    smallest = min(before.units.values(), key=lambda unit: np.abs(unit.templates[0].wave).max())
    reviewer = damage(true, after=before.without_unit(smallest.id))
    assert reviewer.next().doubt.kind == "recurring"


@pytest.mark.parametrize("spoil", [missed, halved, mixed, unfound])
def test_what_was_kept_is_not_asked_after_a_restart_until_it_is_undone(true, spoil):
    reviewer = spoil(true)
    remedy, firings = reviewer.next(), len(true.decomposition.firings)
    reviewer.keep(remedy)
    assert remedy.doubt not in surveyed(reviewer).doubts()
    assert len(true.decomposition.firings) == firings
    true.close()
    with Session.open(true.path) as again:
        reviewer = surveyed(Reviewer(again))
        assert remedy.doubt not in reviewer.doubts()
        again.undo()
        assert remedy.doubt in surveyed(reviewer).doubts()


def test_keeping_a_gap_also_settles_the_peak_that_was_shown_in_it(true):
    reviewer = missed(true)
    remedy = reviewer.remedy(first_of(reviewer, "gap"))
    reviewer.keep(remedy)
    assert all(abs(doubt.time_s - remedy.time_s) > 0.002 for doubt in reviewer.doubts())


def test_one_of_the_five_answers_settles_the_doubt_too(true):
    reviewer = missed(true)
    remedy = reviewer.remedy(first_of(reviewer, "gap"))
    Answerer(true).skip(remedy)
    assert remedy.doubt not in reviewer.doubts()
    with pytest.raises(MuaptError, match="Another edit came first"):
        reviewer.accept(remedy)


def test_an_answer_reads_only_the_residual_around_it(true, monkeypatch):
    reviewer, read = missed(true), []

    def spy(signal, decomposition, start, stop):
        read.append(stop - start)
        return leftovers.residual_doubts(signal, decomposition, start, stop)

    monkeypatch.setattr(queue, "residual_doubts", spy)
    reviewer.accept(reviewer.next())
    surveyed(reviewer)
    assert 0 < sum(read) <= 0.5 * true.recording.rate_hz
    assert set(reviewer.doubts()) == set(surveyed(Reviewer(true)).doubts())


def test_an_accepted_unit_raises_no_doubt_about_its_train(true):
    reviewer = missed(true)
    before = true.decomposition
    true.commit("accept", before, before.with_unit(replace(before.units[2], accepted=True)))
    assert 2 not in {doubt.unit for doubt in reviewer.doubts()}


def test_remedies_worked_out_ahead_are_ready_and_the_same(true, monkeypatch):
    lost = lone_firing(true, 1).plus(lone_firing(true, 2)).plus(lone_firing(true, 3))
    reviewer = damage(true, remove=lost)
    while reviewer.count_further():
        pass
    shown = reviewer.next()
    coming = reviewer.doubts()[1:4]
    expected = [surveyed(Reviewer(true)).remedy(doubt).action for doubt in coming]
    while reviewer.can_look_ahead:
        reviewer.look_ahead()
    monkeypatch.setattr("muapt.engine.session.reviewer.remedy_for", None)
    actions = [(shown := reviewer.next(shown.doubt)).action for _ in coming]
    assert len(actions) > 1
    assert actions == expected


def test_what_fits_well_is_not_asked_and_a_missed_firing_forbids_stopping(true):
    own = lone_firing(true, 1)
    lost = own.plus(lone_firing(true, 2))
    reviewer = damage(true, remove=lost, add=Firings.of(own.time_s, 1, 0.9))
    unsure = first_of(reviewer, "unsure")
    remedy = reviewer.next()
    while reviewer.can_look_ahead:
        reviewer.look_ahead()
    assert unsure not in reviewer.doubts()
    assert remedy.doubt.severity > 0.9
    assert not may_stop(reviewer.doubts())
    reviewer.accept(remedy)
    reviewer.next()
    assert may_stop(reviewer.doubts())


def test_the_estimate_falls_as_unexplained_potentials_are_given_a_unit(true):
    left = with_unexplained(true.recording, true.decomposition.without_unit(1))
    reviewer, count = damage(true, after=left), left.findings.count.sum()
    before = reviewer.renew_outlook().errors
    reviewer.accept(reviewer.next())
    assert count > 20
    assert reviewer.renew_outlook().errors < before - 0.8 * count


def test_after_each_edit_the_queue_is_what_a_new_one_would_be(true):
    lost = lone_firing(true, 1).plus(lone_firing(true, 2))
    gap_s = float(lost.of_unit(1).time_s[0])
    reviewer, editor = damage(true, remove=lost), Editor(true)
    for change in (
        lambda: reviewer.accept(reviewer.remedy(first_of(reviewer, "gap"))),
        true.undo,
        lambda: editor.exclude(gap_s - 0.01, gap_s + 0.01),
        true.undo,
        lambda: editor.label_unit(2, "rejected"),
    ):
        before = set(reviewer.doubts())
        change()
        assert set(surveyed(reviewer).doubts()) == set(surveyed(Reviewer(true)).doubts()) != before


def test_the_outlook_names_the_unit_that_holds_most_errors_until_it_is_rejected(true):
    own = true.decomposition.firings.of_unit(2)
    reviewer = damage(true, remove=own[len(own) // 3 :])
    assert reviewer.renew_outlook().worst_units == (2,)
    Editor(true).label_unit(2, "rejected")
    assert reviewer.renew_outlook().worst_units == ()


def test_a_peak_is_not_asked_if_only_a_rejected_unit_would_gain_by_it(true):
    reviewer = damage(true, remove=lone_firing(true, 2))
    assert reviewer.remedy(first_of(reviewer, "residual")).action == "add 2"
    Editor(true).label_unit(2, "rejected")
    reviewer = Reviewer(true)
    while reviewer.count_further():
        pass
    assert "add 2" not in [doubt.action for doubt in reviewer.doubts()]


def test_a_mend_beside_an_answer_is_asked_before_what_is_best_kept(true):
    firings = true.decomposition.firings
    lost = lone_firing(true, 1)
    lost = lost.plus(firings.of_unit(1).between(lost.time_s[0], np.inf)[3:4])
    last = firings.of_unit(2)[-5:-4]
    reviewer = damage(true, remove=lost.plus(last), add=Firings.of(last.time_s, 2, 0.01))
    remedy = reviewer.next()
    while reviewer.can_look_ahead:
        reviewer.look_ahead()
    assert [doubt.action for doubt in reviewer.doubts()] == ["add 1", "add 1", ""]
    reviewer.accept(remedy)
    assert reviewer.next().action == "add 1"
