import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_every_benchmark_module_imports():
    paths = (ROOT / "benchmarks").glob("*/[a-z]*.py")
    names = ["benchmarks.__main__", *(f"benchmarks.{p.parent.name}.{p.stem}" for p in paths)]
    assert "benchmarks.accuracy.automatic" in names
    done = subprocess.run(
        [sys.executable, "-c", f"import {', '.join(names)}"], cwd=ROOT, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
