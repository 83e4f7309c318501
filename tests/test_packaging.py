"""The files that describe a release agree with each other."""

import subprocess
import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from muapt.engine.release import VERSION

ROOT = Path(__file__).parents[1]


def pins(text):
    pairs = (line.split("==") for line in text.splitlines() if not line.startswith("#"))
    return {canonicalize_name(name): version for name, version in pairs}


def test_the_citation_names_this_version():
    assert f"version: {VERSION}" in (ROOT / "CITATION.cff").read_text().splitlines()


def test_each_dependency_is_locked_and_has_a_lower_bound_to_test():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    locked = pins((ROOT / "requirements.lock").read_text())
    lowest = pins(subprocess.check_output([sys.executable, ".ci/lowest.py"], cwd=ROOT, text=True))
    for group, listed in {"": project["dependencies"], **project["optional-dependencies"]}.items():
        for wanted in map(Requirement, listed):
            if (name := canonicalize_name(wanted.name)) != "muapt":
                assert name in locked, "run make lock"
                assert locked[name] in wanted.specifier
                assert group == "dev" or lowest[name] in wanted.specifier
