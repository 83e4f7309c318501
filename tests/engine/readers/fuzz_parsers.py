"""Feed a parser spoilt input, under caps on time and memory, and print each fault.

    python tests/engine/readers/fuzz_parsers.py NAME FIRST_SEED COUNT

NAME is a key of `SAMPLES`. A seed gives the same input every time.
"""

import math
import os
import resource
import signal
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from pathlib import Path
from random import Random

import numpy as np
from fuzz_samples import SAMPLES, spoilt

from muapt.engine import MuaptError, read_recording
from muapt.engine.readers.annotations.formats import read_annotation
from muapt.tui.preferences_file import read_preferences

CASE_CPU_S = 5  # most cases take milliseconds
MEMORY_BYTES = 4 << 30  # of address space; text may hold 1 GiB of samples by its own limit
LONGEST_MESSAGE = 1000


class Hang(BaseException):
    """No parser's `except Exception` may catch it."""


def _hang(*_):
    raise Hang


def _use_recording(recording):
    assert 0 < recording.duration_s < math.inf
    assert np.isfinite(recording.read_emg(0, 200)).all()
    for channel in recording.channels:
        assert 0 < channel.rate_hz < math.inf and math.isfinite(channel.start_s)
        tail = channel.read(channel.samples - 50)
        assert tail.size == min(50, channel.samples)
        assert (channel.name + channel.unit).isprintable()


def _use(path):
    if path.name == "layout":
        layout = os.fsdecode(path.read_bytes())
        _use_recording(read_recording(path.with_name("a.dat"), layout=layout, rate_hz=10_000))
    elif path.name == "config.toml":
        os.environ["MUAPT_CONFIG"] = str(path)
        assert read_preferences().palette is not None
    elif path.stem == "firings":
        found = read_annotation(path)
        assert np.isfinite(found.firings.time_s).all()
        assert set(found.firings.unit.tolist()) == set(found.labels)
        assert all(np.isfinite(each.wave_mv).all() for each in found.templates)
    else:
        _use_recording(read_recording(path))


def _outcome(path):
    try:
        _use(path)
    except MuaptError as error:
        message = str(error)
        assert message.isprintable(), f"not one plain line: {message[:200]!r}"
        assert len(message) <= LONGEST_MESSAGE, f"too long: {message[:100]!r}"
        return "refused"
    return "read"


def fuzz(path, seeds):
    path.with_name("a.dat").write_bytes(Random(0).randbytes(1200))
    path.with_name("part.hea").write_text("part 1 10000 100\na.dat 16 500/mV 16 0 0 0 0 EMG\n")
    for text in SAMPLES[path.name]:  # each must be valid; this also makes the slow imports
        path.write_text(text, "utf-8")
        _use(path)
    signal.signal(signal.SIGPROF, _hang)
    counts = Counter()
    for seed in seeds:
        random = Random(seed)
        path.write_bytes(spoilt(random.choice(SAMPLES[path.name]), random))
        signal.setitimer(signal.ITIMER_PROF, CASE_CPU_S)
        try:
            counts[_outcome(path)] += 1
        except (Exception, Hang) as error:
            counts["faults"] += 1
            frames = traceback.extract_tb(error.__traceback__)
            own = [frame for frame in frames if frame.filename != __file__] or frames
            where = f"{Path(own[-1].filename).name}:{own[-1].lineno}"
            print(f"seed {seed}: {where} {type(error).__name__} {str(error)[:200]!a}", flush=True)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
    return counts


if __name__ == "__main__":
    name, first, count = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
    if sys.platform == "linux":  # macOS does not enforce it
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    warnings.simplefilter("error", RuntimeWarning)  # numpy's would be printed over the screen
    with tempfile.TemporaryDirectory() as folder:
        found = fuzz(Path(folder) / name, range(first, first + count))
    print(f"{found['read']} read, {found['refused']} refused, {found['faults']} faults")
    sys.exit(bool(found["faults"]))
