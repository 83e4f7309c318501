"""Reading and jumping through a history of 100,000 edits."""

import argparse
import sqlite3
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from muapt.engine.model import Firings, Template, Unit
from muapt.engine.session import Session, facts, open_session
from muapt.engine.simulation import Scenario, simulate, write_wfdb

PAGE = 43  # rows, at 160x48


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--edits", type=int, default=100_000)


def run(arguments: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = long_session(Path(folder), arguments.edits)
        with Session.open(path) as session:
            tree, last = session.tree, session.tree.count()

            def page(first: int) -> None:
                tree.entries(first, first + PAGE)
                tree.in_effect(first, first + PAGE)

            steps: dict[str, Callable[[], object]] = {
                "Read the newest page": lambda: page(last - PAGE),
                "Read the oldest page": lambda: page(0),
                "Jump back 100 edits": lambda: session.jump_to(max(last - 100, 0)),
                "Jump to the start": lambda: session.jump_to(0),
            }
            print(f"| With {last:,} edits | ms |\n|---|---|")
            for name, step in steps.items():
                started = time.perf_counter()
                step()
                print(f"| {name} | {(time.perf_counter() - started) * 1000:,.0f} |")


def long_session(folder: Path, edits: int) -> Path:
    """Make 10,000 firings, and then delete and restore one of them over and over."""
    header, path = folder / "long.hea", folder / "long.muapt"
    write_wfdb(simulate(Scenario(duration_s=2, channels=1), "long").recording, header)
    with open_session(header, session_path=path) as session:
        unit = Unit(1, (Template(0.0, np.ones((1, 101), np.float32)),))
        whole = replace(
            session.decomposition.with_unit(unit), firings=Firings.of(np.linspace(0, 2, 10_000), 1)
        )
        less = replace(whole, firings=whole.firings[1:])
        for label, after in (("make", whole), ("delete", less), ("insert", whole)):
            session.commit(label, session.decomposition, after)
    # The last two edits are copied, since committing each would wait for the disk every time.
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
