import json

import pytest
from ramp_trains import ramp_trains
from stimulated import stimulated_session


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stimulated_session(tmp_path).close()
    rows = [f"{time_s},{unit}" for unit, train_s in ramp_trains().items() for time_s in train_s]
    (tmp_path / "ramp.csv").write_text("\n".join(["time_s,unit", *rows]))


def test_a_table_of_firings_gives_times_rates_and_delta_f(muapt, tmp_path):
    done = muapt("recruitment", "ramp.csv", "--export", "r.csv", "--export", "r.svg")
    assert "2.69" in done.out
    assert "There is no force" in done.out
    assert len((tmp_path / "r.csv").read_text().splitlines()) == 1 + 5
    assert "smoothed rates" in (tmp_path / "r.svg").read_text()


def test_a_named_channel_is_averaged_and_doubtful_units_are_named(muapt):
    facts = json.loads(muapt("recruitment", "leg.muapt", "--average", "trigger", "--json").out)
    first = facts["averages"][0]
    assert (first["unit"], first["peak_ms"]) == (1, -25.5)
    assert first["amplitude"] == pytest.approx(5, rel=0.001)
    assert facts["low_accuracy_units"] == [1]
    assert "No sustained firing" in facts["warnings"][1]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("leg.muapt --average nothing", "2 (trigger)"),
        ("leg.muapt --window 50", "two times"),
        ("leg.muapt --window a,b", "numbers"),
        ("ramp.csv --average 1", "Name a session"),
        ("leg.hea", "muapt decompose"),
    ],
)
def test_bad_input_gets_one_line(muapt, words, said):
    done = muapt("recruitment", *words.split())
    assert (done.code, done.err.count("\n")) == (1, 1)
    assert said in done.err
