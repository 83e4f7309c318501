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
    exports = "--export", "r.csv", "--export", "r.svg", "--width", "127"
    done = muapt("recruitment", "ramp.csv", *exports)
    assert "2.69" in done.out
    assert "There is no force" in done.out
    assert len((tmp_path / "r.csv").read_text().splitlines()) == 1 + 5
    figure = (tmp_path / "r.svg").read_text()
    assert "smoothed rates" in figure and 'width="360pt"' in figure  # five inches
    assert ">ramp.csv: recruitment<" not in figure


def test_only_the_chosen_units_and_time_are_measured(muapt):
    words = "recruitment", "leg.muapt", "--units", "2", "--from", "2", "--to", "5", "--json"
    facts = json.loads(muapt(*words).out)
    assert {row["unit"] for row in facts["units"] + facts["averages"]} == {2}
    assert [(2 <= each["start_s"] < each["stop_s"] <= 5) for each in facts["contractions"]] == [
        True
    ]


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
        ("ramp.csv --units 1", "measured whole"),
        ("leg.muapt --accepted", "no firing in what is chosen"),
        ("leg.muapt --export a.svg --width 3", "single, double"),
        ("leg.hea", "muapt decompose"),
    ],
)
def test_bad_input_gets_one_line(muapt, words, said):
    done = muapt("recruitment", *words.split())
    assert (done.code, done.err.count("\n")) == (1, 1)
    assert said in done.err
