"""`muapt simulate`, as an operator runs it."""

import json
from pathlib import Path

import numpy as np
import pytest

from muapt.engine import read_recording

SMALL = ("--rate", 10_000, "--channels", 1, "--units", 3, "--background", 0)


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    (tmp_path / "out").mkdir()
    monkeypatch.chdir(tmp_path / "out")


def force_at(*times_s):
    return read_recording("a.hea").channels[-1].read()[[int(t * 10_000) for t in times_s]]


def test_a_decomposition_of_the_record_agrees_with_its_truth(muapt):
    assert muapt("simulate", "a", *SMALL, "--duration", 4).code == 0
    assert muapt("decompose", "a.hea", "--session", "a.muapt").code == 0
    assert json.loads(muapt("compare", "a.truth.csv", "a.muapt", "--json").out)["agreement"] > 0.9


def test_the_seed_decides_the_files_and_none_is_replaced_unasked(muapt):
    muapt("simulate", "a", *SMALL)
    first = Path("a.dat").read_bytes()
    assert "--overwrite" in muapt("simulate", "a", *SMALL, "--seed", 2).err
    assert Path("a.dat").read_bytes() == first
    muapt("simulate", "a", *SMALL, "--seed", 2, "--overwrite")
    assert Path("a.dat").read_bytes() != first
    muapt("simulate", "a", *SMALL, "--overwrite")
    assert Path("a.dat").read_bytes() == first


def test_one_file_in_the_way_stops_both_records(muapt):
    Path("b.truth.csv").write_text("mine")
    assert muapt("simulate", "a", "--second", "b").code == 1
    assert [path.name for path in Path().iterdir()] == ["b.truth.csv"]


def test_the_json_describes_both_electrodes(muapt):
    facts = json.loads(muapt("simulate", "a", *SMALL, "--second", "b", "--json").out)
    assert len(facts["shared_units"]) == 2
    for record in facts["records"]:
        rows = Path(record["truth"]).read_text().splitlines()
        assert len(rows) - 1 == sum(unit["firings"] for unit in record["units"])


@pytest.mark.parametrize(
    ("profile", "expected"),
    [
        ("35", [35, 35, 35]),
        ("ramp:40", [4, 20, 36]),
        ("trapezoid:30", [12, 30, 12]),
        ("trapezoid:30,2,4,6", [15, 30, 15]),
        ("0:0,2:30,10:10", [15, 22.5, 12.5]),
    ],
)
def test_the_force_follows_its_profile(muapt, profile, expected):
    muapt("simulate", "a", *SMALL, "--force", profile)
    np.testing.assert_allclose(force_at(1, 5, 9), expected, atol=0.01)


def test_a_force_file_sets_the_force_and_the_duration(muapt):
    rows = "".join(f"{5 + ms / 1000},{ms / 100}\n" for ms in range(3001))
    Path("f.csv").write_text("time_s,force\n" + rows)
    facts = json.loads(muapt("simulate", "a", *SMALL, "--force-file", "f.csv", "--json").out)
    assert facts["duration_s"] == 3
    np.testing.assert_allclose(force_at(1, 2.5), [10, 25], atol=0.01)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("a --duration nan", "--duration"),
        ("a --seed -1", "--seed"),
        ("a --duration 3600 --rate 100000", "samples"),
        ("a --force 0", "no unit"),
        ("a --force 150", "0 to 100"),
        ("a --force ramp:40,0", "not a profile"),
        ("a --force ramp", "not a profile"),
        ("a --force 2:10,1:20", "do not rise"),
        ("a --force-file none.csv", "no force file"),
        ("a --force 5 --force-file f.csv", "one of them"),
        ("a --band 500,100", "high end"),
        ("a --intervals poisson", "gaussian or weibull"),
        ("a --intervals weibull --cv 0.2", "--cv"),
        ("a --endurance 60", "weibull"),
        ("a --second ./a.hea", "twice"),
        ("a.csv", ".hea"),
        (".", "folder"),
    ],
)
def test_bad_options_get_one_line_and_write_nothing(muapt, arguments, cause):
    ended = muapt("simulate", *arguments.split())
    assert ended.code == 1 and cause in ended.err and ended.err.count("\n") == 1
    assert not list(Path().iterdir())


def test_the_times_of_mishaps_are_written_beside_the_record_that_has_them(muapt):
    words = "simulate", "a", *SMALL, "--duration", 2, "--overwrite", "--json"
    (record,) = json.loads(muapt(*words, "--mishaps", "gain,stimuli").out)["records"]
    head, *rows = Path(record["mishaps"]).read_text().splitlines()
    assert head == "time_s,mishap"
    assert {row.split(",")[1] for row in rows} == {"gain", "stimuli"}
    assert json.loads(muapt(*words).out)["records"][0]["mishaps"] is None
    assert not Path("a.mishaps.csv").exists()
