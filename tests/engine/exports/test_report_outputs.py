"""The report as text, JSON and HTML."""

import json
import re
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest

from muapt.engine.model import Firings, Recording, Template, Unit
from muapt.engine.readers import ReadOptions, read_recording
from muapt.engine.session import open_session
from muapt.engine.simulation import write_wfdb


@pytest.fixture
def on_disk(session_of, tmp_path):
    """A command needs a session whose recording is in a file."""

    def copy(session):
        header = tmp_path / f"{session.recording.name}.hea"
        write_wfdb(Recording("copy", session.recording.emg_channels), header)
        made = session.decomposition
        return session_of(read_recording(header), units=made.units, firings=made.firings)

    return copy


@pytest.fixture
def known(known, on_disk):
    return on_disk(known)


@pytest.fixture
def bare(bare, on_disk):
    return on_disk(bare)


def test_json_has_the_known_measures_and_a_reason_for_each_absent_one(known, muapt):
    facts = json.loads(muapt("report", known.path, known.path, "--json").out)
    (site,) = facts["sites"]
    steady, rare, silent = site["units"]
    assert steady["amplitude_uv"] == pytest.approx(1000, rel=0.02)
    assert (steady["channel"], steady["phases"], steady["turns"]) == (1, 1, 1)
    assert steady["firing_rate_hz"] == pytest.approx(10)
    assert rare["amplitude_uv"] is silent["amplitude_uv"] is None
    assert "fewer than 10" in rare["absent"]["amplitude_uv"]
    assert facts["pooled"]["amplitude_uv"]["units"] == 1
    assert steady["unfiltered_amplitude_uv"] == steady["amplitude_uv"]
    assert site["separation"]["units"] == [1, 3]


def test_a_pipe_gets_tables_and_plots_with_no_control_code(known, bare, muapt):
    out = muapt("report", known.path, bare.path).out
    assert "Pooled over 2 sites" in out
    assert "There is no unit" in out
    assert re.search("[⠁-⣿]", out)
    assert not re.search(r"[\x00-\x09\x0b-\x1f]|\bnan\b", out)
    assert muapt("report", known.path, "--ascii").out.isascii()


def test_html_stands_alone_and_keeps_a_name_as_text(known, muapt, tmp_path):
    assert muapt("report", known.path, "--html", tmp_path / "a.html").code == 0
    assert muapt("export", known.path, tmp_path / "b.html").code == 0
    page, tags, text = (tmp_path / "a.html").read_text("utf-8"), [], []
    assert page == (tmp_path / "b.html").read_text("utf-8")
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.append(tag), text.append
    parser.feed(page)
    assert tags.count("svg") == 1 + 3 + 2 + 2  # the firing pattern, and then by unit
    assert not {"b", "script", "link", "img"} & set(tags)
    assert any('=A1,"<b>&' in each for each in text)
    assert not re.search(r"https?:|href|\bnan\b", page)


def test_html_replaces_a_file_only_if_asked_and_never_a_session(bare, muapt, tmp_path):
    (target := tmp_path / "a.html").write_text("mine")
    assert "--overwrite" in muapt("report", bare.path, "--html", target).err
    assert target.read_text() == "mine"
    assert muapt("report", bare.path, "--html", target, "--overwrite").code == 0
    assert "There is no unit" in target.read_text("utf-8")
    assert muapt("report", bare.path, "--html", bare.path, "--overwrite").code == 1
    assert "not a session" in muapt("report", target).err


def test_a_record_in_unknown_units_has_a_rate_but_no_size(muapt, tmp_path):
    signal = np.random.default_rng(0).normal(0, 1, 20_000)
    signal[1000::1000] += 500
    np.save(tmp_path / "a.npy", signal)
    with open_session(tmp_path / "a.npy", options=ReadOptions.of(rate_hz=10_000)) as session:
        after = session.decomposition.with_unit(Unit(1, (Template(0, [[0, 1, 0]]),)))
        after = replace(after, firings=Firings.of(np.arange(1, 20) / 10, 1))
        session.commit("made", session.decomposition, after)
    (unit,) = json.loads(muapt("report", session.path, "--json").out)["sites"][0]["units"]
    assert "--unit" in unit["absent"]["amplitude_uv"]
    assert "no force" in unit["absent"]["recruitment_force"]
    assert unit["firing_rate_hz"] == pytest.approx(10)
    assert "fewer than two units" in muapt("report", session.path).out
