import subprocess
import sys
from pathlib import Path


def test_a_script_for_the_first_release_still_runs(tmp_path):
    script = Path(__file__).with_name("first_release.py")
    done = subprocess.run(
        [sys.executable, script], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert (done.returncode, done.stdout) == (0, "All is as first released.\n"), done.stderr
