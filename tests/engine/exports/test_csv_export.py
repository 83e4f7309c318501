"""Firings leave as CSV, whole or not at all."""

import errno
import os

import pytest

from muapt.engine import MuaptError, export
from muapt.engine.exports import require_exportable
from muapt.engine.model import Firings

FIRINGS = Firings.of([3600.00001234, 0.25], [12, 3], [1, 0.8125], [True, False])
HEADING = "time_s,unit,confidence,decided_by\n"
TEXT = HEADING + "0.2500000,3,0.8125,engine\n3600.0000123,12,1.0000,operator\n"


@pytest.fixture
def session(session_of, simulation):
    return session_of(simulation.recording, firings=FIRINGS)


@pytest.mark.parametrize("name", ["found.csv", "FOUND.CSV"])
def test_firings_are_rows_in_time_order(session, tmp_path, name):
    export(session, tmp_path / name)
    assert (tmp_path / name).read_bytes() == TEXT.encode()
    assert {path.name for path in tmp_path.iterdir()} == {name, f"{name}.provenance"}


def test_a_dash_is_standard_output(session, capsys):
    export(session, "-")
    assert capsys.readouterr().out == TEXT


def test_no_firing_leaves_the_heading(bare, capsys):
    export(bare, "-")
    assert capsys.readouterr().out == HEADING


def test_a_file_is_replaced_only_when_asked(session, tmp_path):
    target = tmp_path / "found.csv"
    target.write_text("mine")
    with pytest.raises(MuaptError, match="--overwrite"):
        export(session, target)
    assert target.read_text() == "mine"
    export(session, target, overwrite=True)
    assert target.read_text() == TEXT


def test_a_full_disk_leaves_the_old_file_and_no_scraps(session, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    target = tmp_path / "found.csv"
    target.write_text("mine")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(MuaptError, match="No space left"):
        export(session, target, overwrite=True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("name", "message"),
    [("found.xls", r"End it in \.csv"), ("no/found.csv", "no folder"), ("d.csv", "is a folder")],
)
def test_a_bad_target_is_known_before_any_work(tmp_path, name, message):
    (tmp_path / "d.csv").mkdir()
    with pytest.raises(MuaptError, match=message):
        require_exportable(tmp_path / name, overwrite=True)
