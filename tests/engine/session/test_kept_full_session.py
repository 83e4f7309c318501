"""`format-1/full.muapt` holds everything that format 1 can. These values were written into it."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from muapt.engine.model import Band, Decomposition, Firings, Marks, Settings, Template, Unit
from muapt.engine.session import Place, Session, list_sessions

WAVE = np.array([[0.0, -0.25, 0.5, -0.125, 0.0]])
START = Decomposition(
    Settings(Band(500.0, None, 12.0, 48.0), 6.0, "normal", 0.02, 0.4, 10, 0.1, 4, 0.15, 0.0)
)
RUN = replace(
    START,
    units={1: Unit(1, (Template(0.0, WAVE, 7),)), 2: Unit(2, (Template(0.0, -WAVE, 3),))},
    firings=Firings.of([0.1, 0.15, 0.2, 0.30000000000000004], [1, 2, 1, 1], [1, 0.5, 0.75, 0.25]),
    method="auto",
    remark="Two units were found.",
)
SHAPED = replace(
    RUN.with_unit(
        Unit(
            1,
            (Template(0.0, WAVE, 7), Template(0.5, 2 * WAVE, 2)),
            "=é [b]",
            True,
            True,
            True,
            (2,),
        )
    ),
    firings=RUN.firings.plus(Firings.of([0.5, 0.6], 1, 1.0, True, [True, False])),
)
DELETED = SHAPED.without_unit(2)
ANSWERED = replace(
    SHAPED, marks=Marks.of([0.4, 0.45, 0.45, 0.5], [1, 2, 2, 3], [0, 0, 2, 0]), scanned_s=0.625
)
TUNED = replace(
    ANSWERED,
    settings=Settings(
        Band(250.0, 4000.0, 24.0, 12.0), 4.5, "tight", 0.05, 0.8, 20, 0.2, 8, 0.3, 0.1
    ),
)
STATES = [START, RUN, SHAPED, DELETED, ANSWERED, TUNED]
EDITS = [
    ("decompose (auto)", 0),
    ("shape MU 1", 1),
    ("delete MU 2", 2),
    ("skip", 2),
    ("settings", 4),
]
PLACE = Place("guided", 0.625, 1, {"zoom": 2})


@pytest.fixture
def kept(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[2] / "session" / "format-1", tmp_path / "kept")
    with Session.open(folder / "full.muapt") as session:
        yield session


def test_the_state_the_place_and_the_recording_are_as_they_were(kept):
    assert (kept.decomposition, kept.place) == (TUNED, PLACE)
    assert kept.recording.files[0] == kept.path.with_name("tiny.hea")
    assert kept.link.options == {"channels": ["1"], "force": "2", "force_max": 50.0}
    summary = next(each for each in list_sessions(kept.path.parent) if each.path == kept.path)
    assert (summary.name, summary.units, summary.firings, summary.edits) == ("tiny", 2, 6, 4)
    assert summary.estimated_errors is not None


def test_every_branch_of_the_history_is_there(kept):
    history = kept.history()
    assert [(entry.label, entry.parent) for entry in history] == EDITS
    assert [entry.place_after for entry in history] == [
        Place("review", n / 8, 1) for n in range(1, 6)
    ]
    assert {(entry.user, entry.made.year) for entry in history} == {("operator", 2026)}
    assert [kept.decomposition_at(edit) for edit in range(6)] == STATES
    assert (kept.tree.before_jump(), kept.tree.automatic_result()) == (3, 1)


def test_the_log_book_is_there(kept):
    checkpoints = [(each.name, each.edit, each.user) for each in kept.book.checkpoints()]
    assert checkpoints == [("automatic", 1, "operator"), ("without µ2", 3, "operator")]
    assert [(note.time_s, note.text, note.deleted) for note in kept.book.all_notes()] == [
        (0.25, "needle moved", True),
        (0.25, "needle moved 2 mm", False),
        (0.75, "cough", True),
    ]
    assert kept.book.deleted_last() == 3


def test_undo_leads_to_the_start_and_redo_back_and_new_edits_follow(kept):
    for state in (ANSWERED, SHAPED, RUN, START):
        assert kept.undo()
        assert kept.decomposition == state
    assert kept.undo() is None
    for state in (RUN, SHAPED, ANSWERED, TUNED):
        assert kept.redo()
        assert kept.decomposition == state
    kept.commit("delete MU 1", kept.decomposition, TUNED.without_unit(1))
    kept.close()
    with Session.open(kept.path) as again:
        assert again.decomposition == TUNED.without_unit(1)
