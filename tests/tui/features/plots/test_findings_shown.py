"""What the automatic run concluded, in `muapt info` and on the screen."""

import json
from dataclasses import replace

import numpy as np
import pytest

from muapt.engine import open_session
from muapt.engine.model import FindingKind, Findings

STIMULI_S = 2 + np.arange(1000) / 1000


@pytest.fixture
def session(record_path):
    findings = Findings.of([0.5, 1.0], [0.5, 1.5], [FindingKind.NEW_SITE, 9], [0, 12])
    findings = findings.plus(Findings.of(STIMULI_S, STIMULI_S, FindingKind.STIMULUS, 1))
    with open_session(record_path) as opened:
        before = opened.decomposition
        opened.commit("decompose (auto)", before, replace(before, findings=findings))
        yield opened


def test_info_groups_a_kind_that_has_many_and_json_has_all(session, muapt):
    assert muapt("info", session.path).out.splitlines()[-3:] == [
        "  0.500 s: New needle site. No unit was joined across it.",
        "  1.000 to 1.500 s: Unexplained activity (12 potentials). No unit explains it.",
        "  2.000 to 2.999 s: Stimulus artefact in 1,000 places. It is not reported as a unit.",
    ]
    findings = json.loads(muapt("info", session.path, "--json").out)["findings"]
    assert len(findings) == 1002
    assert findings[1] == {"time_s": 1.0, "stop_s": 1.5, "kind": "unexplained", "count": 12}


async def test_the_warnings_lead_to_each_and_the_displays_mark_them(session, operate):
    async with operate(session, size=(97, 30)) as operator:
        assert "3 warnings (!)" in operator.pane("header")
        await operator.press("!", "down", "enter")
        assert operator.state.place.time_s == 1.0
        title, labels = operator.pane("signal").splitlines()[:2]
        assert "U: unexplained activity" in title
        assert "U━━━" in labels
        await operator.press("O")
        await operator.until(lambda: "findings" in operator.pane("view"))
        row = operator.pane("view").splitlines()[-2][10:90]  # 20 columns to a second
        assert row.replace("┊", " ").rstrip() == f"{'N':>11}{'U':>10}{'━' * 10}{'A' * 20:>29}"
