"""Run a benchmark and print its tables as Markdown: python -m benchmarks [NAME] [OPTIONS]."""

import argparse
import sys

from muapt.engine import MuaptError

from .accuracy import (
    automatic,
    doubt_chances,
    guided_scan,
    identity,
    interference_cancellation,
    method_comparison,
    muap_measures,
    review,
    site_verdict,
    tracking,
    whole_trains,
)
from .crashes import random_kills
from .speed import decomposition, displays, key_latency, long_history
from .support.output import hardware

# Each module has `add_arguments(parser)` and `run(arguments)`. The first is the default.
BENCHMARKS = {
    "automatic": automatic,
    "identity": identity,
    "speed": decomposition,
    "methods": method_comparison,
    "guided": guided_scan,
    "review": review,
    "chances": doubt_chances,
    "trains": whole_trains,
    "cancellation": interference_cancellation,
    "measures": muap_measures,
    "verdict": site_verdict,
    "tracking": tracking,
    "history": long_history,
    "crashes": random_kills,
    "displays": displays,
    "terminal": key_latency,
}


def main(words: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    commands = parser.add_subparsers(dest="name", required=True)
    for name, module in BENCHMARKS.items():
        module.add_arguments(commands.add_parser(name, help=module.__doc__))
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help")):
        words = [next(iter(BENCHMARKS)), *words]
    arguments = parser.parse_args(words)
    try:
        BENCHMARKS[arguments.name].run(arguments)
    except MuaptError as error:
        sys.exit(f"benchmark: {error}")
    print(f"\nHardware: {hardware()}")


if __name__ == "__main__":
    main(sys.argv[1:])
