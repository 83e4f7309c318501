"""The workbench as a process on a pseudo-terminal, ended in every way and opened again."""

import signal

import pytest

from muapt.engine.session import Session


def question(terminal):
    """The header, and the panes that put the query."""
    lines = terminal.screen.display
    first, last = (
        next(y for y, line in enumerate(lines) if title in line)
        for title in ("close-up", "intervals")
    )
    return [lines[0].split("residual")[0], *lines[first:last]]


def stored(sessions_folder):
    (path,) = sessions_folder.glob("*.muapt")
    with Session.open(path, read_only=True) as session:
        return [entry.label for entry in session.history()], session.decomposition


@pytest.mark.parametrize("ending", ["SIGKILL", "SIGTERM", "hang-up"])
@pytest.mark.parametrize("record", ["simulated", "R00108"])
def test_a_session_that_is_ended_resumes_at_the_same_query(
    record, ending, terminal, sessions_folder, request
):
    if record == "simulated":
        path = request.getfixturevalue("record_path")
    else:
        path = request.getfixturevalue("shared") / "data" / "emglab" / "R00108.hea"
    first = terminal("open", path, "--guided")
    first.wait_for("There is no unit yet")
    at_the_start = question(first)
    first.send("sns1a")
    first.wait_for("Assigned to 1")
    at_the_end = question(first)
    assert at_the_end != at_the_start

    if ending == "hang-up":
        first.hang_up()
    else:
        first.process.send_signal(getattr(signal, ending))
    expected = {"SIGKILL": -9, "SIGTERM": 128 + signal.SIGTERM, "hang-up": 128 + signal.SIGHUP}
    assert first.wait_for_exit() == expected[ending]
    assert stored(sessions_folder)[0] == ["skip", "new MU 1", "skip", "assign 1"]

    second = terminal("open", path)
    second.wait_for("q quit")
    assert question(second) == at_the_end
    second.send("uuuuu")
    second.wait_for("There is nothing to undo")
    assert question(second) == at_the_start
    second.send("q")
    assert second.wait_for_exit() == 0
    assert not stored(sessions_folder)[1].units


def test_a_vanished_terminal_ends_a_process_that_was_told_to_ignore_hangups(terminal, record_path):
    running = terminal("open", record_path, "--guided", ignore_hangup=True)
    running.wait_for("q quit")
    running.hang_up()
    assert running.wait_for_exit() == 128 + signal.SIGHUP


def test_sigterm_during_the_automatic_run_gives_the_terminal_back(terminal, record_path):
    running = terminal("open", record_path)
    while b"quit" not in running.output:
        assert running.read(0.1) or running.process.poll() is None, running.text
    running.process.terminate()
    assert running.wait_for_exit() == 128 + signal.SIGTERM
    assert running.output.endswith(b"\x1b[?1049l\x1b[?25h")


def test_an_idle_workbench_sends_nothing(terminal, record_path):
    running = terminal("open", record_path, "--guided")
    running.wait_for("There is no unit yet")
    running.send("n")
    running.wait_for("New MU 1")
    assert running.read(1.0) == b""
