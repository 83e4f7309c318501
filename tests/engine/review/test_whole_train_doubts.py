"""Whole trains that an annotation has wrong, mended by accepting each remedy unseen."""

from dataclasses import replace

import numpy as np
import pytest
from known_trains import assert_finds, drawn, potential, recording_of, regular

from muapt.engine.identity.pairs import Relation
from muapt.engine.matching.waveforms.residual import read_residual
from muapt.engine.model import FindingKind, Findings
from muapt.engine.model.errors import CancelledError
from muapt.engine.session import open_session
from muapt.engine.session.editor import Editor
from muapt.engine.session.reviewer import Reviewer
from muapt.engine.simulation import write_wfdb

DURATION_S, AT_S = 6, 3.1
SHAPES = {
    1: potential(900, 0.0, 0.6),
    2: potential(1500, 1.5, 0.45),
    3: potential(600, 3.0, 0.35, 0.0007),
    4: potential(1200, 4.4, 0.3, 0.0009),
}
TRAINS = {unit: regular(unit, 7 + 1.5 * unit, 0, DURATION_S) for unit in SHAPES}
EARLY, LATE = ({u: t[(t < AT_S) == early] for u, t in TRAINS.items()} for early in (True, False))
SIGNAL = drawn(DURATION_S, *zip(SHAPES.values(), TRAINS.values(), strict=True)).read_emg()[0]
CLOCK_S = np.arange(SIGNAL.size) / 10_000
STIMULI_S = np.arange(0.3, DURATION_S - 0.1, 0.5)
SATELLITE_S = TRAINS[1][:-1] + 0.009 + np.random.default_rng(0).normal(0, 1e-4, TRAINS[1].size - 1)

BLUNT = 0.6 * np.convolve(SIGNAL, [0.25, 0.5, 0.25], "same")
SLIPPED = np.where(CLOCK_S < AT_S, SIGNAL, BLUNT)
STIMULATED = SIGNAL + sum(3 * (np.abs(CLOCK_S - each_s) < 0.00025) for each_s in STIMULI_S)
WITH_SATELLITE = SIGNAL + drawn(DURATION_S, (potential(2000, 0, 0.25), SATELLITE_S)).read_emg()[0]

CASES = {
    "artefact": (STIMULATED, TRAINS | {5: STIMULI_S}, TRAINS),
    "locked": (WITH_SATELLITE, TRAINS | {5: SATELLITE_S}, TRAINS),
    "swapped": (
        SIGNAL,
        TRAINS | {1: np.append(EARLY[1], LATE[2]), 2: np.append(EARLY[2], LATE[1])},
        TRAINS,
    ),
    "changed": (
        drawn(DURATION_S, (SHAPES[1], EARLY[1]), (SHAPES[3], LATE[3])).read_emg()[0],
        {1: np.append(EARLY[1], LATE[3])},
        {1: EARLY[1], 2: LATE[3]},
    ),
    "mixed": (SIGNAL, {1: np.union1d(TRAINS[1], TRAINS[2]), 3: TRAINS[3], 4: TRAINS[4]}, TRAINS),
    "lost": (SIGNAL, TRAINS | {2: TRAINS[2][np.abs(TRAINS[2] - AT_S) > 1]}, TRAINS),
}


@pytest.fixture
def review(tmp_path):
    """`review(signal, trains)` gives the reviewer of an imported annotation."""
    sessions = []

    def start(signal, trains):
        write_wfdb(recording_of(signal), tmp_path / "r.hea")
        rows = [f"{time_s},{unit}\n" for unit, train_s in trains.items() for time_s in train_s]
        (tmp_path / "r.csv").write_text("time_s,unit\n" + "".join(rows))
        sessions.append(open_session(tmp_path / "r.hea", annotation=tmp_path / "r.csv"))
        return Reviewer(sessions[0])

    yield start
    sessions[0].close()


def train_doubts(reviewer):
    reviewer.doubts()
    while reviewer.queue.judge():
        pass
    return [doubt for doubt in reviewer.doubts() if not doubt.is_local]


def energy_left(session):
    return np.square(read_residual(session.recording, session.decomposition, 0, SIGNAL.size)).sum()


def test_trains_that_take_new_numbers_at_a_slip_are_joined_by_one_enter_each(review):
    reviewer = review(SLIPPED, EARLY | {5: LATE[3], 6: LATE[1], 7: LATE[4], 8: LATE[2]})
    before = energy_left(reviewer.session)
    for _ in TRAINS:
        reviewer.accept(reviewer.next())
    assert_finds(reviewer.session.decomposition, TRAINS.values(), 0.98)
    assert list(reviewer.session.decomposition.units) == [1, 2, 3, 4]
    assert energy_left(reviewer.session) < 1.001 * before
    assert not train_doubts(reviewer)


@pytest.mark.parametrize("signal", [SIGNAL, SLIPPED], ids=["steady", "slipped"])
def test_true_trains_raise_no_doubt(review, signal):
    assert not train_doubts(review(signal, TRAINS))


@pytest.mark.parametrize("kind", CASES)
def test_a_wrong_train_is_asked_first_and_either_answer_settles_it(review, kind):
    signal, given, true = CASES[kind]
    reviewer = review(signal, given)
    session, remedy = reviewer.session, reviewer.next()
    assert remedy.doubt.kind == kind
    reviewer.keep(remedy)
    assert session.decomposition.firings == remedy.basis.firings
    assert kind not in [doubt.kind for doubt in train_doubts(Reviewer(session))]
    session.undo()
    reviewer.accept(remedy := reviewer.next())
    assert_finds(session.decomposition, true.values(), 0.96)
    for unit, train_s in remedy.preview.after.items():
        assert session.decomposition.train(unit) == pytest.approx(train_s)
    assert not train_doubts(reviewer)


def test_with_many_trains_a_place_is_asked_until_they_are_examined(review, monkeypatch):
    monkeypatch.setattr("muapt.engine.review.queue.QUICK_TO_JUDGE", 0)
    signal, given, _ = CASES["swapped"]
    reviewer = review(signal, given | {3: np.delete(TRAINS[3], 20)})
    assert reviewer.next().doubt.is_local and not reviewer.queue.is_judged
    train_doubts(reviewer)
    assert reviewer.next().doubt.kind == "swapped"


def test_two_units_that_change_places_and_back_are_mended_at_once(review):
    inside = {unit: np.abs(TRAINS[unit] - AT_S) < 1.2 for unit in (1, 2)}
    pairs = (1, 2), (2, 1)
    given = {a: np.union1d(TRAINS[a][~inside[a]], TRAINS[b][inside[b]]) for a, b in pairs}
    reviewer = review(SIGNAL, TRAINS | given)
    reviewer.accept(reviewer.next())
    assert_finds(reviewer.session.decomposition, TRAINS.values(), 0.96)


def test_a_satellite_that_is_merged_stays_explained(review):
    reviewer = review(*CASES["locked"][:2])
    before = energy_left(reviewer.session)
    reviewer.accept(reviewer.next())
    assert energy_left(reviewer.session) < 1.005 * before


def test_a_stretch_that_another_unit_took_is_given_back(review):
    taken = np.abs(TRAINS[2] - AT_S) < 0.6
    reviewer = review(
        SIGNAL, TRAINS | {2: TRAINS[2][~taken], 1: np.union1d(TRAINS[1], TRAINS[2][taken])}
    )
    lost = next(doubt for doubt in train_doubts(reviewer) if doubt.kind == "lost")
    reviewer.accept(reviewer.remedy(lost))
    assert_finds(reviewer.session.decomposition, TRAINS.values(), 0.96)


def test_a_large_stranger_is_not_given_to_a_small_unit_that_is_not_due(review):
    every_s = np.sort(np.concatenate([*TRAINS.values()]))
    widest = np.diff(every_s)[20:-20].argmax() + 20
    at_s = every_s[widest : widest + 2].mean()
    stranger = drawn(DURATION_S, (potential(1200, 4.4, 0.9, 0.0009), np.array([at_s]))).read_emg()[
        0
    ]
    reviewer = review(SIGNAL + stranger * (np.abs(CLOCK_S - at_s) < 0.004), TRAINS)
    reviewer.doubts()
    while reviewer.queue.survey():
        pass
    peak = next(doubt for doubt in reviewer.doubts() if abs(doubt.time_s - at_s) < 0.002)
    assert reviewer.remedy(peak).action == ""


def test_a_cancelled_search_for_a_remedy_leaves_the_doubt_open(review):
    def cancel(*_):
        raise CancelledError("Cancelled.")

    reviewer = review(*CASES["mixed"][:2])
    (doubt,) = train_doubts(reviewer)
    with pytest.raises(CancelledError):
        reviewer.remedy(doubt, cancel)
    assert reviewer.next().action == "split unit 5 from 1"


def test_a_unit_that_really_stops_is_not_called_lost(review):
    trains = TRAINS | {2: EARLY[2]}
    signal = drawn(DURATION_S, *zip(SHAPES.values(), trains.values(), strict=True)).read_emg()[0]
    assert not train_doubts(review(signal, trains))


LOOK_ALIKE = potential(1500, 1.5, 0.5)  # a ninth larger than unit 2
OTHERS = [(SHAPES[unit], TRAINS[unit]) for unit in (1, 3, 4)]


@pytest.mark.parametrize(
    ("own_s", "unfound_s"),
    [
        (EARLY[2], regular(9, 10, 0, DURATION_S)),
        (TRAINS[2][np.abs(TRAINS[2] - AT_S) > 0.5], regular(9, 12, AT_S - 0.3, AT_S + 0.3)[:3]),
    ],
    ids=["a whole train", "a short burst"],
)
def test_a_unit_that_was_never_found_is_not_given_to_a_silent_look_alike(review, own_s, unfound_s):
    signal = drawn(DURATION_S, *OTHERS, (SHAPES[2], own_s), (LOOK_ALIKE, unfound_s)).read_emg()[0]
    reviewer = review(signal, TRAINS | {2: own_s})
    for _ in range(12):
        reviewer.doubts()
        while reviewer.queue.survey():
            pass
        if remedy := reviewer.next():
            reviewer.accept(remedy)
    assert reviewer.session.decomposition.train(2) == pytest.approx(own_s, abs=0.0005)


def counted(reviewer):
    while reviewer.count_further():
        pass
    return reviewer.doubts()


def test_pieces_that_false_firings_hid_are_raised_before_the_operator_may_stop(review):
    false_s = EARLY[2][2:-2:5] + 0.03
    reviewer = review(SLIPPED, TRAINS | {2: EARLY[2], 5: np.append(false_s, LATE[2])})
    session = reviewer.session
    assert "pieces" not in [doubt.kind for doubt in counted(reviewer)]
    for time_s in false_s:
        before = session.decomposition
        false = before.firings.between(time_s - 0.001, time_s + 0.001).of_unit(5)
        session.commit("delete", before, replace(before, firings=before.firings.minus(false)))
        reviewer.doubts()
    assert [(each.kind, each.unit, each.other) for each in counted(reviewer)] == [("pieces", 5, 2)]


def test_after_a_merger_a_recurring_shape_comes_before_any_place(review):
    reviewer = review(SIGNAL, {1: EARLY[1], 5: LATE[1], 2: np.delete(TRAINS[2], 20), 3: TRAINS[3]})
    assert reviewer.accept(reviewer.next()) == "merge unit 5 into 1"
    assert reviewer.next().doubt.kind == "recurring"


def test_a_few_like_peaks_that_come_seldom_are_not_offered_as_a_unit(review):
    seldom_s = np.array([0.31, 0.62, 0.95, 1.83, 2.14, 2.46, 3.9, 4.22, 5.5])
    signal = SIGNAL + drawn(DURATION_S, (potential(2200, 0.7, 0.3), seldom_s)).read_emg()[0]
    assert "recurring" not in [doubt.kind for doubt in counted(review(signal, TRAINS))]


@pytest.mark.parametrize(("apart_s", "offered"), [((0.01, 0.018), False), ((0.1, 0.4), True)])
def test_like_peaks_in_disordered_bursts_are_not_offered_as_a_unit(review, apart_s, offered):
    intervals_s = np.random.default_rng(0).uniform(*apart_s, 20)
    intervals_s[::3] = 0.05, 0.3, 0.12, 0.45, 0.07, 0.2, 0.03
    peaks_s = np.cumsum(intervals_s)
    signal = SIGNAL + drawn(DURATION_S, (potential(2200, 0.7, 0.7), peaks_s)).read_emg()[0]
    reviewer = review(signal, TRAINS)
    reviewer.doubts()
    while reviewer.queue.survey():
        pass
    assert ("recurring" in [doubt.kind for doubt in reviewer.doubts()]) == offered


@pytest.mark.parametrize(("later_hz", "kinds"), [(200, []), (400, ["changed"])])
def test_a_new_sharp_part_is_another_unit_only_if_the_slow_part_changes_too(
    review, later_hz, kinds
):
    parts = [
        (potential(200, 1.0, 0.5, 0.002), EARLY[1]),
        (potential(later_hz, 1.0, 0.5, 0.002), LATE[1]),
        (potential(1500, 0.0, 0.5), EARLY[1]),
        (potential(2800, 1.5, 0.3, 0.0008), LATE[1]),
        (SHAPES[3], TRAINS[3]),
    ]
    reviewer = review(drawn(DURATION_S, *parts).read_emg()[0], {1: TRAINS[1], 3: TRAINS[3]})
    assert [doubt.kind for doubt in train_doubts(reviewer)] == kinds


def test_excluding_a_needles_move_does_not_join_the_units_of_its_two_sites(review):
    reviewer = review(SIGNAL, TRAINS | {1: EARLY[1], 5: LATE[1]})
    session, start = reviewer.session, reviewer.session.decomposition
    assert [doubt.kind for doubt in train_doubts(reviewer)] == ["pieces"]
    moved = Findings.of(AT_S, AT_S, FindingKind.NEW_SITE)
    session.commit("move", start, replace(start, findings=moved))
    Editor(session).exclude(AT_S - 0.2, AT_S + 0.2)
    assert "pieces" not in [doubt.kind for doubt in train_doubts(reviewer)]


def test_two_units_that_change_places_are_not_offered_for_merging(review, monkeypatch):
    alike = {(1, 2): Relation("alike", 5.0)}
    monkeypatch.setattr("muapt.engine.review.unit_doubts.relations", lambda *_: alike)
    assert [doubt.kind for doubt in train_doubts(review(*CASES["swapped"][:2]))] == ["swapped"]
