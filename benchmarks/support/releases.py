"""The code of an earlier commit, for this Python to run in the place of today's."""

import subprocess
import tarfile
from pathlib import Path

from muapt.engine import MuaptError

from .processes import run_python
from .records import ROOT

RELEASES = ROOT / "build" / "releases"


def variables_for(commit: str) -> dict[str, str]:
    """Return the environment in which `muapt` is that of a commit, with a cache of its own."""
    folder = RELEASES / commit
    if not folder.exists():
        _extract(commit, folder)
    variables = {"PYTHONPATH": str(folder), "NUMBA_CACHE_DIR": str(folder / "kernels")}
    found = run_python("-c", "import muapt.engine as e; print(e.__file__)", variables=variables)
    if not Path(found.output.strip()).is_relative_to(folder):
        raise MuaptError(f"{folder} does not hold the code of {commit}. Remove it, and run again.")
    return variables


def _extract(commit: str, folder: Path) -> None:
    partial = folder.with_suffix(".partial")
    partial.mkdir(parents=True, exist_ok=True)
    archive = partial / "source.tar"
    command = ["git", "archive", "--prefix=muapt/", f"--output={archive}", commit, "engine", "tui"]
    if subprocess.run(command, cwd=ROOT, capture_output=True).returncode:
        raise MuaptError(f"This checkout lacks commit {commit}. Use a clone with all its history.")
    with tarfile.open(archive) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)  # new in Python 3.11.4
        files.extractall(partial)
    archive.unlink()
    (partial / "muapt" / "__init__.py").touch()  # so that it hides the installed package
    partial.rename(folder)
