"""Nothing but a key that the operator meant may edit, and no accident spoils the terminal."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import termios
import time
from pathlib import Path

import psutil
import pytest
from built_session import build

from benchmarks.support.processes import MUAPT
from muapt.engine.session import Session

LEFT_SCREEN = b"\x1b[?1049l"
# A shell's part: run the command as a job of its own, and bring it back when it stops.
AS_A_JOB = """
import os, signal, termios
signal.signal(signal.SIGTTOU, signal.SIG_IGN)
if job := os.fork():
    while os.WIFSTOPPED(status := os.waitpid(job, os.WUNTRACED)[1]):
        echo = bool(termios.tcgetattr(0)[3] & termios.ECHO)
        os.write(1, f"stopped with echo {echo}".encode())
        os.killpg(job, signal.SIGCONT)
    os._exit(os.WEXITSTATUS(status))
os.setpgid(0, 0)
os.tcsetpgrp(0, os.getpid())
"""


@pytest.fixture
def stored(tmp_path):
    with build(tmp_path) as session:
        return session.path


@pytest.fixture
def start(terminal, stored):
    def call(prelude="", **options):
        running = terminal("open", stored, prelude=f"exec({prelude!r}); ", **options)
        running.wait_for("quit")
        return running

    return call


def edits(path):
    with Session.open(path, read_only=True) as session:
        return [entry.label for entry in session.history()[1:]]


def press_until(running, key, words):
    """Press a key until it shows, which it does once all before it have acted."""
    for _ in range(200):
        running.send(key)
        while running.read(0.15):
            pass
        if words in running.text:
            return
    raise AssertionError(running.text)


def test_no_accident_edits(start, stored):
    running = start()
    running.send("]")
    running.wait_for("firing 1 of")
    for name, pieces in {
        "alt+x": [b"\x1bx"],
        "alt+x in kitty's protocol": [b"\x1b[120;3u\x1b[120;3;120u"],
        "alt and a full stop": [b"\x1b."],
        "left, a byte at a time": [b"\x1b", b"[", b"D"],
        "up, a byte at a time": [b"\x1b", b"O", b"A"],
        "an unknown sequence": [b"\x1b[1;9x\x1b[[A"],
        "an old mouse report": [b"\x1b[M xs"],
        "a late reply": [b"\x1b", b"]11;rgb:aaaa/", b"dddd/cccc\x1b\\"],
        "a paste with escape codes": [b"\x1b[200~a\x1b[31mx\x1b[201~xX\x1b\x1b[201~"],
        "a slow paste": [b"\x1b[200~x", b"x", b"X\x1b[201~"],
        "an unbracketed paste": [b"max axis\r"],
        "a pasted word": [b"biceps"],
        "a coloured paste": [b"\x1b[1mx\x1b[0m"],
        "bytes that are not UTF-8": [b"\xff\xf8\xc3"],
    }.items():
        for piece in pieces:
            os.write(running.master, piece)
            time.sleep(0.25 * (len(pieces) > 1))
        press_until(running, "G", "Go to (")
        press_until(running, "\r", "No doubt is shown")
        assert edits(stored) == [], name
        assert "working" not in running.text, name
    running.send("x")
    running.wait_for("Deleted the firing")  # so each x above would have


def test_esc_that_tmux_joins_to_enter_does_not_merge(terminal, stored):
    if not shutil.which("tmux"):
        pytest.skip("there is no tmux")
    with tempfile.TemporaryDirectory() as folder:  # a socket's path must be short
        tmux = ["tmux", "-u", "-f", os.devnull, "-S", f"{folder}/socket"]
        become = "import os, sys; os.execvp(sys.argv[1], sys.argv[1:]); "
        running = terminal(*tmux, "new", sys.executable, *MUAPT, "open", stored, prelude=become)
        try:
            running.wait_for("q quit")
            running.send("1M")
            running.wait_for("merge into MU 1")
            running.send("\x1b")
            time.sleep(0.3)
            running.send("\r")
            running.wait_for("close-up")
            press_until(running, "G", "Go to (")
            assert edits(stored) == []
        finally:
            subprocess.run([*tmux, "kill-server"], capture_output=True)


def test_altgr_rebound_keys_and_the_windows_size_all_count(start, tmp_path):
    (tmp_path / "keys.toml").write_text('[keys]\nmark = "alt+v"\nrerun = "f5"\ncancel = []')
    running = start(MUAPT_CONFIG=str(tmp_path / "keys.toml"), COLUMNS="50", LINES="12")
    assert running.screen.display[0].endswith("saved ")
    for altgr in ("\x1b#", "\x1b[35;3u", "\x1b[51;7;35u"):
        running.send(altgr)
        running.wait_for("Show channels (")
        running.send("\r")
        running.wait_for("Showing channels")
    running.send("\x1bv")
    running.wait_for("f5 reruns, X c S & edit a unit; ': cancel' unmarks.")
    running.send("\x1a")
    running.wait_for("No shell is there")


def test_a_tiny_window_comes_to_rest(start):
    running = start()
    running.send("z")
    running.wait_for("compressed")
    running.resize(20, 5)
    running.send("\x1b[C" * 3)
    process = psutil.Process(running.process.pid)
    for _ in range(100):
        before_s = sum(process.cpu_times()[:2])
        if not running.read(0.5) and sum(process.cpu_times()[:2]) - before_s < 0.02:
            return
    raise AssertionError("it never rests")


def test_ctrl_z_gives_the_terminal_to_the_shell_until_fg(start):
    running = start(AS_A_JOB)
    running.send("\x1a")
    while b"close-up" not in running.output.partition(b"stopped with echo True")[2]:
        assert running.read(60), running.text
    running.send("q")
    assert running.wait_for_exit() == 0


@pytest.mark.parametrize(
    ("victim", "fault", "logged"),
    [
        ("controller.Controller.press", "1 / 0", "ZeroDivisionError"),
        ("keyboard.Keyboard._events_of", "1 / 0", "ZeroDivisionError"),
        ("controller.Controller.press", "ctypes.string_at(8)", "SIGSEGV"),
    ],
)
def test_a_crash_restores_the_terminal_and_names_its_log(start, tmp_path, victim, fault, logged):
    sabotage = (
        "import ctypes; from muapt.tui.core import controller, keyboard\n"
        f"{victim} = lambda *_: {fault}"
    )
    running = start(sabotage, XDG_STATE_HOME=str(tmp_path))
    running.send("\x1b[C")
    assert running.wait_for_exit() == 70
    last_words = running.output.rpartition(LEFT_SCREEN)[2].decode()
    assert last_words.count("\n") == 1
    assert logged in Path(re.search(r"the log (\S+)", last_words)[1]).read_text()
    assert termios.tcgetattr(running.master)[3] & termios.ECHO
