"""A session opens as it began, also after a reader has been corrected."""

import numpy as np
import pytest
from reading_checks import MV, STEPS, assert_emg, warned

from muapt.engine import MuaptError, ReadOptions, Session, open_session
from muapt.engine.model import Channel, Recording


def begun_with(files, rate_hz, *channels, options=None):
    """Return the path of a session whose reader gave these channels for these files."""
    emg = tuple(Channel.from_array("e", "emg", "mV", rate_hz, values) for values in channels)
    path = files[0].with_name("old.muapt")
    Session.create(path, Recording("a", emg, files), options=options).close()
    return path


@pytest.fixture
def table(tmp_path):
    values = np.column_stack([np.arange(1280) / 1e4, STEPS, MV[::-1] / 7])
    header = "time (s),EMG (uV),Flow (mV)"
    np.savetxt(tmp_path / "a.csv", values, "%.9g", ",", header=header, comments="")
    return tmp_path / "a.csv"


@pytest.mark.parametrize(
    ("rate_hz", "channels"),
    [
        (10_000, [MV, MV[::-1] / 7]),
        (10_000, [STEPS * 1.0]),
        (10_000, [MV * 500]),
        (10_000, [MV[:1000]]),
        (12_000, [MV]),
    ],
    ids=["another voltage", "unit", "gain", "length", "rate"],
)
def test_a_session_keeps_the_reading_that_it_began_with(table, rate_hz, channels):
    path = begun_with((table,), rate_hz, *channels)
    for opened in (lambda: Session.open(path), lambda: open_session(table, session_path=path)):
        with opened() as session:
            assert_emg(session.recording, rate_hz, *channels)
            assert warned(session.recording, "keeps its own reading")


def test_a_session_opens_though_its_options_name_a_channel_by_an_old_name(table):
    path = begun_with((table,), 10_000, MV, options=ReadOptions.of(channels="1000 samples"))
    with Session.open(path) as session:
        assert_emg(session.recording, 10_000, MV)


def test_clipped_samples_that_were_missing_do_not_hide_an_edited_header(tmp_path):
    steps = STEPS.copy()
    steps[700:703] = -20000, -32768, -20000
    steps.tofile(data := tmp_path / "a.dat")
    (header := tmp_path / "a.hea").write_text(text := "a 1 10000\na.dat 16 1000/mV\n")
    path = begun_with((header, data), 10_000, np.where(steps == -32768, np.nan, steps / 1000))
    with Session.open(path) as session:
        assert session.recording.warnings == ()
    for edited in (text.replace("1000/", "500/"), text.replace("10000", "20000")):
        header.write_text(edited)
        with Session.open(path) as session, pytest.raises(MuaptError, match="differs"):
            _ = session.recording


@pytest.mark.parametrize(("gain", "factor"), [("1/µV", 1e6), ("1 /uV", 1e3)])
def test_a_wfdb_unit_that_was_misread_stays_so_for_its_session(tmp_path, gain, factor):
    STEPS.tofile(data := tmp_path / "a.dat")
    (header := tmp_path / "a.hea").write_text(f"a 1 10000\na.dat 16 {gain}\n", "utf-8")
    with Session.open(begun_with((header, data), 10_000, MV * factor)) as session:
        np.testing.assert_allclose(session.recording.read_emg()[0], MV * factor, rtol=1e-6)
