"""Resuming, pressing keys, reading and jumping in a history of 100,000 edits."""

import argparse
import shutil
import sqlite3
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from muapt.engine.session import Session, open_session
from muapt.engine.simulation import Scenario, simulate, write_wfdb
from muapt.engine.storage import facts

from ..support.output import table
from .key_latency import LEFT, RIGHT, KeyTask, cpu_used_s, opened, settle, timed

PAGE = 43  # rows, at 160x48
RESUMES = 3
RECORD = Scenario(duration_s=10, rate_hz=10_000, channels=1, units=5)
TASKS = (
    KeyTask("pan", (("", RIGHT), ("", RIGHT), ("", LEFT))),
    KeyTask("answer, undo and redo", ((RIGHT, "s"), ("", "u"), ("", "U"), ("", "a"))),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--edits", type=int, default=100_000)
    parser.add_argument("--keys", type=int, default=140, help="timed edits; a backup falls in them")


def run(arguments: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        header = Path(folder) / "record.hea"
        write_wfdb(simulate(RECORD, "record").recording, header)
        fresh = _fresh_session(header)
        long = _lengthened(fresh, arguments.edits)
        _on_the_terminal(
            header, {"fresh": fresh, f"{arguments.edits:,} edits": long}, arguments.keys
        )
        _in_the_engine(long)


def _on_the_terminal(header: Path, sessions: dict[str, Path], presses: int) -> None:
    resumes_s, keys = {name: [] for name in sessions}, []
    for turn in range(RESUMES):  # by turns, so that both meet the same load
        for name, path in sessions.items():
            with opened(header, path) as (terminal, resumed_s):
                resumes_s[name].append((resumed_s, cpu_used_s(terminal)))
                if turn == RESUMES - 1:
                    settle(terminal)
                    counts = zip(TASKS, (presses // 4, presses), strict=True)
                    keys += [[name, *timed(terminal, task, count)[:5]] for task, count in counts]
    table("Keys", ("Session", "Keys", "Median ms", "95% ms", "Worst ms", "CPU ms"), keys)
    rows = [
        [name, f"{path.stat().st_size / 1e6:.1f}", *np.median(resumes_s[name], 0).round(2)]
        for name, path in sessions.items()
    ]
    table("Resuming", ("Session", "File MB", "Resume s", "CPU s"), rows)


def _in_the_engine(path: Path) -> None:
    with Session.open(path) as session:
        tree, last, rows = session.tree, session.tree.count(), []

        def page(first: int) -> None:
            tree.entries(first, first + PAGE)
            tree.in_effect(first, first + PAGE)

        steps: dict[str, Callable[[], object]] = {
            "Read the newest page": lambda: page(last - PAGE),
            "Read the oldest page": lambda: page(0),
            "Jump back 100 edits": lambda: session.jump_to(max(last - 100, 0)),
            "Jump on to the start": lambda: session.jump_to(0),
        }
        for name, step in steps.items():
            started = time.perf_counter()
            step()
            rows.append([name, f"{(time.perf_counter() - started) * 1000:,.0f}"])
    table("The history screen's calls", ("Step", "ms"), rows)


def _fresh_session(header: Path) -> Path:
    """Return a decomposed session in which one firing was deleted and restored."""
    with open_session(header, session_path=header.with_name("fresh.muapt")) as session:
        session.decompose()
        whole = session.decomposition
        less = replace(whole, firings=whole.firings[1:])
        for label, after in (("delete", less), ("insert", whole)):
            session.commit(label, session.decomposition, after)
    return session.path


def _lengthened(fresh: Path, edits: int) -> Path:
    """Return a copy with its last two edits repeated in SQL, which is faster than commits."""
    path = shutil.copy(fresh, fresh.with_name("long.muapt"))
    with closing(sqlite3.connect(path)) as connection, connection:
        last = max(edits, 3) | 1
        copies = [(id_, 2 + id_ % 2) for id_ in range(4, last + 1)]
        connection.executemany(
            "INSERT INTO history SELECT :new, :new - 1, label, user, made, place_before, "
            "place_after FROM history WHERE id = :old",
            ({"new": new, "old": old} for new, old in copies),
        )
        connection.executemany("INSERT INTO edits SELECT ?, change FROM edits WHERE id = ?", copies)
        facts.put(connection, head=facts.get(connection, "head") | {"edit": last, "edits": last})
    return path
