"""Edits of firings and units, on a record whose trains are known."""

from dataclasses import replace

import numpy as np
import pytest

from muapt.engine.analysis.accuracy.comparison import compare
from muapt.engine.editing.previews import (
    delete_preview,
    merge_preview,
    merge_previews,
    reassign_previews,
    split_off_preview,
    split_previews,
    swap_previews,
)
from muapt.engine.editing.units import delete_unit, reaverage_unit
from muapt.engine.matching.waveforms.cutting import read_residuals
from muapt.engine.matching.waveforms.interpolation import cut
from muapt.engine.matching.waveforms.residual import read_residual
from muapt.engine.matching.waveforms.templates import average_templates
from muapt.engine.methods.auto.constraints import Constraints
from muapt.engine.methods.retired import without_retired
from muapt.engine.model import (
    CancelledError,
    Channel,
    Decomposition,
    Firings,
    MarkKind,
    Marks,
    Member,
    MuaptError,
    Recording,
    Template,
    Unit,
    no_progress,
)
from muapt.engine.readers import read_recording
from muapt.engine.session import Answerer, Session
from muapt.engine.session.editor import Editor
from muapt.engine.simulation import write_wfdb

RATE_HZ, DURATION_S = 10_000, 5
SHAPES = {1: (1500, 0.0, 0.6), 2: (2200, 1.5, 0.4), 3: (1100, 3.0, 0.3)}  # Hz, phase, mV


def train(seed, rate_hz):
    times_s = np.cumsum(np.random.default_rng(seed).normal(1, 0.1, 100) / rate_hz)
    return times_s[times_s < DURATION_S - 0.02]


TRAINS = {1: train(1, 9), 2: train(2, 11), 3: train(3, 13)}
OVERLAP_S = TRAINS[1][20]
TRAINS[2] = TRAINS[2] + OVERLAP_S + 0.0004 - TRAINS[2][np.abs(TRAINS[2] - OVERLAP_S).argmin()]


def drawn(shapes):
    values = np.random.default_rng(0).normal(0, 0.01, DURATION_S * RATE_HZ)
    times_s = np.arange(values.size) / RATE_HZ
    for unit, (hz, phase, peak_mv) in shapes.items():
        for firing_s in TRAINS[unit]:
            near = slice(*np.searchsorted(times_s, (firing_s - 0.004, firing_s + 0.004)))
            t = times_s[near] - firing_s
            values[near] += (
                peak_mv * np.exp(-0.5 * (t / 4e-4) ** 2) * np.cos(6.283 * hz * t + phase)
            )
    return Recording("drawn", (Channel.from_array("EMG", "emg", "mV", RATE_HZ, values),))


def decomposed(recording, trains):
    blank = (Template(0.0, np.zeros((1, 1))),)
    firings = Firings()
    for unit, times_s in trains.items():
        firings = firings.plus(Firings.of(times_s, unit, 0.9))
    units = {unit: Unit(unit, blank) for unit in trains}
    return average_templates(recording, Decomposition(units=units, firings=firings))


@pytest.fixture
def edit(tmp_path):
    """`edit(trains)` gives an editor of a session that holds those trains."""
    write_wfdb(drawn(SHAPES), tmp_path / "drawn.hea")
    with Session.create(tmp_path / "s.muapt", read_recording(tmp_path / "drawn.hea")) as session:

        def start(trains=TRAINS):
            session.commit("start", session.decomposition, decomposed(session.recording, trains))
            return Editor(session)

        yield start


def now(editor):
    return editor.session.decomposition


def agreement(true_s, found_s):
    return compare(Firings.of(true_s, 1), Firings.of(found_s, 1)).agreement()


def test_each_edit_is_one_step_that_undo_takes_back(edit):
    editor, firing = edit(), Member(1, TRAINS[1][5])
    start = now(editor)
    for change in (
        lambda: editor.delete_firing(firing),
        lambda: editor.add_firing(2, firing.time_s),
        lambda: editor.move_firing(firing, 3, firing.time_s),
        lambda: editor.nudge_firing(firing, 1e-4),
        lambda: editor.merge_units(1, 2),
        lambda: editor.split_unit(1, TRAINS[1] > 3),
        lambda: editor.delete_unit(2),
        lambda: editor.name_unit(2, "tall"),
        lambda: editor.accept_unit(3),
    ):
        change()
        assert now(editor) != start
        editor.session.undo()
        assert now(editor) == start


def test_a_firing_added_near_its_potential_lands_on_it_and_lifts_the_rejection(edit):
    editor, true_s = edit(), TRAINS[1][5]
    editor.delete_firing(Member(1, true_s))
    assert now(editor).marks == Marks.of(true_s, MarkKind.REJECTED, 1)
    assert editor.add_firing(1, true_s + 0.0006).time_s == pytest.approx(true_s, abs=2e-5)
    assert not len(now(editor).marks)
    assert now(editor).firings.by_operator.sum() == 1


def test_a_firing_added_where_nothing_fits_stays_at_the_cursor(edit):
    assert edit().add_firing(1, 0.02) == Member(1, 0.02)


def test_impossible_edits_are_refused_and_change_nothing(edit):
    editor, firing = edit(), Member(1, TRAINS[1][5])
    start = now(editor)
    for change, words in (
        (lambda: editor.add_firing(1, firing.time_s), "already fires"),
        (lambda: editor.add_firing(9, 1.0), "no unit 9"),
        (lambda: editor.nudge_firing(firing, -10), "between 0 and 5"),
        (lambda: editor.delete_firing(Member(2, firing.time_s)), "no longer fires"),
        (lambda: editor.merge_units(1, 1), "itself"),
        (lambda: editor.split_unit(1, TRAINS[1] > 9), "does not part"),
        (lambda: editor.name_unit(1, "\x1b[2J"), "printable"),
    ):
        with pytest.raises(MuaptError, match=words):
            change()
    assert now(editor) is start


def test_templates_laid_wrongly_on_an_overlap_are_fitted_together(edit):
    editor = edit()
    query = editor.query_around(OVERLAP_S)
    laid = editor.fit_members(query, [Member(1, OVERLAP_S + 0.0015), Member(2, OVERLAP_S - 0.001)])
    assert [m.time_s - OVERLAP_S for m in laid] == pytest.approx([0, 0.0004], abs=2e-5)
    Answerer(editor.session).assign(query, editor.candidate_from(query, laid))
    assert now(editor).firings[now(editor).firings.by_operator].unit.tolist() == [1, 2]


def test_merging_removes_the_lag_and_makes_coinciding_firings_one(edit):
    editor = edit({1: TRAINS[1][:30], 2: TRAINS[2], 3: TRAINS[3], 4: TRAINS[1][25:] + 0.00123})
    best = merge_previews(editor.session.recording, now(editor), 1)[0]
    assert best.units == (1, 4)
    assert best.lag_s == pytest.approx(-0.00123, abs=2e-5)
    editor.merge_units(1, 4)
    assert list(now(editor).units) == [1, 2, 3]
    assert now(editor).train(1) == pytest.approx(TRAINS[1], abs=2e-5)


def test_of_hopeless_mergers_a_look_alike_comes_before_a_unit_on_other_channels():
    wave = np.sin(np.arange(-50, 51) / 2) * np.hanning(101)
    channels = [Channel.from_array(name, "emg", "mV", RATE_HZ, np.zeros(50_000)) for name in "ab"]
    shapes = {1: [wave, 0 * wave], 2: [0 * wave, wave], 3: [0.8 * wave, 0 * wave]}
    units = {id_: Unit(id_, (Template(0.0, np.array(each)),)) for id_, each in shapes.items()}
    firings = Firings.of(TRAINS[1], 1).plus(Firings.of(TRAINS[2][:30], 2))
    found = Decomposition(units=units, firings=firings.plus(Firings.of(TRAINS[3], 3)))
    near, far = merge_previews(Recording("two", tuple(channels)), found, 1)
    assert (near.units, far.units) == ((1, 3), (1, 2))
    assert near.nats < far.nats < -7


def test_trains_share_the_residual_until_the_decomposition_changes():
    recording = drawn(SHAPES)
    whole = decomposed(recording, TRAINS)
    for found in whole, whole.without_unit(2):
        residual = read_residual(recording, found, 0, recording.samples)
        for train_s in TRAINS.values():
            waves = read_residuals(recording, found, train_s, 30)
            np.testing.assert_allclose(waves, cut(residual, train_s * RATE_HZ, 30), atol=1e-5)


def test_of_coinciding_firings_a_merger_keeps_the_operators():
    recording = drawn(SHAPES)
    before = decomposed(recording, {1: TRAINS[1], 2: TRAINS[1][::2]})
    first = before.firings.of_unit(2)[:1]
    decided = before.firings.minus(first).plus(Firings.of(first.time_s, 2, 0.5, by_operator=True))
    after = merge_preview(recording, replace(before, firings=decided), 1, 2).apply(no_progress)
    assert after.firings.by_operator.tolist() == [True] + [False] * (TRAINS[1].size - 1)


@pytest.mark.parametrize(("second", "floor"), [(SHAPES[3], 0.98), ((1500, 0.0, 0.585), 0.85)])
def test_a_mixed_unit_splits_into_its_trains_even_if_they_look_alike(second, floor):
    recording = drawn({1: SHAPES[1], 3: second})
    mixed = decomposed(recording, {1: np.concatenate([TRAINS[1], TRAINS[3]])})
    best = split_previews(recording, mixed, 1)[0]
    assert best.gain_nats > 0
    assert agreement(TRAINS[3], best.after[1]) >= floor
    assert agreement(TRAINS[1], best.after[2]) >= floor


def test_splitting_a_true_unit_is_shown_to_harm_its_timing(edit):
    editor = edit()
    assert split_previews(editor.session.recording, now(editor), 3)[0].gain_nats < 0


def test_reaveraging_mends_a_spoilt_template(edit):
    editor = edit()
    good = now(editor)
    spoilt = good.with_unit(Unit(1, (Template(0.0, good.units[2].templates[0].wave),)))
    editor.session.commit("spoil", good, spoilt)
    editor.reaverage_unit(1)
    assert read_residual(editor.session.recording, now(editor), 0, 50_000).std() < 0.011


def test_a_deleted_unit_does_not_return_in_a_rerun(edit):
    editor = edit()
    editor.delete_unit(3)
    editor.session.decompose()
    editor.search_residual()
    assert list(now(editor).units) == [1, 2]
    assert agreement(TRAINS[2], now(editor).train(2)) > 0.95


def test_a_unit_may_take_a_deleted_fragment_of_itself_but_not_a_deleted_train():
    recording = drawn(SHAPES)
    for kept_s, deleted_s, expected_s in (
        (np.delete(TRAINS[1], np.s_[::4]), TRAINS[1][::4], TRAINS[1]),
        (TRAINS[1], TRAINS[3], TRAINS[1]),
    ):
        given = delete_unit(decomposed(recording, {1: kept_s, 2: deleted_s}), 2)
        found = replace(given, firings=given.firings.plus(Firings.of(deleted_s, 1)))
        after = without_retired(found, Constraints(given, (0, DURATION_S), DURATION_S))
        assert agreement(expected_s, after.train(1)) > 0.9


@pytest.mark.parametrize("within_s", [None, (1, 3)])
def test_a_rerun_does_not_split_a_merged_unit_even_if_it_is_two(edit, within_s):
    editor = edit()
    editor.merge_units(1, 3)
    merged_s = now(editor).train(1)
    editor.session.decompose(within_s=within_s)
    assert list(now(editor).units) == [1, 2]
    assert np.isin(merged_s, now(editor).train(1)).all()
    assert agreement(merged_s, now(editor).train(1)) > 0.9


def test_a_rerun_keeps_a_swap_a_split_a_deleted_stretch_and_a_kept_gap(edit):
    editor, gap_s = edit({**TRAINS, 1: np.delete(TRAINS[1], 5)}), TRAINS[1][5]
    recording, answered = editor.recording, Marks.of(gap_s, MarkKind.ANSWERED, 1)
    editor.session.commit("keep", now(editor), replace(now(editor), marks=answered))
    for preview in (
        lambda found: next(p for p in swap_previews(recording, found, 1, (3, 9)) if 2 in p.units),
        lambda found: split_off_preview(recording, found, 3, (3, 9)),
        lambda found: delete_preview(recording, found, 2, (1, 2)),
    ):
        editor.carry_out(preview(now(editor)), now(editor))
    decided = now(editor)
    editor.session.decompose()
    assert list(now(editor).units) == [1, 2, 3, 4]
    for unit in decided.units:
        assert now(editor).train(unit) == pytest.approx(decided.train(unit), abs=2e-4)


def test_a_unit_that_is_silent_there_is_not_the_likeliest_to_swap_with(edit):
    early, late = ({u: t[(t < 2) == first] for u, t in TRAINS.items()} for first in (True, False))
    swapped = {1: np.append(early[1], late[2]), 2: np.append(early[2], late[1])}
    editor = edit(swapped | {3: TRAINS[3][TRAINS[3] > 4.5]})
    assert swap_previews(editor.recording, now(editor), 1, (2, 9))[0].units == (1, 2)
    silent = next(
        p for p in swap_previews(editor.recording, now(editor), 1, (0.8, 9)) if 3 in p.units
    )
    assert silent.distance > 0.2  # the shapes of two units, and not one with itself


def test_a_merger_of_unlike_units_names_its_conflicts_and_fits_no_worse(edit):
    editor = edit()
    before = read_residual(editor.recording, now(editor), 0, 50_000)
    preview = merge_preview(editor.recording, now(editor), 1, 2)
    apart_s = np.abs(np.subtract.outer(TRAINS[2] + preview.lag_s, TRAINS[1])).min(axis=1)
    assert np.isin(TRAINS[2] + preview.lag_s, preview.conflicts_s)[
        (apart_s > 0.002) & (apart_s < 0.025)
    ].all()
    editor.carry_out(preview, now(editor))
    assert read_residual(editor.recording, now(editor), 0, 50_000).std() < 1.005 * before.std()


def test_a_marked_stretch_goes_to_the_unit_that_it_fits_with_its_lag_removed(edit):
    stray = (TRAINS[1] > 2) & (TRAINS[1] < 3)
    others_s = TRAINS[2][(TRAINS[2] < 1.9) | (TRAINS[2] > 3.1)]
    editor = edit(
        {1: TRAINS[1][~stray], 2: np.union1d(others_s, TRAINS[1][stray] + 6e-4), 3: TRAINS[3]}
    )
    best = reassign_previews(editor.recording, now(editor), 2, (1.95, 3.05))[0]
    editor.carry_out(best, now(editor))
    assert now(editor).train(1) == pytest.approx(TRAINS[1], abs=5e-5)
    assert now(editor).train(2) == pytest.approx(others_s)


def test_an_edit_averages_templates_from_the_signal_with_its_wrap_around_undone():
    true = drawn({1: (400, 0.0, 0.6)})
    wrapped = (true.read_emg()[0] * 12_000 + 6000) % 12_000 - 6000
    channel = Channel.from_array("EMG", "emg", "mV", RATE_HZ, wrapped / 12_000)
    recording = Recording("wrapped", (replace(channel, clips_at=(-0.5, 0.5)),))
    good = decomposed(true, {1: TRAINS[1]})
    wave = reaverage_unit(recording, good, 1).units[1].templates[0].wave
    assert wave == pytest.approx(good.units[1].templates[0].wave, abs=0.02)


def test_searching_the_residual_keeps_every_firing_and_finds_the_rest(edit):
    editor = edit({1: np.delete(TRAINS[1], [7, 30]), 2: TRAINS[2]})
    editor.delete_firing(Member(2, TRAINS[2][9]))
    before = now(editor)
    editor.search_residual()
    assert not len(before.firings.minus(now(editor).firings))
    assert now(editor).train(1).size == TRAINS[1].size
    assert now(editor).train(2).size == TRAINS[2].size - 1
    assert agreement(TRAINS[3], now(editor).train(3)) > 0.95


def test_a_cancelled_edit_changes_nothing(edit):
    def cancel(share, stage):
        raise CancelledError("Cancelled.")

    editor = edit()
    start = now(editor)
    for work in (editor.search_residual, lambda progress: editor.merge_units(1, 2, progress)):
        with pytest.raises(CancelledError):
            work(cancel)
    assert now(editor) is start


def test_a_merger_is_not_aligned_on_a_template_of_a_few_stray_firings(edit):
    early_s, late_s = np.split(TRAINS[1], [20])
    editor = edit({**TRAINS, 1: early_s, 4: late_s + 0.0007})
    (whole,) = now(editor).units[4].templates
    noise = Template(0.0, np.random.default_rng(0).normal(0, 0.1, whole.wave.shape), count=2)
    found = now(editor).with_unit(Unit(4, (noise, replace(whole, from_s=late_s[2]))))
    preview = merge_preview(editor.recording, found, 1, 4)
    assert preview.lag_s == pytest.approx(-0.0007, abs=2e-5)
    assert preview.distance < 0.05


def test_three_firings_that_a_merger_makes_one_keep_all_their_potentials(edit):
    beside_s = TRAINS[1][5] + np.array([-0.0012, 0.0012])
    editor = edit({**TRAINS, 2: np.union1d(TRAINS[2], beside_s)})
    after = merge_preview(editor.recording, now(editor), 1, 2, lag_s=0).apply(no_progress)
    assert len(after.firings.between(*(beside_s + np.array([-1e-4, 1e-4]))).of_unit(1)) == 1
    left = (read_residual(editor.recording, each, 0, 50_000) for each in (now(editor), after))
    np.testing.assert_allclose(*left, atol=0.03)  # a lost potential would leave 0.4 mV
