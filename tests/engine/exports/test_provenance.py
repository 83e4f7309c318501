"""Every export records the version and the settings that made it."""

import gzip
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat

from muapt.engine import Session, export
from muapt.engine.exports.formats import WRITERS
from muapt.engine.release import VERSION

READERS = {
    ".npz": lambda path: str(np.load(path)["provenance"]),
    ".mat": lambda path: loadmat(path)["provenance"][0],
    ".json": lambda path: json.loads(gzip.decompress(path.read_bytes()))["PROVENANCE"],
}


@pytest.fixture
def old(tmp_path):
    """A session of the first release, with a run, three edits in effect and one undone."""
    kept = Path(__file__).parents[2] / "session" / "format-1"
    return shutil.copytree(kept, tmp_path / "kept") / "full.muapt"


def test_a_table_has_it_beside_it_and_info_gives_the_same(old, tmp_path, muapt):
    muapt("export", old, tmp_path / "a.csv")
    made = json.loads((tmp_path / "a.csv.provenance").read_text())
    assert (made["muapt"], made["session_versions"]) == (VERSION, ["0.1.0"])
    assert made["runs"] == [{"label": "decompose (auto)", "muapt": "0.1.0"}]
    assert (made["other_edits"], made["read_options"]["force_max"]) == (3, 50)
    assert (made["settings"]["threshold_sd"], made["settings"]["band"]["low_hz"]) == (4.5, 250)
    assert json.loads(muapt("info", old, "--json").out)["provenance"] == made
    assert "Made by muapt 0.1.0, last run: decompose (auto)" in muapt("info", old).out


@pytest.mark.parametrize("ending", WRITERS)
def test_each_format_has_it(old, tmp_path, ending):
    (folder := tmp_path / "out").mkdir()
    with Session.open(old, read_only=True) as session:
        export(session, folder / f"a{ending}")
    read = READERS.get(ending, lambda path: path.read_text("latin-1"))
    text = "".join(map(read, folder.iterdir()))
    assert all(part in text for part in (VERSION, "threshold_sd", "4.5", "sha256:"))


def test_the_series_of_an_analysis_has_its_options(record_path, tmp_path, muapt):
    muapt("analyze", record_path, "--window", 1, "--csv", tmp_path / "a.csv")
    made = json.loads((tmp_path / "a.csv.provenance").read_text())
    assert (made["muapt"], made["command"], made["options"]["window_s"]) == (VERSION, "analyze", 1)
