"""Force and gain that are given to a session that exists."""

import numpy as np
import pytest

from muapt.engine import MuaptError, ReadOptions, open_session
from muapt.engine.model import Decomposition, Template, Unit
from muapt.engine.session.correcting import correction_at_hand, step_correction
from muapt.engine.session.opening import require_no_edited_session


@pytest.fixture
def edited(tmp_path, sessions_folder):
    """The recording, whose force is 2 N, of a session in which an operator has made a unit."""
    path, noise = tmp_path / "r.csv", np.random.default_rng(0).normal(0, 0.01, (2, 5000))
    columns = np.column_stack([np.arange(5000) / 10_000, *noise, np.full(5000, 2)])
    np.savetxt(path, columns, "%.6f", ",", header="time_s,a (mV),b (mV),force (N)", comments="")
    with open_session(path) as session:
        for size in (1, 3):
            before, unit = session.decomposition, Unit(1, (Template(0, np.full((2, 3), size)),))
            session.commit("shape", before, before.with_unit(unit))
    return path


def test_force_options_correct_the_session_and_start_no_other(edited, sessions_folder):
    open_session(edited, options=ReadOptions(force_max=4)).close()
    (path,) = sessions_folder.glob("*.muapt")
    open_session(path, options=ReadOptions(force_offset=1)).close()
    with open_session(edited) as session:
        assert list(session.decomposition.units) == [1]
        assert session.recording.force.read(0, 1) == pytest.approx(25)
    with open_session(path, options=ReadOptions(force="none")) as session:
        assert session.recording.force is None


def test_a_gain_scales_the_signal_and_the_templates_of_every_state(edited):
    with open_session(edited) as session:
        before = session.recording.read_emg(0, 9)
    with open_session(edited, options=ReadOptions(gain=10)) as session:
        assert session.recording.read_emg(0, 9) == pytest.approx(before / 10)
        assert session.decomposition.units[1].templates[0].wave == pytest.approx(0.3)
        session.undo()
        assert session.decomposition.units[1].templates[0].wave == pytest.approx(0.1)


def test_the_command_corrects_and_takes_back(muapt, edited, sessions_folder):
    (path,) = sessions_folder.glob("*.muapt")
    for words, force in (("--force-max", 4), 50), (("--undo",), 2):
        assert muapt("correct", path, *words).code == 0
        with open_session(path) as session:
            assert session.recording.force.read(0, 1) == pytest.approx(force)


@pytest.mark.parametrize(
    "more", [(), ("--annotation", "absent.csv"), ("--keep-edits", "--from", 3, "--to", 2)]
)
def test_a_refused_command_corrects_nothing(muapt, edited, more):
    assert muapt("decompose", edited, "--gain", 10, *more).code == 1
    with open_session(edited) as session:
        assert not (session.link.options or correction_at_hand(session, forward=True))
        assert session.decomposition.units[1].templates[0].wave == pytest.approx(3)


def test_other_channels_start_no_second_session_unasked(edited, sessions_folder):
    with pytest.raises(MuaptError, match="--session"):
        require_no_edited_session(edited, ReadOptions.of(channels="a"))
    with pytest.raises(MuaptError, match="change the EMG"):
        open_session(next(sessions_folder.glob("*.muapt")), options=ReadOptions(force="b"))


def test_corrections_are_undone_from_the_last_and_leave_the_edits(edited):
    for options in ReadOptions(force_max=4), ReadOptions(gain=10):
        open_session(edited, options=options).close()
    with open_session(edited) as session:
        step_correction(session)
        assert session.link.options == {"force_max": 4}
        assert session.decomposition.units[1].templates[0].wave == pytest.approx(3)
        assert correction_at_hand(session, forward=True)
        session.commit("none", session.decomposition, Decomposition())
        assert not (correction_at_hand(session) or correction_at_hand(session, forward=True))
        step_correction(session)
        assert session.recording.force.read(0, 1) == pytest.approx(2)
        with pytest.raises(MuaptError, match="no correction"):
            step_correction(session)
