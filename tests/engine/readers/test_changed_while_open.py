"""A signal file that another program changes while it is open."""

import os
from dataclasses import replace

import numpy as np
import pytest

from muapt.engine import MuaptError, Session, open_session, read_recording
from muapt.engine.readers import changes

STEPS = np.random.default_rng(0).integers(-999, 999, (30_000, 2)).astype("<i2")


@pytest.fixture(params=["a.hea", "a.npy", "a.bin", "a.wav"])
def opened(request, tmp_path):
    """A recording of `STEPS`, and the file with its samples."""
    path = data = tmp_path / request.param
    if path.suffix == ".npy":
        np.save(path, STEPS)
    elif path.suffix == ".wav":
        pytest.importorskip("soundfile").write(path, STEPS, 10_000)
    elif path.suffix == ".hea":
        path.write_text("a 2 10000\na.dat 16 1/mV\na.dat 16 1/mV\n")
        STEPS.tofile(data := path.with_suffix(".dat"))
    else:
        STEPS.tofile(path)
    os.utime(data, (0, 0))  # the clock may not tick before the test's own write
    layout = "int16,channels=2" if path.suffix == ".bin" else None
    return read_recording(path, rate_hz=10_000, layout=layout), data


def overwrite(data):
    with data.open("r+b") as file:
        file.seek(50_000)
        file.write(b"1234")


def test_a_cut_or_overwritten_file_is_refused_until_it_is_restored(opened):
    recording, data = opened
    content, values = data.read_bytes(), recording.read_emg()
    overwrite(data)
    with pytest.raises(MuaptError, match=f"{data.name} was overwritten while it was open"):
        recording.read_emg(0, 10)
    os.truncate(data, 100)
    with pytest.raises(MuaptError, match="was cut short"):
        recording.read_emg(20_000, 20_010)
    data.write_bytes(content)
    assert np.array_equal(recording.read_emg(), values)


def test_a_new_date_or_more_samples_are_no_change(opened):
    recording, data = opened
    values = recording.read_emg()
    data.touch()
    assert np.array_equal(recording.read_emg(), values)
    with data.open("ab") as file:
        file.write(bytes(400))
    assert np.array_equal(recording.read_emg(), values)


def test_a_change_between_the_probes_of_a_large_file_is_noticed(record_path, monkeypatch):
    monkeypatch.setattr(changes, "WHOLE_BYTES", 1000)
    monkeypatch.setattr(changes, "PROBE_BYTES", 1)
    os.utime(data := record_path.with_suffix(".dat"), (0, 0))
    recording = read_recording(record_path)
    overwrite(data)
    with pytest.raises(MuaptError, match="overwritten"):
        recording.read_emg(0, 10)


def test_a_cut_in_the_middle_of_a_read_is_no_bus_error(opened, monkeypatch):
    recording, data = opened
    check = changes._Watch.check
    monkeypatch.setattr(changes._Watch, "check", lambda w: check(w) or os.truncate(data, 100))
    with pytest.raises(MuaptError, match="cut"):
        recording.read_emg()


def test_a_moved_file_is_read_on_in_chunks_or_from_its_map(record_path, recording, monkeypatch):
    values = recording.read_emg()
    monkeypatch.setattr(changes, "CHUNK_BYTES", 1000)
    assert np.array_equal(recording.read_emg(), values)
    moved = record_path.with_suffix(".dat").rename(record_path.with_name("moved"))
    assert np.array_equal(recording.read_emg(), values)
    os.truncate(moved, 100)
    with pytest.raises(MuaptError, match="moved and cut short"):
        recording.read_emg()


def test_nothing_is_stored_from_a_run_or_an_edit_on_a_changed_file(record_path):
    os.utime(data := record_path.with_suffix(".dat"), (0, 0))
    with open_session(record_path) as session:
        before = session.decomposition
        with pytest.raises(MuaptError, match="overwritten"):
            session.decompose("ademg", progress=lambda *_: overwrite(data))
        with pytest.raises(MuaptError, match="overwritten"):
            session.commit("scan", before, replace(before, scanned_s=1.0))
    with Session.open(session.path) as again:
        assert (again.decomposition, again.history()) == (before, [])
