"""Roles where rates and starts differ, force from a second file, and the limits."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from muapt.engine import MuaptError, ReadOptions, open_session, read_recording
from muapt.engine.model import MissingOptionError
from muapt.engine.readers.channel_roles import assign_roles
from muapt.engine.readers.contents import Contents, Signal
from muapt.engine.readers.limits import MAX_EMG_CHANNELS, require_within_limits


def signal(name, unit="mV", rate_hz=10_000, samples=1000, start_s=0.0):
    return Signal(name, unit, rate_hz, samples, lambda a, b: np.arange(a, b, dtype=float), start_s)


def contents(*signals):
    return Contents(signals, (Path("a.x"),))


@pytest.fixture
def force_path(tmp_path):
    """Four seconds at 100 Hz, which count up in newtons."""
    np.arange(400, dtype="<i2").tofile(tmp_path / "grip.dat")
    (tmp_path / "grip.hea").write_text("grip 1 100 400\ngrip.dat 16 1/N 16 0 0 0 0 grip\n")
    return tmp_path / "grip.hea"


def test_a_channel_that_starts_later_keeps_its_place_in_time():
    both = contents(signal("a", start_s=2), signal("b", samples=900, start_s=2.01))
    late = assign_roles(both, ReadOptions()).emg_channels[1].read()
    assert np.isnan(late[:100]).all()
    assert late[100:].tolist() == list(range(900))


def test_a_named_needle_wins_over_a_faster_signal_and_force_keeps_its_clock():
    signals = signal("mic", rate_hz=44_100), signal("EMG", start_s=1), signal("f", "N", 50, 9, 0.5)
    recording = assign_roles(contents(*signals), ReadOptions())
    assert [channel.kind for channel in recording.channels] == ["other", "emg", "force"]
    assert (recording.force.rate_hz, recording.force.start_s) == (50, -0.5)


def test_a_second_file_gives_the_force_in_percent(record_path, force_path):
    recording = read_recording(record_path, force_file=force_path, force_max=200)
    force = recording.force
    assert (force.name, force.unit, force.rate_hz) == ("grip", "%MVC", 100)
    assert (force.read()[100], recording.warnings) == (50, ())


@pytest.mark.parametrize(("start_s", "placed_s"), [(0.05, 0.05), (500, 0)])
def test_a_second_clock_is_placed_with_a_warning(start_s, placed_s):
    second = contents(signal("f", "N", 100, 30, start_s))
    recording = assign_roles(contents(signal("a")), ReadOptions(force_file="f"), second)
    assert recording.force.start_s == placed_s
    assert f"begins at {start_s} s" in recording.warnings[-1]


def test_a_second_file_without_a_rate_asks_for_its_own(record_path, force_path):
    force_path.write_text(force_path.read_text().replace(" 100 400", ""))
    with pytest.raises(MissingOptionError, match="--force-rate"):
        read_recording(record_path, force_file=force_path, rate_hz=10_000)
    assert read_recording(record_path, force_file=force_path, force_rate_hz=80).force.rate_hz == 80


def test_a_session_follows_its_force_file_and_notices_a_change(record_path, force_path, tmp_path):
    options = ReadOptions.of(force_file=force_path)
    open_session(record_path, session_path=tmp_path / "s.muapt", options=options).close()
    moved = shutil.move(tmp_path, f"{tmp_path}-moved")
    with open_session(Path(moved, "s.muapt")) as session:
        assert session.recording.force.name == "grip"
    np.ones(400, "<i2").tofile(Path(moved, "grip.dat"))
    with pytest.raises(MuaptError, match=r"grip\.hea differs"):
        open_session(Path(moved, "small.hea"), session_path=Path(moved, "s.muapt"))


def test_a_lost_force_file_does_not_hide_the_session(record_path, force_path):
    open_session(record_path, options=ReadOptions.of(force_file=force_path)).close()
    force_path.unlink()
    with pytest.raises(MuaptError, match=r"grip\.hea"):
        open_session(record_path)


@pytest.mark.parametrize("claim", [{"samples": 1 << 40}, {"rate_hz": np.nan}, {"samples": 0}])
def test_a_claim_past_the_limits_is_refused(claim):
    with pytest.raises(MuaptError, match=r"claims|no samples"):
        require_within_limits(Path("a.x"), [signal("a", **claim)])


def test_too_many_emg_channels_are_refused():
    with pytest.raises(MuaptError, match="--channels"):
        assign_roles(contents(*[signal("a")] * (MAX_EMG_CHANNELS + 1)), ReadOptions())
