"""Run a benchmark and print its tables as Markdown: python -m benchmarks [NAME] [OPTIONS]."""

import argparse
import sys

from muapt.engine import MuaptError

from . import (
    automatic,
    cancellation,
    crashes,
    displays,
    guided_scan,
    history,
    measures,
    methods,
    review,
    terminal,
    verdict,
)
from .report import hardware

# Each module has `add_arguments(parser)` and `run(arguments)`. The first is the default.
BENCHMARKS = {
    "automatic": automatic,
    "methods": methods,
    "guided": guided_scan,
    "review": review,
    "cancellation": cancellation,
    "measures": measures,
    "verdict": verdict,
    "history": history,
    "crashes": crashes,
    "displays": displays,
    "terminal": terminal,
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
