"""The workbench through a real sshd, with and without tmux, when the link is cut or freezes."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest
from ssh_server import serving, until
from test_real_terminal import question, stored

from benchmarks.support.processes import MUAPT

BECOME_CLIENT = "import os, sys; os.execvp(sys.argv[1], sys.argv[1:]); "
EDITS = ["skip", "new MU 1", "skip", "assign 1"]


@pytest.fixture(scope="module")
def ssh(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("sshd")) as command_line:
        yield command_line


@pytest.fixture
def connect(ssh, terminal):
    def call(*words):
        settings = [f"{name}={os.environ[name]}" for name in ("MUAPT_SESSIONS", "MUAPT_CONFIG")]
        return terminal(*ssh("env", "LC_ALL=C.UTF-8", *settings, *words), prelude=BECOME_CLIENT)

    return call


@pytest.fixture
def opening(record_path):
    return [sys.executable, *MUAPT, "open", record_path]


@pytest.fixture
def workbenches(record_path):
    """Lists the Python processes that this test has started on the server's side."""

    def call():
        found = []
        for folder in Path("/proc").glob("[0-9]*"):
            with suppress(OSError):
                words = (folder / "cmdline").read_bytes().split(b"\0")
                if words[0] == os.fsencode(sys.executable) and os.fsencode(record_path) in words:
                    found.append(int(folder.name))
        return found

    return call


@pytest.fixture
def tmux():
    if not shutil.which("tmux"):
        pytest.skip("there is no tmux")
    with tempfile.TemporaryDirectory() as folder:  # a socket's path must be short
        words = ["tmux", "-u", "-f", os.devnull, "-S", f"{folder}/socket"]
        yield words
        subprocess.run([*words, "kill-server"], capture_output=True)


def edit(client):
    client.wait_for("There is no unit yet")
    client.send("sns1a")
    client.wait_for("Assigned to 1")
    return question(client)


def skip_and_quit(client, workbenches):
    client.send("s")
    client.wait_for("Skipped")
    client.send("q")
    assert client.wait_for_exit() == 0
    until(lambda: not workbenches())


def test_a_cut_link_leaves_no_process_and_resumes_at_the_same_query(
    connect, opening, workbenches, sessions_folder
):
    first = connect(*opening, "--guided")
    shown = edit(first)
    assert len(workbenches()) == 1
    first.send("G12")
    first.wait_for("12")  # a prompt is open, and half answered
    first.process.kill()
    until(lambda: not workbenches())

    second = connect(*opening)
    second.wait_for("q quit")
    assert question(second) == shown
    skip_and_quit(second, workbenches)
    assert stored(sessions_folder)[0] == [*EDITS, "skip"]


def test_a_link_cut_among_typed_keys_keeps_every_edit_that_was_shown(
    connect, opening, workbenches, sessions_folder
):
    client = connect(*opening, "--guided")
    edit(client)
    client.send("n" + "s" * 200)
    until(lambda: client.read(0.01) and b"Skipped" in client.output.rpartition(b"Assigned")[2])
    client.process.kill()
    until(lambda: not workbenches())
    labels = stored(sessions_folder)[0]
    assert labels[:6] == [*EDITS, "new MU 2", "skip"]


def test_a_frozen_link_is_taken_over_and_its_late_keys_change_nothing(
    connect, opening, workbenches, sessions_folder
):
    first = connect(*opening, "--guided")
    shown = edit(first)
    first.process.send_signal(signal.SIGSTOP)
    first.send("nn")

    second = connect(*opening, "--take-over")
    second.wait_for("q quit")
    assert question(second) == shown
    first.process.send_signal(signal.SIGCONT)
    first.wait_for("read-only")
    first.process.kill()
    until(lambda: len(workbenches()) == 1)
    skip_and_quit(second, workbenches)
    assert stored(sessions_folder)[0] == [*EDITS, "skip"]


@pytest.mark.parametrize("fault", ["SIGKILL", "SIGSTOP"])
def test_in_tmux_the_same_workbench_outlives_the_link(
    fault, connect, opening, workbenches, tmux, sessions_folder
):
    first = connect(*tmux, "new", "-s", "emg", *opening, "--guided")
    shown = edit(first)
    (process,) = workbenches()
    first.process.send_signal(getattr(signal, fault))

    second = connect(*tmux, "attach", "-d", "-t", "emg")
    second.wait_for("q quit")
    assert (question(second), workbenches()) == (shown, [process])
    skip_and_quit(second, workbenches)
    assert stored(sessions_folder)[0] == [*EDITS, "skip"]
