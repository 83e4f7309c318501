"""Turn the report of `pip install --dry-run` on standard input into requirements.lock."""

import json
import sys

packages = (each["metadata"] for each in json.load(sys.stdin)["install"])
pins = (
    f"{each['name'].lower()}=={each['version']}" for each in packages if each["name"] != "muapt"
)
print("# The releases that development and CI use, as constraints for pip. `make lock` writes it.")
print(*sorted(pins), sep="\n")
