import json
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from muapt.engine.conditioning.filters import read_filtered
from muapt.engine.matching.waveforms.residual import reconstruct
from muapt.engine.matching.waveforms.templates import average_templates
from muapt.engine.model import (
    Band,
    CancelledError,
    Firings,
    MarkKind,
    Marks,
    MuaptError,
    Template,
    Unit,
)
from muapt.engine.session import Session, open_session
from muapt.engine.session.editor import Editor


@pytest.fixture
def session(record_path):
    with open_session(record_path) as opened:
        yield opened


def edit_at_random(session, random, label="edit"):
    before = session.decomposition
    id_ = int(random.integers(1, 4))
    template = Template(float(random.integers(3)), random.normal(size=(2, 11)))
    if id_ in before.units and random.random() < 0.3:
        after = before.without_unit(id_)
    else:
        after = replace(
            before.with_unit(before.units.get(id_, Unit(id_, ())).with_template(template)),
            firings=before.firings[1:].plus(Firings.of(random.random(3), id_, random.random(3))),
            marks=before.marks.plus(Marks.of(random.random(), MarkKind.REJECTED, id_)),
            settings=replace(before.settings, threshold_sd=2 + random.random()),
        )
    session.commit(label, before, after)
    return after


def cancel(share, stage):
    raise CancelledError("Cancelled.")


def test_every_state_of_a_branched_history_can_be_read_and_returned_to(session):
    random, states = np.random.default_rng(1), [session.decomposition]
    for _ in range(40):
        if random.random() < 0.3:
            session.jump_to(goal := int(random.integers(len(states))))
            assert session.decomposition == states[goal]
        states.append(edit_at_random(session, random))
    with Session.open(session.path, read_only=True) as reader:
        assert [reader.decomposition_at(edit) for edit in range(41)] == states
    session.jump_to(17)
    session.close()
    with Session.open(session.path) as again:
        assert (again.decomposition, again.tree.before_jump()) == (states[17], 40)
        depth = again.summary().edits
        assert len(again.tree.in_effect(1, 40)) == depth == len(list(iter(again.undo, None)))


def test_redo_retraces_the_branch_that_a_jump_left(session):
    random = np.random.default_rng(2)
    edit_at_random(session, random)
    old_branch = [edit_at_random(session, random) for _ in range(2)]
    session.jump_to(1)
    edit_at_random(session, random)
    session.jump_to(3)
    assert session.tree.in_effect(0, 4) == {0, 1, 2, 3}
    session.jump_to(0)
    assert [entry.id for entry in iter(session.redo, None)] == [1, 2, 3]
    assert session.decomposition == old_branch[-1]


def test_a_jump_that_is_cancelled_refused_or_damaged_changes_nothing(session):
    random = np.random.default_rng(3)
    last = [edit_at_random(session, random) for _ in range(3)][-1]
    with pytest.raises(CancelledError):
        session.jump_to(0, progress=cancel)
    with pytest.raises(MuaptError, match="from 0 to 3"):
        session.jump_to(4)
    session.close()
    for damage in ("edits SET change = x'00'", "history SET parent = 3"):
        with closing(sqlite3.connect(session.path)) as connection, connection:
            connection.execute(f"UPDATE {damage} WHERE id = 2")
        with Session.open(session.path) as again:
            with pytest.raises(MuaptError, match="damaged"):
                again.jump_to(0)
            assert (again.decomposition, again.tree.head()) == (last, 3)


def test_the_automatic_result_is_the_latest_run_on_the_whole_record(session):
    assert session.tree.automatic_result() is None
    random = np.random.default_rng(4)
    for label in ("decompose (auto)", "decompose (auto)", "decompose (auto) 1 to 2 s", "skip"):
        edit_at_random(session, random, label)
    assert session.tree.automatic_result() == 2


def test_deleted_and_reworded_notes_come_back_after_a_restart(session):
    first = session.book.add_note(2.0, "needle moved")
    session.book.add_note(2.0, "needle rotated", in_place_of=first)
    session.book.set_deleted(session.book.add_note(1.0, "cough"), True)
    session.close()
    with Session.open(session.path) as again:
        assert [note.text for note in again.book.notes()] == ["needle rotated"]
        while note := again.book.deleted_last():
            again.book.set_deleted(note, False)
        texts = [note.text for note in again.book.notes()]
        assert texts == ["cough", "needle moved", "needle rotated"]


def test_bad_names_and_notes_are_refused(session):
    session.book.add_checkpoint("start", 0)
    for name, edit, cause in [("start", 0, "already"), (" ", 0, "a name"), ("x", 1, "no edit")]:
        with pytest.raises(MuaptError, match=cause):
            session.book.add_checkpoint(name, edit)
    for time_s, text, cause in [(1, " ", "text"), (5, "x", "0 to 4 s"), (np.nan, "x", "0 to 4 s")]:
        with pytest.raises(MuaptError, match=cause):
            session.book.add_note(time_s, text)
    assert (len(session.book.checkpoints()), session.book.all_notes()) == (1, ())


def test_info_lists_checkpoints_and_notes_as_text(session, muapt):
    session.book.add_checkpoint("[b]start", 0)
    session.book.add_note(1.5, "é \x1b[31m")
    facts = json.loads(muapt("info", session.path, "--json").out)
    assert [(each["name"], each["edit"]) for each in facts["checkpoints"]] == [("[b]start", 0)]
    assert [(each["time_s"], each["text"]) for each in facts["notes"]] == [(1.5, "é \x1b[31m")]
    out = muapt("info", session.path).out
    assert "[b]start" in out
    assert "1.500 s" in out
    assert "\x1b" not in out


def test_a_new_band_renews_every_template_and_is_undone_in_one_step(session, simulation):
    recording, start = session.recording, session.decomposition
    blank = (Template(0.0, np.zeros((2, 11))),)
    given = replace(start, units={id_: Unit(id_, blank, by_operator=True) for id_ in (1, 2, 3)})
    for id_, train in simulation.trains.items():
        given = replace(given, firings=given.firings.plus(Firings.of(train, id_)))
    given = average_templates(recording, given)
    given = given.with_unit(replace(given.units[1], id=4))  # which never fires
    session.commit("truth", start, given)
    settings = replace(given.settings, band=Band(300.0, 2000.0))
    with pytest.raises(CancelledError):
        Editor(session).change_settings(settings, cancel)
    Editor(session).change_settings(settings)
    tuned = session.decomposition
    signal = read_filtered(recording, settings.band, 0, recording.samples)
    stale, fresh = (
        np.square(signal - reconstruct(recording, each, 0, recording.samples)).sum()
        for each in (given, tuned)
    )
    assert fresh < 0.5 * stale
    averaged, filtered = (tuned.units[id_].templates[0].wave for id_ in (1, 4))
    assert np.square(averaged - filtered).sum() < 0.05 * np.square(averaged).sum()
    assert (tuned.firings, tuned.units[1].by_operator) == (given.firings, True)
    assert session.undo().label.startswith("set high-pass 300 Hz")
    assert session.decomposition == given


def test_a_band_that_passes_nothing_is_refused(session):
    with pytest.raises(MuaptError, match="below the low-pass"):
        Editor(session).change_settings(
            replace(session.decomposition.settings, band=Band(900, 800))
        )
    assert session.history() == []
