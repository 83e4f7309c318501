import json

import pytest
from trials import trial, trial_session

from muapt.engine import Session, open_session
from muapt.engine.analysis.accuracy.comparison import compare
from muapt.engine.session import Answerer
from muapt.engine.session.tracking import read_earlier, seed_templates


@pytest.fixture(autouse=True)
def sessions(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    trial_session(tmp_path, "a", 0, (4, 1, 5, 2)).close()
    trial_session(tmp_path, "b", 1, (1, 2, 3, 4, 5), 0.6).close()


def members(done):
    return [unit["members"] for unit in json.loads(done.out)["units"]]


def true_numbers(path):
    """Return the session's number for each of the simulator's units of the second trial."""
    with Session.open(path, read_only=True) as session:
        pairs = compare(trial(1, range(1, 6))[1].firings, session.decomposition.firings).pairs
    return [pair.unit_b for pair in pairs]


def test_renumbering_is_one_edit_after_which_the_numbers_agree(muapt, tmp_path):
    done = muapt("track", "a.muapt", "b.muapt", "--json", "--renumber", "--export", "t.svg")
    assert members(done) == [[1, 4], [2, 1], [3, 5], [4, 2], [None, 3]]
    assert "MU 4 overlaid" in (tmp_path / "t.svg").read_text()
    assert true_numbers("b.muapt") == [2, 4, 5, 1, 3]
    with Session.open("b.muapt") as session:
        session.undo()
    assert true_numbers("b.muapt") == [1, 2, 3, 4, 5]


def test_a_link_can_be_overruled(muapt):
    done = muapt("track", "a.muapt", "b.muapt", "--json", "--link", "1,3", "--link", "-,1")
    assert members(done) == [[1, 3], [2, None], [3, 5], [4, 2], [None, 1], [None, 4]]


def test_another_site_is_named_and_left_unlinked(muapt, tmp_path):
    trial_session(tmp_path, "c", 0, (1, 2, 3), seed=2, duration_s=2).close()
    done = muapt("track", "a.muapt", "c.muapt")
    assert "0 of 7 units found again" in done.out
    assert "c.muapt seems to be of another site" in done.out


def test_a_decomposition_keeps_an_earlier_trials_numbers_also_when_repeated(muapt):
    for _ in range(2):
        done = muapt("decompose", "b.hea", "--session", "new.muapt", "--templates", "a.muapt")
        assert "keep an earlier number: 4" in done.out
        assert true_numbers("new.muapt") == [2, 4, 5, 1, 3]


def test_a_guided_scan_goes_on_with_an_earlier_trials_units(tmp_path):
    trial_session(tmp_path, "c", 2, (1, 2, 3, 4, 5)).close()
    with open_session("c.hea", session_path="guided.muapt", guided=True) as session:
        seed_templates(session, read_earlier([tmp_path / "a.muapt"]))
        answerer = Answerer(session)
        while session.decomposition.scanned_s < 1:
            answerer.skip(answerer.pending())
        truth = trial(2, (4, 1, 5, 2))[1].firings.between(0, 1)
        pairs = compare(truth, session.decomposition.firings).pairs
    assert [(pair.unit_a, pair.unit_b) for pair in pairs] == [(1, 1), (2, 2), (3, 3), (4, 4)]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("track a.muapt", "two sessions"),
        ("track a.muapt b.hea", "not a session"),
        ("track a.muapt b.muapt --link 1", "each of the 2"),
        ("track a.muapt b.muapt --link 1,x", "not understood"),
        ("track a.muapt b.muapt --link 9,1 --renumber", "no unit 9"),
        ("decompose b.hea --templates a.hea", "not a session"),
    ],
)
def test_bad_input_gets_one_line(muapt, words, said):
    done = muapt(*words.split())
    assert (done.code, done.err.count("\n")) == (1, 1)
    assert said in done.err
