"""Programs rely on all of this. A later release may add to it, and may change none of it."""

import numpy as np
import pytest

from muapt import engine
from muapt.engine import (
    Decomposition,
    MuaptError,
    ReadOptions,
    Recording,
    Session,
    export,
    open_session,
    read_recording,
)


def test_the_public_names_are_these():
    assert engine.__all__ == [
        "Decomposition",
        "MuaptError",
        "Outcome",
        "ReadOptions",
        "Recording",
        "Session",
        "export",
        "open_session",
        "read_recording",
        "run_batch",
    ]
    assert set(engine.__all__) <= set(dir(engine))
    assert not hasattr(engine, "Workbench")


def test_a_script_reads_a_recording(record_path):
    read = read_recording(str(record_path), rate_hz=20_000, channels=[2], force="force", unit="mV")
    assert isinstance(read, Recording)
    assert (read.name, read.rate_hz, read.samples, read.duration_s) == ("small", 20_000, 40_000, 2)
    assert read.warnings == ()
    emg = read.channels[1]
    assert (emg.name, emg.kind, emg.unit) == ("EMG2", "emg", "mV")
    assert (emg.rate_hz, emg.samples) == (20_000, 40_000)
    np.testing.assert_array_equal(read.read_emg(start=5, stop=9), [emg.read(start=5, stop=9)])
    assert read.force.read()[0] == pytest.approx(20)
    with pytest.raises(MuaptError):
        read_recording(record_path.with_name("gone.hea"))


def test_a_script_decomposes_undoes_and_exports(record_path, tmp_path):
    path, shares = tmp_path / "mine.muapt", []
    options = ReadOptions.of(rate_hz=None, channels=[1, 2], force="none", unit=None)
    with open_session(
        str(record_path), session_path=path, options=options, guided=False
    ) as session:
        session.decompose(method="auto", progress=lambda share, stage: shares.append(share))
        found = session.decomposition
        assert session.undo() is not None and not session.decomposition.units
        assert session.redo() is not None and session.redo() is None
    assert isinstance(found, Decomposition) and list(found.units) == [1, 2, 3]
    assert shares and all(0 <= share <= 1 for share in shares)

    session = Session.open(str(path), read_only=True)
    assert session.path == path and session.recording.force is None
    export(session, path=str(tmp_path / "found.csv"), overwrite=False)
    session.close()
    rows = np.genfromtxt(tmp_path / "found.csv", delimiter=",", names=True)
    for column in ("time_s", "unit", "confidence"):
        np.testing.assert_allclose(rows[column], getattr(found.firings, column), atol=1e-4)
    np.testing.assert_allclose(rows["time_s"][rows["unit"] == 2], found.train(unit=2), atol=1e-7)
    assert not found.firings.by_operator.any()
