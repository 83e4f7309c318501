"""The shared generator's `array`, with another number of channels, and units in proportion.

python -m benchmarks.support.resized_array GENERATOR CHANNELS SEED FOLDER [SECONDS]
"""

import runpy
import sys
from dataclasses import replace


def write(generator: str, channels: str, *words: str) -> None:
    names = runpy.run_path(generator)
    array = names["SCENARIOS"]["array"]
    share = int(channels) / array.channels
    names["SCENARIOS"]["array"] = replace(
        array,
        channels=int(channels),
        units=round(share * array.units),
        distant_units=round(share * array.distant_units),
    )
    names["main"]("array", *words)


if __name__ == "__main__":
    write(*sys.argv[1:])
