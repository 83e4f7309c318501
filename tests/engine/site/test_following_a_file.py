import json
import signal
import subprocess

import numpy as np
import pytest
from live_writer import SECOND, Writer, watching

from muapt.engine.model import MuaptError


@pytest.fixture
def writer(record_path):
    return Writer(record_path)


@pytest.mark.parametrize("length", ["", 0, 100, 10**9])
def test_the_last_whole_frames_are_read_whatever_the_header_claims(writer, recording, length):
    writer.begin(length)
    writer.up_to(3 * SECOND + 5)
    tail = watching(writer.header).file.latest()
    assert (tail.start_s, tail.stop_s) == (1, 3)
    np.testing.assert_array_equal(tail.recording.read_emg(), recording.read_emg(10_000, 30_000))
    np.testing.assert_array_equal(tail.recording.force.read(), recording.force.read(10_000, 30_000))


def test_raw_samples_are_followed_past_their_offset(tmp_path):
    steps = np.arange(60_000, dtype=">i4")
    (tmp_path / "a.raw").write_bytes(b"head." + steps.tobytes() + b"\0" * 7)
    layout = "int32,big-endian,channels=2,offset=5,gain=1"
    tail = watching(tmp_path / "a.raw", layout=layout, rate_hz=10_000).file.latest()
    np.testing.assert_array_equal(tail.recording.read_emg(), steps[20_000:].reshape(-1, 2).T)


def test_a_watch_waits_notices_a_stall_and_follows_a_restart(writer):
    watch = watching(writer.header)
    watch.poll(0)
    assert "to appear" in watch.waiting
    writer.header.write_text("small 3 10000\n")
    watch.poll(0)
    assert "whole header" in watch.waiting
    writer.begin()
    watch.poll(0)
    assert "first samples" in watch.waiting
    writer.up_to(SECOND)
    watch.poll(1)
    assert (watch.waiting, watch.tail_to_judge()) == ("", None)
    writer.up_to(3 * SECOND)
    watch.poll(2)
    assert watch.tail_to_judge().stop_s == 3
    watch.poll(9)
    assert (watch.waiting, watch.tail_to_judge()) == (
        "The file has stopped growing at 3.0 s.",
        None,
    )
    writer.begin()
    writer.up_to(2 * SECOND)
    watch.poll(10)
    assert (watch.waiting, watch.tail_to_judge().take) == ("", 2)
    assert watch.force[0].max() < 2
    writer.data.write_bytes(writer.bytes[SECOND:])  # already longer than the last take
    watch.poll(11)
    assert watch.tail.take == 3


def test_what_cannot_be_followed_is_refused(tmp_path, muapt):
    assert "WFDB and raw" in muapt("check", tmp_path / "a.edf", "--follow").err
    assert "Add --follow" in muapt("check", tmp_path / "a.hea", "--target", "20").err
    with pytest.raises(MuaptError, match="planar"):
        watching(tmp_path / "a.raw", layout="int16,channels=2,planar", rate_hz=10_000)


def test_a_pipe_gets_a_line_for_each_verdict_until_an_interrupt(writer, muapt_process):
    words = ["check", writer.header, "--follow", "--json", "--target", "ramp:40,8"]
    command = [*muapt_process, *words]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert b"to appear" in process.stderr.readline()
            writer.begin()
            lines = []
            for seconds in (3, 4):
                writer.up_to(seconds * SECOND)
                lines.append(json.loads(process.stdout.readline()))
        finally:
            process.send_signal(signal.SIGINT)
        assert process.wait() == 0
    assert [(line["stop_s"], line["target"]) for line in lines] == [(3, 15), (4, 20)]
    assert (lines[1]["verdict"], lines[1]["force"]) == ("good", pytest.approx(20, abs=2))
