"""The examples of docs/python-api.md run as they stand, and the batch's names stay."""

import re
import subprocess
import sys
from dataclasses import fields
from inspect import signature
from pathlib import Path

from muapt.engine import Outcome, run_batch
from muapt.engine.simulation import write_wfdb

PAGE = Path(__file__).parents[2] / "docs" / "python-api.md"


def test_the_examples_run_as_a_script_with_no_main_guard(simulation, tmp_path):
    (tmp_path / "study").mkdir()
    for name in ("biceps.hea", "study/one.hea"):
        write_wfdb(simulation.recording, tmp_path / name)
    examples = re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL)
    (tmp_path / "script.py").write_text("\n".join(examples))
    printed = subprocess.check_output([sys.executable, "script.py"], cwd=tmp_path, text=True)
    for expected in ("Hz, 4.0 s", "firings", "one.hea decomposed", "3 units to review"):
        assert expected in printed
    exported = (tmp_path / "biceps.csv").read_text()
    assert exported == (tmp_path / "study/sessions/one.csv").read_text()


def test_a_batch_takes_and_returns_these():
    keywords = "options method jobs sessions exports export_folder overwrite scheduler progress"
    assert {"paths", *keywords.split()} <= set(signature(run_batch).parameters)
    columns = "recording status session duration_s units firings estimated_errors"
    columns += " estimated_accuracy message"
    assert [field.name for field in fields(Outcome)][:9] == columns.split()
    assert Outcome(Path("a"), "kept").ok and not Outcome(Path("a"), "busy").ok
