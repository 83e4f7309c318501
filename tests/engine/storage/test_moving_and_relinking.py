import shutil

import pytest

from muapt.engine.model import MuaptError
from muapt.engine.readers import ReadOptions
from muapt.engine.session import Session, folder, open_session, opening
from muapt.engine.simulation import write_wfdb


@pytest.fixture
def study(simulation, tmp_path):
    (tmp_path / "study/raw").mkdir(parents=True)
    write_wfdb(simulation.recording, tmp_path / "study/raw/a.hea")
    open_session(tmp_path / "study/raw/a.hea", session_path=tmp_path / "study/s/a.muapt").close()
    return tmp_path / "study"


def test_a_session_moved_with_its_recording_opens(study):
    moved = study.rename(study.with_name("archive"))
    with open_session(moved / "s/a.muapt") as session:
        assert session.recording.files[0] == moved / "raw/a.hea"


def test_a_missing_recording_is_relinked_as_the_error_says(study, muapt):
    path, moved = study / "s/a.muapt", (study / "raw").rename(study / "old")
    renamed = (moved / "a.hea").rename(moved / "b.hea")
    assert f"muapt relink {path} RECORDING" in muapt("decompose", path).err
    assert muapt("relink", path, renamed).out == f"{path} now reads {renamed}.\n"
    with Session.open(path) as session:
        assert session.recording.files[0] == renamed


def test_one_changed_sample_is_refused_and_the_link_stays(study, muapt):
    path, other = study / "s/a.muapt", shutil.copytree(study / "raw", study / "other")
    data = bytearray((other / "a.dat").read_bytes())
    data[10] ^= 1
    (other / "a.dat").write_bytes(data)
    content = path.read_bytes()
    result = muapt("relink", path, other / "a.hea")
    assert (result.code, "fingerprint" in result.err) == (1, True)
    assert muapt("relink", path, other / "absent.hea").code == 1
    assert "not a session" in muapt("relink", other / "a.hea", path).err
    assert path.read_bytes() == content


def test_a_force_file_that_moved_alone_is_relinked(record_path, muapt, tmp_path):
    (force := tmp_path / "grip.csv").write_text("force\n" + "1.5\n2.5\n" * 200)
    options = ReadOptions.of(force_file=force, force_rate_hz=100)
    with open_session(record_path, options=options) as session:
        force = force.rename(tmp_path / "renamed.csv")
    with Session.open(session.path) as again, pytest.raises(MuaptError, match="muapt relink"):
        _ = again.recording
    assert muapt("relink", session.path, record_path, "--force-file", force).code == 0
    with Session.open(session.path) as again:
        assert again.recording.force.samples == 400


def test_finding_a_session_among_many_reads_the_recording_once(simulation, tmp_path, monkeypatch):
    for number in range(6):
        write_wfdb(simulation.recording, tmp_path / f"r{number}.hea")
        open_session(tmp_path / f"r{number}.hea").close()
    reads, read = [], folder.read_with_options
    for module in (folder, opening):
        monkeypatch.setattr(module, "read_with_options", lambda *a: reads.append(a) or read(*a))
    with open_session(tmp_path / "r4.hea") as session:
        assert (session.path.name, len(reads)) == ("r4.muapt", 1)
