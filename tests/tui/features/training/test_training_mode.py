"""An exercise: its score, its sentences and its screens."""

import asyncio
import json

import pytest

from muapt.engine.model import Decomposition, Firings, MarkKind, Marks
from muapt.engine.session.comparing import numbered
from muapt.engine.training import Exercise, explain, score_answers
from muapt.tui.app import TrainingScreen
from muapt.tui.features.training.errors_screen import ErrorsScreen


def test_each_kind_of_error_is_counted_and_explained_as_far_as_the_scan():
    first, second = [0.1, 0.2, 0.3, 0.4, 0.5, 0.9], [0.15, 0.27, 0.36, 0.45]
    truth = numbered(Firings.of(first + second, [1] * 6 + [2] * 4))
    answers = Firings.of([0.1, 0.2, 0.4, 0.45, 0.5], 7, by_operator=True)
    answers = answers.plus(Firings.of([0.15, 0.27, 0.36, 0.55], 3))
    ours = Decomposition(firings=answers, marks=Marks.of(0.3, MarkKind.SKIPPED), scanned_s=0.6)
    score, versus = score_answers(ours, truth)
    assert (score.right, score.missed, score.false, score.misassigned) == (7, 1, 1, 1)
    assert score.accuracy == 0.7
    assert [explain(versus, each) for each in versus.comparison.disagreements] == [
        "Unit 7 fired here; you skipped it.",
        "Unit 3 fired here; you answered 7.",
        "No unit fired here; the scan accepted 3.",
    ]


@pytest.mark.parametrize(
    ("flags", "words"),
    [((), "not been begun"), (("--level", 9), "1 to 4"), (("--seed", -1), "0 to")],
)
def test_an_exercise_that_cannot_be_scored_says_why(muapt, flags, words):
    ended = muapt("train", "--json", *flags)
    assert ended.code == 1
    assert words in ended.err


def test_the_key_and_the_end_of_the_scan_show_the_errors(operate, muapt, monkeypatch):
    exercise = Exercise(1, 1)
    monkeypatch.setattr("muapt.tui.app.MainScreen", lambda s: TrainingScreen(s, exercise.truth))

    async def play():
        async with operate(exercise.open(exercise.default_session)) as operator:
            await operator.press("s", "n", "n", "V")
            assert "you skipped it" in operator.pane("readout")
            await operator.press("q")
            assert operator.state.place.time_s == operator.state.pending.time_s
            while operator.state.pending:
                await operator.press("a")
            await operator.until(lambda: isinstance(operator.app.screen, ErrorsScreen))
            return operator.pane("score")

    shown = asyncio.run(play())
    facts = json.loads(muapt("train", "--json").out)
    assert facts["finished"]
    assert f"{facts['right']} right" in shown
    assert facts["right"] + facts["missed"] + facts["misassigned"] == len(exercise.truth.firings)
