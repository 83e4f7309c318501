"""The time that some work has left."""

import pytest

from muapt.tui.core.forecast import Forecast
from muapt.tui.core.wording import time_left


def test_the_pace_is_counted_from_the_first_step_and_the_forecast_runs_down():
    now = [0.0]
    forecast = Forecast(lambda: now[0])
    for now[0], share in ((0, 0), (30, 0), (40, 0.5), (40.1, 0.55)):  # it compiles, and resumes
        forecast.note(share)
    assert forecast.left_s is None
    now[0] = 50
    forecast.note(0.6)
    assert forecast.left_s == pytest.approx(40)
    now[0] = 65
    assert forecast.left_s == pytest.approx(25)
    forecast.note(0.1)
    assert forecast.left_s is None


@pytest.mark.parametrize(
    ("seconds", "words"),
    [(None, ""), (0, "5 s left"), (41, "45 s left"), (200, "3 min left"), (9000, "2.5 h left")],
)
def test_a_forecast_is_rounded(seconds, words):
    assert time_left(seconds) == words
