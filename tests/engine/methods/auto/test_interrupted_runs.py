"""A long run resumes from its checkpoint, and ends as if nothing had happened."""

import signal
import subprocess
import sys
from dataclasses import replace

import pytest
from known_trains import recording_of

from muapt.engine.methods import decompose
from muapt.engine.methods.auto import checkpoint
from muapt.engine.model import CancelledError, Decomposition, MarkKind, Marks
from muapt.engine.session import Session, open_session
from muapt.engine.simulation import Scenario, simulate, write_wfdb

KILLED_HALFWAY = """
import os, signal, sys
from muapt.engine import open_session
from muapt.engine.methods.auto import checkpoint

checkpoint.INTERVAL_S = 0
open_session(sys.argv[1]).decompose(
    progress=lambda share, stage: share > 0.5 and os.kill(os.getpid(), signal.SIGKILL)
)
"""


@pytest.fixture(autouse=True)
def every_run_is_long(monkeypatch):
    monkeypatch.setattr(checkpoint, "INTERVAL_S", 0)


@pytest.fixture(scope="module")
def long():
    force = ((0, 5), (21, 25))  # units keep being recruited
    scenario = Scenario(4, 21, 8000, 1, 3, background_units=4, force=force, drift_mm=0.03)
    return simulate(scenario).recording


@pytest.fixture(scope="module")
def whole(long):
    return decompose(long)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "long.muapt-resume"


def stopping_at(limit, error=CancelledError):
    def progress(share, stage):
        if share > limit:
            raise error

    return progress


def interrupt(recording, path, share=0.7):
    with pytest.raises(CancelledError):
        decompose(recording, checkpoint=path, progress=stopping_at(share))


def finish(recording, path, **options):
    """Return the result, and the share from which it resumed, or None."""
    reports = []
    found = decompose(recording, checkpoint=path, progress=lambda *r: reports.append(r), **options)
    return found, reports[0][0] if reports[0][1].startswith("resuming") else None


@pytest.mark.parametrize("shares", [[0.3], [0.3, 0.5, 0.8], [0.96]])
def test_a_run_resumes_where_it_stopped_with_the_same_result(long, whole, path, shares):
    for share in shares:
        interrupt(long, path, share)
    found, resumed_at = finish(long, path)
    assert found == whole and found.units
    assert resumed_at > shares[-1] - 0.25


@pytest.mark.parametrize("error", [CancelledError, KeyboardInterrupt])
def test_a_session_resumes_a_rerun_and_then_removes_the_file(long, whole, path, error):
    given = replace(whole, marks=Marks.of(whole.train(1)[::30], MarkKind.REJECTED, 1))
    with Session.create(path.with_name("long.muapt"), long) as session:
        session.commit("reject", session.decomposition, given)
        with pytest.raises(error):
            session.decompose(within_s=(1, 20), progress=stopping_at(0.6, error))
        assert path.exists() and session.decomposition is given
        stages = []
        session.decompose(within_s=(1, 20), progress=lambda _, stage: stages.append(stage))
        assert session.decomposition == decompose(long, given=given, within_s=(1, 20))
    assert stages[0].startswith("resuming") and not path.exists()


def test_a_killed_process_is_resumed_by_another(long, tmp_path):
    header = tmp_path / "long.hea"
    write_wfdb(long, header)
    killed = subprocess.run([sys.executable, "-c", KILLED_HALFWAY, header], check=False)
    assert killed.returncode == -signal.SIGKILL
    with open_session(header) as session:
        stages = []
        session.decompose(progress=lambda _, stage: stages.append(stage))
        assert stages[0].startswith("resuming")
        assert session.decomposition == decompose(session.recording)


@pytest.mark.parametrize(
    ("damage", "resumes"),
    [
        (lambda data: data[:-100], True),
        (lambda data: data[:-100] + bytes([data[-100] ^ 1]) + data[-99:], True),
        (lambda data: data[:100] + bytes([data[100] ^ 1]) + data[101:], False),
        (lambda data: b"\xff" * 100, False),
        (lambda data: b"", False),
    ],
)
def test_only_what_lies_before_damage_is_used(long, whole, path, damage, resumes):
    interrupt(long, path)
    path.write_bytes(damage(path.read_bytes()))
    found, resumed_at = finish(long, path)
    assert found == whole and (resumed_at is not None) == resumes
    found, resumed_at = finish(long, path)
    assert found == whole and resumed_at > 0.9  # that run has mended the file


@pytest.mark.parametrize("other", ["sample", "decision", "range", "code"])
def test_the_checkpoint_of_another_run_is_ignored(long, whole, path, other, monkeypatch):
    interrupt(long, path, 0.3)
    values, options = long.read_emg(), {}
    if other == "sample":
        values[0, 12_345] += 0.001
    elif other == "decision":
        options["given"] = Decomposition(whole.settings, marks=Marks.of(1.0, MarkKind.SKIPPED))
    elif other == "range":
        options["within_s"] = (0, 20.99)
    else:
        monkeypatch.setattr(checkpoint, "_CODE", b"the next release")
    assert finish(recording_of(*values, rate_hz=long.rate_hz), path, **options)[1] is None


@pytest.mark.parametrize("obstacle", ["folder", "link"])
def test_a_checkpoint_that_cannot_be_written_does_not_fail_the_run(long, whole, path, obstacle):
    precious = path.with_name("notes.txt")
    precious.write_text("mine")
    path.mkdir() if obstacle == "folder" else path.symlink_to(precious)
    with Session.create(path.with_name("long.muapt"), long) as session:
        session.decompose()
        assert session.decomposition == whole
    assert precious.read_text() == "mine"


def test_a_quick_run_writes_nothing(long, path, monkeypatch):
    monkeypatch.setattr(checkpoint, "INTERVAL_S", 3600)
    assert finish(long, path)[0].units and not path.exists()


def test_the_bytes_written_grow_linearly_with_the_record(long, path):
    sizes = []
    for copies in (1, 3):
        values = long.read_emg(long.samples // 2)[0].tolist() * 2 * copies
        finish(recording_of(values, rate_hz=long.rate_hz), path)
        sizes.append(path.stat().st_size)
    assert sizes[1] < 6 * sizes[0]  # 21 visits to 5; whole ledgers would take 13 times as much


def test_the_command_says_when_an_interrupted_run_must_start_again(record_path, tmp_path, muapt):
    session = tmp_path / "old.muapt"
    session.with_name("old.muapt-resume").write_bytes(b"what an earlier release left")
    assert "started again" in muapt("decompose", record_path, "--session", session).err
    assert "started again" not in muapt("decompose", record_path, "--session", session).err
