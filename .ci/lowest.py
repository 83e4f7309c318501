"""Print pip constraints that pin each direct dependency to its lower bound in pyproject.toml."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
extras = (each for name, each in project["optional-dependencies"].items() if name != "dev")
for requirement in sorted({*project["dependencies"], *(one for each in extras for one in each)}):
    if not requirement.startswith("muapt["):
        bound = re.match(r"([\w.-]+)>=([\d.]+)", requirement)
        if bound is None:
            raise SystemExit(f"{requirement} has no lower bound. Give it one in pyproject.toml.")
        print(f"{bound[1]}=={bound[2]}")
