"""What a terminal with pixels is sent, decoded and compared with the canvases."""

import shutil
import signal
import time

import numpy as np
import pytest
from built_session import build
from pixel_terminal import ANSWERS, CELL, INK, PAPER, PixelTerminal
from rich.color import Color

from muapt.engine.session import Session
from muapt.tui.core.pane import Pane
from muapt.tui.core.preferences import Preferences
from muapt.tui.plotting.ink import WIDE

SIZE = 110, 30  # wider than one sixel image may be
BYTES = {"right": "\x1b[C", "pagedown": "\x1b[6~", "enter": "\r"}
RGB = np.array([Color.from_ansi(n).get_truecolor() if n else INK for n in WIDE])


@pytest.fixture
def stored(tmp_path):
    with build(tmp_path) as session:
        return session.path


@pytest.fixture
def start(stored):
    started = []

    def call(*words, **options):
        started.append(PixelTerminal("open", stored, *words, size=SIZE, **options))
        started[-1].read_until(lambda: "quit" in started[-1].text)
        return started[-1]

    yield call
    for each in started:
        each.end()


def drawn(app):
    """Return the RGB pixels and the text that the app's canvases hold, below the header."""
    width, height = app.size
    values, lines = np.zeros((height * CELL[1], width * CELL[0]), int), [""] * height
    for pane in sorted((p for p in app.screen.query(Pane) if p.display), key=lambda p: p.region.x):
        x, y, right, bottom = pane.region.corners
        area = slice(y * CELL[1], bottom * CELL[1]), slice(x * CELL[0], right * CELL[0])
        values[area] = pane.canvas.cells().pixels
        for row, line in enumerate(pane.text.split("\n"), y):
            lines[row] += line
    shades = 2 if app.graphics.kind == "sixel" else 4
    cover = np.ceil(values % 8 / 4 * shades)[..., None] / shades
    return cover * RGB[values // 8] + (1 - cover) * PAPER, lines[1:]


def shows(terminal, pixels, lines):
    shown, text = terminal.picture()
    return text[1:] == lines and np.abs(shown - pixels).max() < 3


@pytest.mark.parametrize("kind", ["kitty", "sixel"])
async def test_the_terminal_shows_the_canvases_whatever_came_before(
    kind, operate, stored, start, tmp_path
):
    twin = Session.open(shutil.copy(stored, tmp_path / "twin.muapt"))
    terminal = start(answers=kind)
    async with operate(twin, SIZE, Preferences(graphics=kind, colours=256)) as operator:
        for step in ("right", "right", "pagedown", "G", "enter", "?", "q", "h", "q", (90, 26)):
            if isinstance(step, tuple):
                terminal.resize(*step)
                await operator.pilot.resize_terminal(*step)
                await operator.pilot.pause(0.1)
                await operator.press()
            else:
                terminal.send(BYTES.get(step, step))
                await operator.press(step)
            pixels, lines = drawn(operator.app)
            assert (pixels != PAPER).any() == (step != "?")
            terminal.read_until(lambda: shows(terminal, pixels, lines))  # noqa: B023
    terminal.read_until(lambda: "+ doubts" not in terminal.text and not terminal.read(0.5))
    assert terminal.read(0.6) == b""
    terminal.send("q")
    terminal.read_until(lambda: terminal.process.poll() is not None)
    assert (terminal.process.returncode, terminal.images) == (0, {})


def test_a_forced_kind_needs_no_reply_and_sigterm_leaves_no_image(start):
    terminal = start("--graphics", "kitty")
    terminal.read_until(lambda: terminal.images)
    terminal.process.send_signal(signal.SIGTERM)
    terminal.read_until(lambda: terminal.process.poll() is not None)
    assert terminal.images == {}


def test_a_silent_terminal_gets_braille_and_its_late_reply_is_no_key(start, stored):
    terminal = start()
    terminal.read_until(lambda: any("⠁" <= char <= "⣿" for char in terminal.text))
    assert not terminal.sent_images
    for byte in ANSWERS["sixel"][b"\x1b[>q"] + ANSWERS["sixel"][b"\x1b[c"]:
        terminal.send(byte)  # as keys, the X of XTerm would delete a unit
        time.sleep(0.01)
    terminal.read_until(lambda: terminal.sent_images)
    for kind in ("braille", "ascii", "sixel"):
        terminal.send("%")
        terminal.read_until(lambda: f"Graphics: {kind}" in terminal.text)  # noqa: B023
        assert (terminal.picture()[0] != PAPER).any() == (kind == "sixel")
    with Session.open(stored, read_only=True) as session:
        assert len(session.history()) == 1


def test_a_slow_link_drops_frames_and_no_key(start, stored):
    patient = "from muapt.tui.core import driver; driver.RECEIPT_PATIENCE_S = 1e9; "
    terminal = start(answers="kitty", prelude=patient)
    terminal.send("G1\r")
    terminal.read_until(lambda: terminal.images and " 1.000 s" in terminal.text)
    terminal.answers, before = {}, len(terminal.output)  # as if frames were still on their way
    for _ in range(20):
        terminal.send(">")
        terminal.read(0.03)
    frames = terminal.output[before:].count(b"\x1b[5n")
    assert frames <= 2
    terminal.answers = ANSWERS["kitty"]
    terminal.send("\x1b[0n" * frames)
    terminal.read_until(lambda: " 1.010 s" in terminal.text)  # twenty columns of 0.5 ms


async def test_panes_that_a_tiny_window_heaps_up_can_be_painted(operate, stored):
    async with operate(Session.open(stored), (3, 2), Preferences(graphics="kitty")) as operator:
        for key in ("_", "t"):
            await operator.press(key)
            canvases = operator.app.screen._canvases()
            assert 0 < sum(region.area for region in canvases) <= 6
            assert operator.app.graphics.new_painter().paint(canvases)
