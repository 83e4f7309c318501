import csv
import json
from dataclasses import replace

import pytest
from stimulated import STIMULI_S, stimulated_session

from muapt.engine import Session
from muapt.engine.model import Event
from muapt.engine.session.events import find_events


@pytest.fixture(autouse=True)
def leg(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    stimulated_session(tmp_path).close()


@pytest.mark.parametrize("source", ["stimuli.csv", "trigger", "2", "artefacts", ""])
def test_every_source_of_events_gives_the_same_onset(muapt, source):
    facts = json.loads(muapt("responses", "leg.muapt", "--events", source, "--json").out)
    assert [(unit["unit"], unit["onset_ms"]) for unit in facts["units"]] == [(1, 25), (2, None)]
    assert (facts["events"], facts["low_accuracy_units"]) == (12, [1])


def test_markers_are_chosen_by_label_or_list_or_all_together(tmp_path):
    events = (Event(0.1, "start", "keys"), *(Event(s, "", "Stim") for s in STIMULI_S))
    with Session.open("leg.muapt") as session:
        recording = replace(session.recording, events=events)
    with Session.create(tmp_path / "marked.muapt", recording) as session:
        counts = [find_events(session, each)[1].size for each in ("", "markers", "stim", "Start")]
    assert counts == [13, 13, 12, 1]


def test_a_table_of_firings_needs_no_recording_and_gives_every_kind_of_output(muapt, tmp_path):
    muapt("export", "leg.muapt", "firings.csv")
    (tmp_path / "leg.dat").unlink()
    exports = [word for name in ("r.csv", "r.json", "r.svg") for word in ("--export", name)]
    done = muapt("responses", "firings.csv", "--events", "stimuli.csv", *exports)
    assert "excitation" in done.out
    assert "under the 90% that this needs: MU 1" in done.out
    rows = list(csv.DictReader((tmp_path / "r.csv").read_text().splitlines()))
    assert [row["onset_ms"] for row in rows] == ["25.0", ""]
    assert sum(json.loads((tmp_path / "r.json").read_text())["units"][0]["histogram"]) > 5
    assert "MU 2 frequencygram" in (tmp_path / "r.svg").read_text()
    assert muapt("responses", "leg.muapt", "--events", "stimuli.csv").code == 0


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--events nothing", "trigger, markers, artefacts"),
        ("--events markers", "no markers"),
        ("--events EMG", "no clear pulses"),
        ("--events leg.hea", "time_s"),
        ("--events ms.csv", "seconds"),
        ("--bin nan", "--bin cannot be nan"),
        ("--blank 500", "blank"),
        ("--export r.docx", ".csv"),
        ("--events stimuli.csv --export stimuli.csv --overwrite", "another name"),
    ],
)
def test_bad_input_gets_one_line(muapt, tmp_path, words, said):
    (tmp_path / "ms.csv").write_text("time_s\n" + "\n".join(map(str, 1000 * STIMULI_S)))
    done = muapt("responses", "leg.muapt", *words.split())
    assert (done.code, done.err.count("\n")) == (1, 1)
    assert said in done.err
