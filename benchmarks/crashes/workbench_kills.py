"""Killing the workbench on a pseudo-terminal, where the screen says what has been shown."""

import fcntl
import os
import re
import sys
import termios
import time
from collections.abc import Callable
from pathlib import Path
from random import Random

import muapt.tui.app  # noqa: F401 (so that no child has to import it)
from muapt.engine.session import Session
from muapt.tui.commands import run

from ..speed.key_latency import RIGHT
from ..support.pseudo_terminal import PseudoTerminal
from .forked_child import ForkedChild, require

SIZE = 110, 30
PATIENCE_S = 60.0
QUIET_S = 0.02
LATEST_KILL_S = 0.04  # after the last key: about as long as an answer takes to show
MOST_EDITS = 6
_CURSOR_MOVE = re.compile(rb"(?=\x1b\[\d+;\d+H)")


class ForkedTerminal(PseudoTerminal):
    def launch(self, slave: int, words: list[str], prelude: str, environment: dict[str, str]):
        def work() -> None:
            os.close(self.master)
            os.setsid()
            fcntl.ioctl(slave, termios.TIOCSCTTY, 0)
            for standard in range(3):
                os.dup2(slave, standard)
            sys.stdin = sys.__stdin__ = open(0, closefd=False)  # noqa: SIM115
            os.environ.clear()
            os.environ.update(environment)
            run(words)

        return ForkedChild(work)


def kill_on_screen(path: Path, random: Random, killed: Callable[[], None]) -> int:
    """Type edits, kill, and compare all that reached the terminal. Return the edits shown."""
    with Session.open(path, read_only=True) as session:
        first = session.tree.head()
    terminal = ForkedTerminal("open", path, size=SIZE, MUAPT_CONFIG=os.devnull)
    try:
        sent = _until(terminal, b"quit")
        for number in range(random.randint(1, MOST_EDITS)):
            rename = "N" + "\x7f" * 4 + f"{7000 + number}\r"
            sent += _drawn(terminal)
            terminal.send(RIGHT)
            sent += _until(terminal, b"") + _drawn(terminal)
            terminal.send(random.choice(("x", "x", "s", "a", "n", rename)))
            if random.random() < 0.5:  # the riskiest moment: as soon as anything of it shows
                sent += _until(terminal, b"")
            else:
                time.sleep(random.uniform(0, LATEST_KILL_S))
        terminal.process.kill_and_reap()
        killed()
        sent += _drawn(terminal)
    finally:
        terminal.end()
    counts, names = _shown(terminal, sent)
    with Session.open(path) as session:
        last_edit = session.tree.count()
        states = [session.decomposition_at(edit) for edit in range(first, last_edit + 1)]
        require(session.tree.head() == last_edit, "The session stands before its last edit.")
    stored = iter((len(state.units), len(state.firings)) for state in states)
    require(counts, f"The header was never read:\n{terminal.text}")
    require(all(each in stored for each in counts), f"Not all of {counts} are in the history.")
    kept = {unit.name for state in states for unit in state.units.values()}
    require(names <= kept, f"The names {names - kept} were shown, and are lost.")
    return len(counts) - 1 + len(names)


def _until(terminal: PseudoTerminal, word: bytes) -> bytes:
    data, ends_s = b"", time.monotonic() + PATIENCE_S
    while not data or word not in data:
        data += terminal.receive(0.1)
        alive = terminal.process.poll() is None and time.monotonic() < ends_s
        require(alive, f"The workbench does not answer: {data[-2000:]!r}")
    return data


def _drawn(terminal: PseudoTerminal) -> bytes:
    return b"".join(iter(lambda: terminal.receive(QUIET_S), b""))


def _shown(terminal: PseudoTerminal, sent: bytes) -> tuple[list[tuple[int, int]], set[str]]:
    """Return each count of units and firings that the header had, and each name confirmed."""
    counts, names = [], set()
    for piece in _CURSOR_MOVE.split(sent)[:-1]:  # the last may be cut short
        if b"firing" in piece or b"named" in piece:  # the emulator is too slow for the plots
            terminal.show(piece)
            header, notice = (_row(terminal, y) for y in (0, SIZE[1] - 2))
            names.update(re.findall(r"is named (\d+)\.", notice))
            if found := re.search(r"(\d+) units? +(\d+) firings?", header):
                count = int(found[1]), int(found[2])
                counts += [count] if [count] != counts[-1:] else []
    return counts, names


def _row(terminal: PseudoTerminal, y: int) -> str:
    return "".join(terminal.screen.buffer[y][x].data for x in range(SIZE[0]))
