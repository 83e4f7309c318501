import subprocess
import sys
from pathlib import Path

import numpy as np

from muapt.engine.model import Firings

ROOT = Path(__file__).parent.parent


def test_every_benchmark_module_imports():
    paths = (ROOT / "benchmarks").glob("*/[a-z]*.py")
    names = ["benchmarks.__main__", *(f"benchmarks.{p.parent.name}.{p.stem}" for p in paths)]
    assert "benchmarks.accuracy.automatic" in names
    done = subprocess.run(
        [sys.executable, "-c", f"import {', '.join(names)}"], cwd=ROOT, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()


def test_a_unit_that_follows_the_artefacts_counts_as_one(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    from benchmarks.support.records import Record
    from benchmarks.support.scoring import RecordScore

    unit_s, stimuli_s = np.arange(1, 40) / 9, np.arange(1, 9) / 2.1
    rows = [f"{s},1,1" for s in unit_s] + [f"{s},2,-1" for s in stimuli_s]
    (tmp_path / "a.truth.csv").write_text("\n".join(["time_s,unit,scored", *rows]))
    record = Record("stimuli", tmp_path / "a.truth.csv")
    found = Firings.of(unit_s, 1).plus(Firings.of(stimuli_s + 0.008, 2))
    score = RecordScore(record.reference, found.plus(Firings.of(stimuli_s + 0.1, 3)))
    assert (score.accuracy, score.extra_units) == (1, 2)
    assert score.artefact_units(record.artefacts_s) == 1
