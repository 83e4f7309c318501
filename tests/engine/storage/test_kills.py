"""A short run of `python -m benchmarks crashes`, and what becomes of a crash's scratch files."""

import os
import subprocess
import sys
from pathlib import Path

from muapt.engine.model.scratch import ABANDONED_AFTER_S, scratch_in

ROOT = Path(__file__).parents[3]


def test_random_kills_lose_nothing_that_was_shown():
    command = [sys.executable, "-m", "benchmarks", "crashes", "--kills", "20"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "| Keys in the workbench | 4 |" in done.stdout


def test_only_abandoned_scratch_files_are_removed(tmp_path):
    leave = "import pathlib, muapt.engine.model.scratch as s; s.scratch_in(pathlib.Path()).touch()"
    living = scratch_in(tmp_path, ".csv")
    recent, old = (tmp_path / f".muapt-00000000-1-{12 * digit}" for digit in "ab")
    unrelated = tmp_path / ".muapt-notes"
    for path in (living, recent, old, unrelated):
        path.touch()
    long_ago = old.stat().st_mtime - ABANDONED_AFTER_S - 60
    for path in (living, old, unrelated):
        os.utime(path, (long_ago, long_ago))
    subprocess.run([sys.executable, "-c", leave], cwd=tmp_path, check=True)
    assert len(set(tmp_path.iterdir()) - {living, recent, unrelated}) == 1
    scratch_in(tmp_path)
    assert set(tmp_path.iterdir()) == {living, recent, unrelated}
