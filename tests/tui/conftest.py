"""Operators for the workbench: one on Textual's pilot, and one on a real pseudo-terminal."""

import asyncio
import os
import time
from contextlib import asynccontextmanager
from pathlib import Path

import pytest
from textual import events

from benchmarks.support.pseudo_terminal import PseudoTerminal
from muapt.tui.app import MuaptApp
from muapt.tui.core.pane import Pane

PATIENCE_S = 240  # only bounds a failure; a first run compiles the kernels


class Operator:
    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    @property
    def state(self):
        return self.app.screen.controller.state

    def pane(self, name):
        return self.app.screen.query_one(f"#{name}", Pane).text

    def type_ahead(self, *keys):
        for key in keys:
            self.app.post_message(events.Key(key, key if len(key) == 1 else None))

    async def press(self, *keys):
        """Send keys in one burst, and wait until all have had their effect."""
        self.type_ahead(*keys)
        await self.until(lambda: self.app.settled)

    async def until(self, condition):
        async with asyncio.timeout(PATIENCE_S):
            await self.pilot.pause()
            while not condition():
                await asyncio.sleep(0.01)
            await self.pilot.pause()


@pytest.fixture
def operate(monkeypatch):
    """`async with operate(session) as operator` runs the app, and closes its session after."""
    monkeypatch.setenv("LC_ALL", "C.UTF-8")

    @asynccontextmanager
    async def run(session=None, size=(160, 48), preferences=None):
        app = MuaptApp(session, preferences)
        try:
            async with app.run_test(size=size) as pilot:
                await pilot.pause()
                yield Operator(app, pilot)
        finally:
            if app.session:
                app.session.close()

    return run


@pytest.fixture
def snapshot():
    """`snapshot(name, text)` compares with snapshots/NAME.txt, which UPDATE_SNAPSHOTS=1 writes."""

    def check(name, text):
        shown = "\n".join(line.rstrip() for line in text.splitlines()).rstrip() + "\n"
        path = Path(__file__).with_name("snapshots") / f"{name}.txt"
        if os.environ.get("UPDATE_SNAPSHOTS"):
            path.write_text(shown, "utf-8")
        assert shown == path.read_text("utf-8")

    return check


class Terminal(PseudoTerminal):
    def __init__(self, *arguments, ignore_hangup=False, prelude="", **options):
        prelude += "import signal; signal.signal(signal.SIGHUP, signal.SIG_IGN); " * ignore_hangup
        super().__init__(*arguments, prelude=prelude, **options)

    def wait_for(self, words):
        """Read until the screen shows the words, and then until it is at rest."""
        deadline = time.monotonic() + PATIENCE_S
        while words not in self.text:
            alive = self.process.poll() is None
            assert self.read(0.1) or (alive and time.monotonic() < deadline), self.text
        while self.read(0.3):
            pass

    def wait_for_exit(self):
        deadline = time.monotonic() + 30
        while self.open and self.process.poll() is None:
            assert time.monotonic() < deadline, self.text
            self.read(0.05)
        status = self.process.wait(30)
        while self.open and self.read(0):  # its last words may take several reads
            pass
        with pytest.raises(ProcessLookupError):  # nothing is left in its process group
            os.killpg(self.process.pid, 0)
        return status


@pytest.fixture
def terminal():
    """`terminal("open", path)` starts the command. Whatever still runs is ended afterwards."""
    started = []

    def start(*arguments, **options):
        started.append(Terminal(*arguments, **options))
        return started[-1]

    yield start
    for each in started:
        each.end()
