"""`muapt batch`, with real worker processes and a real cluster on loopback."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
from dataclasses import replace

import numpy as np
import psutil
import pytest
from scipy.io import savemat

from muapt.engine import ReadOptions, export, open_session, run_batch
from muapt.engine.batch import local_workers, study
from muapt.engine.batch.messages import RecordingTask
from muapt.engine.batch.recording_files import find_recordings
from muapt.engine.exports.formats import WRITERS
from muapt.engine.session import list_sessions
from muapt.engine.simulation import write_wfdb


@pytest.fixture
def records(simulation, tmp_path):
    def write(*names):
        for name in names:
            header = tmp_path / "study" / f"{name}.hea"
            header.parent.mkdir(parents=True, exist_ok=True)
            write_wfdb(simulation.recording, header)
        return tmp_path / "study"

    return write


def until(condition):
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return result


def statuses(outcomes):
    return {outcome.recording.stem: outcome.status for outcome in outcomes}


def test_only_recordings_are_found_and_each_once(records):
    folder = records("a", "deep/er/b", ".hidden/c")
    (folder / "a.truth.csv").write_text("time_s,unit\n0.1,1\n")
    (folder / "notes.txt").write_text("Subject 3 moved.\n")
    (folder / "loop").symlink_to(folder)
    with open_session(folder / "a.hea", session_path=folder / "a.muapt") as session:
        session.decompose()
        for ending, contents in WRITERS.items():
            for what in contents if "firings" in contents else ():
                export(session, folder / f"{what}{ending}", overwrite=True, what=what)
    expected = [folder / "a.hea", folder / "deep/er/b.hea"]
    assert find_recordings([folder, folder / "a.dat"], ReadOptions()) == expected
    assert find_recordings(sorted(folder.glob("a.*")), ReadOptions()) == expected[:1]


def test_other_formats_are_found_and_no_export_replaces_one(simulation, tmp_path):
    emg = simulation.recording.read_emg().T
    np.savetxt(tmp_path / "x.csv", emg, "%.4f", ",", header="EMG1 (mV),EMG2 (mV)", comments="")
    np.save(tmp_path / "y.npy", emg)
    savemat(tmp_path / "z.mat", {"emg": emg})
    text = (tmp_path / "x.csv").read_bytes()
    options = ReadOptions.of(rate_hz=10_000, unit="mV")
    outcomes = run_batch(
        tmp_path, options=options, exports="csv", export_folder=tmp_path, overwrite=True, jobs=1
    )
    assert statuses(outcomes) == {"x": "failed", "y": "decomposed", "z": "decomposed"}
    assert "--export-folder" in outcomes[0].message and (tmp_path / "x.csv").read_bytes() == text


def test_a_study_is_ranked_exported_and_resumed(muapt, records, tmp_path, sessions_folder):
    folder, table = records("s1/x", "s2/x", "=sum"), tmp_path / "table.csv"
    (folder / "bad.hea").write_text("not a header")
    command = ("batch", folder, "--export", "csv", "--table", table)
    first = muapt(*command, "--json")
    rows = json.loads(first.out)
    assert first.code == 3 and "4 of 4" in first.err
    assert [row["status"] for row in rows] == ["failed", *["decomposed"] * 3]
    assert "bad.hea" in rows[0]["message"]
    assert {path.stem for path in sessions_folder.glob("*.csv")} == {"=sum", "s1-x", "s2-x"}
    listed = {str(each.path): (each.estimated_errors, each.doubts) for each in list_sessions()}
    assert listed == {row["session"]: (row["estimated_errors"], row["doubts"]) for row in rows[1:]}
    assert all(row["doubts"] is not None for row in rows[1:])

    (folder / "bad.hea").unlink()
    written = {path: path.stat().st_mtime_ns for path in sessions_folder.iterdir()}
    assert table.read_text().splitlines()[0].endswith(",estimated_accuracy,message")
    again = muapt(*command)
    assert again.code == 0 and "3 kept" in again.err
    assert written == {path: path.stat().st_mtime_ns for path in sessions_folder.iterdir()}
    with table.open() as file:
        cells = [cell for row in csv.reader(file) for cell in row]
    assert cells.count("kept") == 3 and not any(cell.startswith("=") for cell in cells)


def test_workers_that_race_for_one_name_get_a_session_each(records, monkeypatch):
    monkeypatch.setattr(study, "session_names", lambda paths: dict.fromkeys(paths, "x"))
    outcomes = run_batch(records("a/x", "b/x", "c/x"), jobs=3)
    assert {each.path: each.recording_path for each in list_sessions()} == {
        outcome.session: outcome.recording for outcome in outcomes
    }
    assert {outcome.session.stem for outcome in outcomes} == {"x", "x-2", "x-3"}


def test_edits_open_sessions_and_changed_recordings_are_left_alone(records):
    folder = records("edited", "open", "changed")
    with open_session(folder / "edited.hea") as edited:
        before = edited.decomposition
        edited.commit("by hand", before, replace(before, scanned_s=1.0))
    open_session(folder / "changed.hea").close()
    (folder / "changed.dat").write_bytes((folder / "changed.dat").read_bytes()[::-1])
    kept = edited.path.read_bytes()
    with open_session(folder / "open.hea") as in_use:
        outcomes = run_batch(folder, jobs=1)
        assert not in_use.history()
    assert statuses(outcomes) == {"edited": "edited", "open": "busy", "changed": "failed"}
    assert edited.path.read_bytes() == kept
    assert any("differs from the recording" in outcome.message for outcome in outcomes)


def test_a_new_gain_corrects_the_sessions_and_starts_no_others(records):
    folder = records("a")
    with open_session(folder / "a.hea") as edited:
        before, signal = edited.decomposition, edited.recording.read_emg(0, 9)
        edited.commit("by hand", before, replace(before, scanned_s=1.0))
    (outcome,) = run_batch(folder, jobs=1, options=ReadOptions(gain=10))
    assert (outcome.status, outcome.session) == ("edited", edited.path)
    with open_session(edited.path) as session:
        assert session.recording.read_emg(0, 9) == pytest.approx(signal / 10)


def test_a_killed_job_runs_again_and_is_given_up_the_second_time(records, monkeypatch):
    kills, send = {"once": 1, "always": 9}, local_workers.Worker.send

    def send_and_kill(worker, task):
        send(worker, task)
        if isinstance(task, RecordingTask) and kills.get(task.name):
            kills[task.name] -= 1
            worker._process.kill()

    monkeypatch.setattr(local_workers.Worker, "send", send_and_kill)
    outcomes = run_batch(records("always", "once", "sound"), jobs=2)
    assert statuses(outcomes) == {"always": "failed", "once": "decomposed", "sound": "decomposed"}
    assert "died twice" in outcomes[0].message and kills["always"] == 7


@pytest.mark.parametrize(
    ("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGKILL, -9)]
)
def test_no_worker_outlives_the_command(muapt_process, records, sessions_folder, number, code):
    with subprocess.Popen(
        [*muapt_process, "batch", records(*"abcdefgh"), "--jobs", "2"]
    ) as command:
        until(lambda: list(sessions_folder.glob("*.muapt")))
        workers = psutil.Process(command.pid).children(recursive=True)
        command.send_signal(number)
    assert command.returncode == code and len(workers) == 2
    until(lambda: all(map(has_ended, workers)))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("flags", "word"),
    [(("--jobs", "0"), "--jobs"), (("--export", "doc"), ".csv"), (("--method", "x"), "auto")],
)
def test_a_mistake_is_refused_before_any_work(muapt, records, flags, word):
    result = muapt("batch", records("a"), *flags)
    assert result.code == 1 and word in result.err.splitlines()[-1]
    assert not list_sessions()


@pytest.fixture
def cluster(tmp_path, request):
    """The file of a scheduler on loopback, and the processes of its two workers."""
    note, started = tmp_path / "scheduler.json", []
    shared = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]

    bare = hasattr(request, "param")  # then it has one worker, which lacks muapt

    def start(role, *flags, without_muapt=bare):
        hide = "import sys; sys.modules['muapt'] = None; " * without_muapt
        program = [
            sys.executable,
            "-c",
            f"{hide}from distributed.cli.dask_{role} import main; main()",
        ]
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
        started.append(subprocess.Popen([*program, *flags, *shared], env=environment))

    try:
        start("scheduler", "--port", "0", "--scheduler-file", note, without_muapt=True)
        for _ in range(1 if bare else 2):
            start("worker", "--scheduler-file", note, "--nthreads", "1", "--no-nanny")
        yield note, [psutil.Process(each.pid) for each in started[1:]]
    finally:
        for process in started:
            process.kill()
            process.wait()


@pytest.mark.parametrize("cluster", ["without muapt"], indirect=True)
def test_a_worker_without_muapt_is_named_at_once(muapt_process, cluster, records):
    arguments = [*muapt_process, "batch", records("a"), "--scheduler", cluster[0]]
    ended = subprocess.run(arguments, capture_output=True, text=True, timeout=120)
    assert (ended.returncode, "Traceback" in ended.stderr) == (1, False)
    assert "cannot import muapt" in ended.stderr.splitlines()[-1]


def test_a_cluster_finishes_a_study_though_a_worker_is_killed(
    muapt_process, cluster, records, sessions_folder
):
    address, workers = cluster
    arguments = [*muapt_process, "batch", records(*"abc"), "--scheduler", address, "--json"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE) as command:
        try:
            until(lambda: list(sessions_folder.glob("*.muapt")))
            victim = until(lambda: next((each for each in workers if each.children()), None))
            orphans = victim.children()
            victim.kill()
            rows = json.loads(command.communicate(timeout=120)[0])
        finally:
            command.kill()
    assert command.returncode == 0 and [row["units"] for row in rows] == [3, 3, 3]
    assert len(list_sessions()) == 3 and all(map(has_ended, orphans))
