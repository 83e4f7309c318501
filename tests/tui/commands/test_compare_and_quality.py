"""`muapt compare`, and the estimates that `muapt info` gives."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from muapt.engine import Session, open_session
from muapt.engine.model import Firings, Template, Unit
from muapt.engine.session.editor import Editor
from muapt.engine.session.study import count_doubts, mark_session

TRAIN_S = np.arange(1, 39) / 10


@pytest.fixture
def session(record_path):
    """Unit 4 has missed the firing at 2 s, and unit 5 has none. The session stays open."""
    with open_session(record_path) as opened:
        after = replace(opened.decomposition, firings=Firings.of(np.delete(TRAIN_S, 19), 4))
        for unit in (4, 5):
            after = after.with_unit(Unit(unit, (Template(0, np.ones((2, 5))),)))
        opened.commit("units", opened.decomposition, after)
        yield opened.path


@pytest.fixture
def expert(tmp_path):
    path = tmp_path / "expert.csv"
    rows = [f"{time_s - 0.002},big\x1b[2J,1\n" for time_s in TRAIN_S]
    path.write_text("time_s,unit,scored\n" + "".join(rows) + "0.55,far,0\n")
    return path


def test_a_session_is_compared_with_an_annotation(muapt, expert, session):
    facts = json.loads(muapt("compare", expert, session, "--json").out)
    assert (facts["agreement"], facts["unscored"], facts["only_a"]) == (37 / 38, ["far"], [])
    assert (facts["pairs"][0]["unit_b"], facts["b"]["firings"]) == ("4", 37)
    assert [(d["kind"], d["time_s"]) for d in facts["disagreements"]] == [("missed", 1.998)]
    text = muapt("compare", expert, session).out
    assert "97.4% agreement" in text
    assert "+2.00 ms" in text
    assert "\x1b" not in text


def test_a_long_list_is_cut_unless_all_is_asked_for(muapt, session, tmp_path):
    (tmp_path / "none.csv").write_text("time_s,unit\n")
    assert "17 more" in muapt("compare", tmp_path / "none.csv", session).out
    assert muapt("compare", tmp_path / "none.csv", session, "--all").out.count(" s  extra") == 37


@pytest.mark.parametrize("name", ["gone.eaf", "gone.muapt", "small.hea", "."])
def test_a_side_without_firings_to_read_is_refused_in_one_line(muapt, expert, record_path, name):
    result = muapt("compare", expert, record_path.parent / name)
    assert (result.code, result.out, len(result.err.splitlines())) == (1, "", 1)


def test_info_estimates_each_units_accuracy(muapt, session):
    facts = json.loads(muapt("info", session, "--json").out)
    assert facts["estimated_errors"] == pytest.approx(1, abs=0.15)
    assert [each["estimated_accuracy"] for each in facts["unit_quality"]] == [
        pytest.approx(37 / 38, abs=0.005),
        None,
    ]
    with Session.open(session, read_only=True) as opened:
        assert facts["doubts"] == count_doubts(opened) > 0
    assert f"{facts['doubts']} doubts left" in muapt("info", session).out
    head, row = (line.split() for line in muapt().out.splitlines())
    assert row[head.index("doubts")] == str(facts["doubts"])


def test_info_tells_what_the_operator_has_set_aside(muapt, session, tmp_path):
    copy = Path(shutil.copy(session, tmp_path / "copy.muapt"))
    with Session.open(copy) as opened:
        Editor(opened).exclude(1, 2)
        Editor(opened).label_unit(4, "mixed")
    mark_session(copy, "rejected", "the needle moved")
    lines = muapt("info", copy).out.splitlines()
    assert {"State: rejected; the needle moved", "Excluded: 1 to 2 s"} <= set(lines)
    assert sum(line.endswith(" mixed") for line in lines) == 1
