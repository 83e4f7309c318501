"""The commands, as a shell or a script sees them."""

import csv
import json
import os
import pty
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest

from muapt.engine import open_session
from muapt.engine.model import Firings, Template, Unit
from muapt.engine.session.study import store_errors

MUAPT = [sys.executable, "-c", "from muapt.tui.commands import main; main()"]


@pytest.fixture
def edited(record_path):
    """A session in which an operator has made one unit with two firings."""
    with open_session(record_path) as session:
        before = session.decomposition
        after = before.with_unit(Unit(1, (Template(0, np.ones((2, 5))),), by_operator=True))
        firings = Firings.of([0.5, 0.625], 1, by_operator=True)
        session.commit("new MU 1", before, replace(after, firings=firings))
        return session.path


def assert_refused(result, words):
    assert (result.code, result.out) == (1, "")
    assert len(result.err.splitlines()) == 1
    assert words in result.err


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", *MUAPT[1:], *map(str, arguments)]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return {line.rpartition("|")[2].strip() for line in log.splitlines()}


def test_decompose_saves_a_session_and_exports_its_firings(muapt, record_path, simulation):
    found, session = record_path.with_name("found.csv"), record_path.with_name("mine.muapt")
    result = muapt("decompose", record_path, "--session", session, "--export", found)
    assert (result.code, result.err) == (0, "")
    assert str(session) in result.out
    found_s = np.array([float(row["time_s"]) for row in csv.DictReader(found.read_text().split())])
    true_s = np.concatenate(list(simulation.trains.values()))
    assert np.mean(np.abs(found_s[:, None] - true_s).min(axis=0) < 0.002) > 0.9
    assert muapt("export", session, "-").out == found.read_text()


def test_decompose_keeps_standard_output_for_the_csv(muapt, record_path):
    result = muapt("decompose", record_path, "--export", "-")
    assert result.out.startswith("time_s,unit,confidence")
    assert all(line.count(",") == 3 for line in result.out.splitlines())
    assert "saved in" in result.err


def test_decompose_can_be_repeated_in_the_same_session(muapt, record_path, sessions_folder):
    assert [muapt("decompose", record_path).code for _ in range(2)] == [0, 0]
    assert [path.name for path in sessions_folder.glob("*.muapt")] == ["small.muapt"]


def test_decompose_draws_a_bar_on_a_terminal(record_path):
    screen, terminal = pty.openpty()
    command, shown = [*MUAPT, "decompose", record_path], b""
    with subprocess.Popen(command, stderr=terminal, env=os.environ | {"TERM": "xterm"}) as process:
        os.close(terminal)
        with suppress(OSError):  # Linux reports the end of a terminal as an error
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    assert process.returncode == 0
    assert b"small" in shown and b"%" in shown


def test_decompose_leaves_an_operators_work_alone(muapt, record_path, edited):
    before = muapt("export", edited, "-").out
    assert_refused(muapt("decompose", record_path), "--session")
    assert muapt("export", edited, "-").out == before


@pytest.mark.parametrize(("name", "words"), [("taken.csv", "--overwrite"), ("x.doc", ".csv")])
def test_decompose_checks_exports_first(muapt, record_path, sessions_folder, name, words):
    record_path.with_name("taken.csv").write_text("mine")
    assert_refused(muapt("decompose", record_path, "--export", record_path.with_name(name)), words)
    assert not list(sessions_folder.iterdir())


def test_decompose_names_the_methods_that_exist(muapt, record_path):
    assert_refused(muapt("decompose", record_path, "--method", "magic"), "auto")


def test_export_replaces_a_file_only_when_asked(muapt, edited, tmp_path):
    target = tmp_path / "found.csv"
    target.write_text("mine")
    assert_refused(muapt("export", edited, target), "--overwrite")
    assert muapt("export", edited, target, "--overwrite").code == 0
    assert target.read_text().splitlines()[2] == "0.6250000,1,1.0000,operator"


def test_an_export_never_replaces_a_session(muapt, edited):
    misnamed = edited.rename(edited.with_suffix(".csv"))
    assert_refused(muapt("export", misnamed, misnamed, "--overwrite"), "is a session")
    assert len(muapt("export", misnamed, "-").out.splitlines()) == 3


def test_csv_is_exported_without_the_recording(muapt, edited, record_path):
    record_path.unlink()
    assert len(muapt("export", edited, "-").out.splitlines()) == 3


def test_a_session_in_use_can_be_exported_and_described(muapt, edited):
    with open_session(edited):
        assert muapt("export", edited, "-").code == muapt("info", edited).code == 0


def test_a_closed_pipe_ends_an_export_in_silence(edited):
    reader, writer = os.pipe()
    os.close(reader)
    ended = subprocess.run([*MUAPT, "export", edited, "-"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert ended.stderr == b""


def test_info_gives_the_rate_the_length_and_the_channels(muapt, record_path, simulation):
    facts = json.loads(muapt("info", record_path, "--json").out)
    assert (facts["rate_hz"], facts["samples"]) == (10_000, 40_000)
    assert [(c["name"], c["kind"], c["unit"]) for c in facts["channels"]] == [
        ("EMG1", "emg", "mV"),
        ("EMG2", "emg", "mV"),
        ("force", "force", "%MVC"),
    ]
    rms = np.sqrt(np.mean(simulation.recording.read_emg() ** 2, axis=1))
    assert [c["rms"] for c in facts["channels"]] == pytest.approx([*rms, 20], rel=1e-3)


def test_info_takes_the_reading_options(muapt, record_path):
    options = "--rate", 23437.5, "--channels", 2, "--force", "none", "--unit", "uV"
    lines = muapt("info", record_path, *options).out.splitlines()
    assert "40,000 samples at 23437.5 Hz" in lines[0]
    assert [line.split()[2] for line in lines[2:]] == ["other", "emg", "other"]


def test_info_counts_a_sessions_work(muapt, edited):
    facts = json.loads(muapt("info", edited, "--json").out)
    assert (facts["samples"], facts["units"], facts["firings"], facts["edits"]) == (40_000, 1, 2, 1)
    assert "1 unit, 2 firings, 1 edit" in muapt("info", edited).out


def test_a_name_stays_text_in_any_locale(record_path):
    header = record_path.read_text().replace("EMG1", "[red]médial\x1b[2J")
    record_path.write_text(header, encoding="utf-8")
    env = os.environ | {"PYTHONIOENCODING": "ascii"}
    shown = subprocess.run([*MUAPT, "info", record_path], env=env, capture_output=True, check=True)
    assert b"[red]m?dial [2J" in shown.stdout


def test_alone_it_says_how_to_start_a_first_session(muapt):
    assert "muapt open" in muapt().out


def test_alone_it_lists_the_sessions_and_names_a_damaged_one(muapt, edited):
    edited.with_name("broken.muapt").write_text("not a database")
    result = muapt()
    assert result.out.splitlines()[1].split()[:6] == ["small", "review", "0.000", "1", "2", "1"]
    assert "broken.muapt" in result.err


def test_the_list_in_a_pipe_keeps_a_batchs_ranking(muapt, record_path, sessions_folder):
    for name, errors in ("bad", 9), ("good", 1):
        with open_session(record_path, session_path=sessions_folder / f"{name}.muapt") as session:
            before = session.decomposition
            unit = Unit(1, (Template(0, [[0, 1, 0]] * 2),))
            session.commit("decompose (auto)", before, before.with_unit(unit))
            store_errors(session, errors)
    listed = muapt().out
    assert listed.index("bad.muapt") < listed.index("good.muapt")


def test_open_without_a_terminal_starts_nothing(muapt, record_path, sessions_folder):
    assert_refused(muapt("open", record_path), "needs a terminal")
    assert not list(sessions_folder.iterdir())


def test_the_demo_is_decomposed_once(muapt, sessions_folder):
    assert "saved in" in muapt("demo").out
    assert "saved in" not in muapt("demo").out
    facts = json.loads(muapt("info", sessions_folder / "muapt-demo.muapt", "--json").out)
    assert [channel["kind"] for channel in facts["channels"]] == ["emg"] * 3 + ["force"]
    assert facts["units"] >= 5


@pytest.mark.parametrize("command", ["info", "decompose", "open", "export"])
@pytest.mark.parametrize(
    "name", ["gone.hea", "gone.muapt", "empty.hea", "empty.muapt", "small.dat", "a.pdf", "a.muapt"]
)
def test_a_bad_file_gets_one_line(muapt, record_path, sessions_folder, command, name):
    folder = record_path.parent
    os.truncate(folder / "small.dat", 1000)
    for ending in ("hea", "muapt"):
        (folder / f"empty.{ending}").touch()
    for ending in ("pdf", "muapt"):
        (folder / f"a.{ending}").write_bytes(b"%PDF-1.7" * 100)
    assert_refused(muapt(command, folder / name, *["-"] * (command == "export")), name)
    assert not list(sessions_folder.iterdir())


def test_each_command_imports_only_what_it_needs(record_path):
    screen_and_scipy = {"textual", "plotext", "scipy.signal", "scipy.linalg"}
    assert not imported_by("--help") & {"numpy", *screen_and_scipy}
    assert not imported_by("info", record_path) & {"numba", *screen_and_scipy}
    assert not imported_by("decompose", record_path) & screen_and_scipy
