"""How soon keys show on a pseudo-terminal, what they send, and what idling and resuming cost."""

import argparse
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import cycle, islice
from pathlib import Path

import numpy as np

from muapt.engine import MuaptError, Session
from muapt.engine.session import open_session

from ..accuracy.review import with_wrong_firings
from ..support.output import note, table
from ..support.processes import MUAPT, run_python
from ..support.pseudo_terminal import PseudoTerminal
from ..support.records import GENERATOR, Record, generated

SIZE, CELL = (160, 48), (9, 18)
QUIET_S = 0.12  # without output, after which a key has had its effect
SETTLED_S = 1.0
READING_S = 0.4  # the least in which anyone reads a doubt and judges its remedy
MOST_SETTLING = 60
IDLE_S = 5.0
BUSY = "esc cancels"  # on the progress line
RIGHT, LEFT, SCREEN_ON, SECOND_ON = "\x1b[C", "\x1b[D", "\x1b[1;2C", "\x1b[6~"


@dataclass(frozen=True)
class KeyTask:
    name: str
    steps: tuple[tuple[str, str], ...]  # in a cycle: a key that prepares, and one that is timed
    progress_counts: bool = False  # a guided scan may go on for as long as nothing is in doubt
    pause_s: float = 0.0  # before each timed key


ON_DECOMPOSED = (
    KeyTask("pan by a waveform", (("", RIGHT), ("", RIGHT), ("", RIGHT), ("", LEFT))),
    KeyTask("pan by a screen or a second", (("", SCREEN_ON), ("", SECOND_ON))),
    KeyTask("answer, review", ((SECOND_ON, "s"), ("", "a"), (SECOND_ON, "A"), (RIGHT, "r"))),
)
ON_DAMAGED = (  # a good result has too few doubts
    KeyTask("next doubt", (("", "\t"),), pause_s=READING_S),
    KeyTask("answer a doubt", (("", "\r"),), pause_s=READING_S),
)
ON_ARRAY = (
    ON_DECOMPOSED[0],
    KeyTask("pan by a screen", (("", SCREEN_ON),)),
    KeyTask("choose a unit", tuple(zip("1234563", "7391580", strict=True))),
    KeyTask("the unit's next firing", (("", "]"),)),
    KeyTask("answer, review", (("]", "a"), ("]", "s"), ("", "u"), ("]", "x"))),
)
GUIDED = KeyTask("answer, guided", tuple(("", key) for key in "nasaasas"), progress_counts=True)


@dataclass(frozen=True)
class Press:
    shown_s: float
    sent_bytes: int
    cpu_s: float
    screen_cpu_s: float  # of the main thread alone, without the search for doubts


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seconds", nargs="*", type=float, default=[65, 650])
    parser.add_argument(
        "--no-array", action="store_true", help="leave out the array of 32 channels"
    )
    parser.add_argument("--graphics", default="braille", choices=("braille", "kitty", "sixel"))
    parser.add_argument("--keys", type=int, default=60, help="timed presses for each task")
    parser.add_argument("--only", default="", help="the tasks with these words, such as pan")


def run(arguments: argparse.Namespace) -> None:
    keys, rests = [], []
    tasks = [task for task in ON_DECOMPOSED if arguments.only in task.name]
    for duration_s in arguments.seconds:
        header = generated("drift", 1, duration_s, own=not GENERATOR.exists()).header
        label = f"{duration_s:g} s"
        with opened(header, _decomposed(header), arguments.graphics) as (terminal, resumed_s):
            rests.append([label, f"{resumed_s:.2f}", *_idle(terminal)])
            keys += [[label, *timed(terminal, task, arguments.keys)] for task in tasks]
        for task in (each for each in ON_DAMAGED if arguments.only in each.name):
            with opened(header, _damaged(header), arguments.graphics) as (terminal, _):
                settle(terminal)
                if task is not ON_DAMAGED[0]:
                    _press(terminal, "\t", task)
                keys.append([label, *timed(terminal, task, arguments.keys)])
        if arguments.only in GUIDED.name:
            with opened(header, None, arguments.graphics) as (terminal, _):
                keys.append([label, *timed(terminal, GUIDED, arguments.keys)])
    if GENERATOR.exists() and not arguments.no_array:  # the project's simulator has no array
        record = generated("array", 1, None, own=False)
        with opened(record.header, _imported(record), arguments.graphics) as (terminal, resumed_s):
            rests.append(["array", f"{resumed_s:.2f}", *_idle(terminal)])
            terminal.send("G7\r")  # where the force has risen and every unit fires
            tasks = [task for task in ON_ARRAY if arguments.only in task.name]
            keys += [["array", *timed(terminal, task, arguments.keys)] for task in tasks]
    heads = "Record", "Keys", "Median ms", "95% ms", "Worst ms", "CPU ms"
    heads += "Screen's CPU, 95% ms", "Mean kB", "Most kB"
    table(f"Keys at {SIZE[0]}x{SIZE[1]}, in {arguments.graphics}", heads, keys)
    heads = "Record", "Resume s", f"Bytes in {IDLE_S:g} s idle", f"CPU ms in {IDLE_S:g} s idle"
    table("At rest", heads, rests)


def _decomposed(header: Path) -> Path:
    session = header.with_name("decomposed.muapt")
    if not session.exists():
        note(f"decomposing {header.parent.name}")
        partial = header.with_name("partial.muapt")
        run_python(*MUAPT, "decompose", header, "--session", partial)
        partial.rename(session)
    return session


def _damaged(header: Path) -> Path:
    """Return the automatic result with wrong firings, as in the review's benchmark."""
    path = header.with_name("damaged.muapt")
    if not path.exists():
        partial = Path(shutil.copy(_decomposed(header), header.with_name("partial.muapt")))
        with Session.open(partial) as session:
            session.commit("damage", session.decomposition, with_wrong_firings(session))
        partial.rename(path)
    return path


def _imported(record: Record) -> Path:
    """Return a session of the record's true firings, which do not change with the engine."""
    session = record.header.with_name("imported.muapt")
    if not session.exists():
        note(f"importing {record.header.parent.name}")
        open_session(record.header, session_path=session, annotation=record.reference_path).close()
    return session


@contextmanager
def opened(
    header: Path, session: Path | None, graphics: str = "braille"
) -> Iterator[tuple[PseudoTerminal, float]]:
    """Yield a terminal on a copy of the session, or a new guided one, and its start-up time."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / "session.muapt"
        if session:
            shutil.copy(session, copy)
        words = "open", header, "--session", copy, *(() if session else ("--guided",))
        began_s = time.perf_counter()
        terminal = PseudoTerminal(
            *words, "--graphics", graphics, size=SIZE, cell=CELL, MUAPT_CONFIG=os.devnull
        )
        try:
            data = b""
            while not all(word in data for word in (b"resid", b"close-up", b"intervals", b"quit")):
                data += terminal.receive(0.1)
                if terminal.process.poll() is not None:
                    raise MuaptError(f"The workbench ended: {data.decode(errors='replace')}")
            resumed_s = time.perf_counter() - began_s
            terminal.show(data)
            yield terminal, resumed_s
        finally:
            terminal.end()


def settle(terminal: PseudoTerminal) -> None:
    """Wait for the count of doubts. A process that never rests is measured all the same."""
    for _ in range(MOST_SETTLING):
        cpu_s = cpu_used_s(terminal)
        if not terminal.read(SETTLED_S) and cpu_used_s(terminal) - cpu_s < 0.02 * SETTLED_S:
            return


def _require_alive(terminal: PseudoTerminal) -> None:
    if terminal.process.poll() is not None:
        raise MuaptError(f"The workbench ended:\n{terminal.text}")


def timed(terminal: PseudoTerminal, task: KeyTask, count: int) -> list[str]:
    note(task.name)
    presses = []
    while terminal.read(QUIET_S):
        pass
    for first, key in islice(cycle(task.steps), count):
        if first:
            _press(terminal, first, task)
        pause_ends_s = time.perf_counter() + task.pause_s
        while (left_s := pause_ends_s - time.perf_counter()) > 0:
            terminal.read(left_s)
        presses += filter(None, [_press(terminal, key, task)])
    if len(presses) < count / 2:
        raise MuaptError(f"Most keys of '{task.name}' changed nothing:\n{terminal.text}")
    shown_ms = np.percentile([1000 * each.shown_s for each in presses], (50, 95, 100))
    sent_kb = [each.sent_bytes / 1000 for each in presses]
    cpu_ms = 1000 * np.mean([each.cpu_s for each in presses])
    screen_ms = np.percentile([1000 * each.screen_cpu_s for each in presses], 95)
    times = [f"{each:.0f}" for each in (*shown_ms, cpu_ms, screen_ms)]
    return [task.name, *times, f"{np.mean(sent_kb):.1f}", f"{max(sent_kb):.1f}"]


def _press(terminal: PseudoTerminal, key: str, task: KeyTask) -> Press | None:
    """Return the time to a key's last change below the header, or None if it makes none."""
    cpu_s, screen_s, began_s = cpu_used_s(terminal), _screen_cpu_s(terminal), time.perf_counter()
    terminal.send(key)
    changed_s, progress_s, sent, wait_s = None, np.inf, 0, SETTLED_S
    while True:
        arrivals = []
        while data := terminal.receive(wait_s):
            arrivals.append((time.perf_counter() - began_s, data))
            wait_s = QUIET_S
        for at_s, data in arrivals:
            terminal.screen.dirty.clear()
            image_bytes = terminal.image_bytes
            terminal.show(data)
            sent += len(data)
            if terminal.screen.dirty - {0} or terminal.image_bytes > image_bytes:
                changed_s = at_s
            if task.progress_counts and BUSY in _notice(terminal):
                progress_s = min(progress_s, at_s)
        _require_alive(terminal)
        if BUSY not in _notice(terminal):
            break
    if changed_s is None:
        return None
    used_s = cpu_used_s(terminal) - cpu_s, _screen_cpu_s(terminal) - screen_s
    return Press(min(changed_s, progress_s), sent, *used_s)


def _notice(terminal: PseudoTerminal) -> str:
    row = terminal.screen.buffer[SIZE[1] - 2]
    return "".join(row[column].data for column in range(SIZE[0]))


def _idle(terminal: PseudoTerminal) -> list[str]:
    settle(terminal)
    cpu_s, before, end_s = cpu_used_s(terminal), len(terminal.output), time.monotonic() + IDLE_S
    while (left_s := end_s - time.monotonic()) > 0:
        terminal.read(left_s)
    return [str(len(terminal.output) - before), f"{1000 * (cpu_used_s(terminal) - cpu_s):.1f}"]


def _screen_cpu_s(terminal: PseudoTerminal) -> float:
    return int(Path(f"/proc/{terminal.process.pid}/schedstat").read_text().split()[0]) / 1e9


def cpu_used_s(terminal: PseudoTerminal) -> float:
    """Return the process's CPU seconds. Linux derives the clock's id from the process id."""
    return time.clock_gettime((~terminal.process.pid << 3) | 2)
