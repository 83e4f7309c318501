"""Each format, read back by something other than its writer."""

import csv
import gzip
import json
import re
import subprocess
import sys
from xml.etree import ElementTree

import edfio
import numpy as np
import pynwb
import pytest
from scipy.io import loadmat

from muapt.engine import MuaptError, Session, export, read_recording
from muapt.engine.batch.recording_files import recording_at
from muapt.engine.exports.formats import WRITERS
from muapt.engine.model import CancelledError, Firings, Template, Unit
from muapt.engine.readers.annotations.formats import read_annotation

NAME = '=A1,"<b>&  $\\x$ é筋'  # unit 3's, with spaces for its control characters
EVERY = [(end, what) for end in WRITERS for what in WRITERS[end]]


def table(session, path, what=None):
    export(session, path, what=what)
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t" if path.suffix == ".tsv" else ","))


@pytest.mark.parametrize("ending", [".csv", ".tsv", ".eaf", ".ann"])
def test_firings_come_back_as_an_annotation(known, tmp_path, ending):
    export(known, path := tmp_path / f"a{ending}")
    back, firings = read_annotation(path), known.decomposition.firings
    np.testing.assert_allclose(back.firings.time_s, firings.time_s, atol=1e-7)
    assert [int(back.labels[unit]) for unit in back.firings.unit] == firings.unit.tolist()


def test_the_public_scorer_reads_the_eaf_and_the_csv(known, tmp_path, shared):
    paths = tmp_path / "a.eaf", tmp_path / "a.csv"
    for path in paths:
        export(known, path)
    command = [sys.executable, shared / "bench" / "score.py", *paths]
    assert "accuracy 1.0" in subprocess.check_output(command, text=True)


def test_an_eaf_holds_recorded_potentials_and_keeps_text_as_text(known, tmp_path):
    export(known, path := tmp_path / "a.eaf")
    root = ElementTree.fromstring(path.read_bytes().decode("ascii"))
    assert root.findtext(".//{*}unit_name/{*}I1/{*}name") == '=A1,"<b(gt)&  $\\x$ e\\u7b4b'
    assert root.findtext(".//{*}note/{*}I1/{*}text") == "@needle </note(gt) moved "
    template = root.find(".//{*}template/{*}I6")  # unit 3, channel 2
    wave = np.array(template.findtext("{*}data").split(), float)
    assert wave[int(template.findtext("{*}index"))] == pytest.approx(-1.5, rel=0.02)
    assert float(template.findtext("{*}rate")) == 23_437.5


@pytest.mark.parametrize("ending", [".csv", ".tsv"])
def test_names_and_notes_are_no_formulas(known, tmp_path, ending):
    for what in ("firings", "templates", "units"):
        names = {row["unit_name"] for row in table(known, tmp_path / f"{what}{ending}", what)}
        assert "'" + NAME in names
    (note,) = table(known, tmp_path / f"notes{ending}", "notes")
    assert (note["time_s"], note["text"]) == ("0.5000000", "'@needle </note> moved ")


def test_unit_statistics_are_those_of_a_hand_calculation(known, tmp_path):
    regular, _, silent = table(known, tmp_path / "a.csv", "units")
    expected = {"firings": 19, "median_rate_hz": 10, "mean_ipi_ms": 100, "peak_to_peak_mv": 1}
    expected |= {"first_s": 0.1, "force_at_first": 1, "force_at_last": 19}
    assert {key: float(regular[key]) for key in expected} == pytest.approx(expected)
    assert (silent["firings"], silent["first_s"], silent["cv_ipi"]) == ("0", "", "")


def test_a_template_peaks_at_time_zero(known, tmp_path):
    rows = table(known, tmp_path / "a.csv", "templates")
    peaks = [float(row["amplitude_mv"]) for row in rows if float(row["time_ms"]) == 0]
    assert len(rows) == 3 * 2 * 21 and peaks == [1, -0.5, 3, -1.5, 4, -2]


def test_events_have_a_sidecar(known, tmp_path):
    first = table(known, tmp_path / "a.tsv")[0]
    assert list(first.values())[:5] == ["0.1000000", "0", "2344", "1", "motor-unit-spike"]
    sidecar = json.loads((tmp_path / "a.json").read_text())
    assert set(first) <= set(sidecar) and sidecar["SamplingFrequency"] == 23_437.5


def test_a_sidecar_replaces_nothing_unasked(known, tmp_path):
    (tmp_path / "a.json").write_text("{}")
    with pytest.raises(MuaptError, match=r"a\.json already exists"):
        export(known, tmp_path / "a.tsv")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["{}"]


def test_a_sidecar_gives_way_to_an_openhdemg_file(known, tmp_path):
    export(known, tmp_path / "a.json")
    export(known, tmp_path / "a.tsv", overwrite=True)
    assert b"MUPULSES" in gzip.decompress((tmp_path / "a.json").read_bytes())
    assert "onset" in json.loads((tmp_path / "a.tsv.json").read_text())


def test_openhdemg_tables_have_a_row_for_each_sample(known, tmp_path):
    export(known, path := tmp_path / "a.json")
    file = {k: json.loads(v) for k, v in json.loads(gzip.decompress(path.read_bytes())).items()}
    assert file["MUPULSES"][1:] == [[5859, 36328], []]
    assert file["RAW_SIGNAL"]["index"] == list(range(46_875))
    assert file["RAW_SIGNAL"]["data"][36328] == [3, -1.5]
    assert file["REF_SIGNAL"]["data"][36328] == [pytest.approx(15.5, abs=1e-3)]
    binary = np.array(file["BINARY_MUS_FIRING"]["data"])
    assert [np.flatnonzero(column).tolist() for column in binary.T] == file["MUPULSES"]


def test_scipy_loads_the_matlab_file(known, tmp_path):
    export(known, tmp_path / "a.mat")
    file = loadmat(tmp_path / "a.mat", squeeze_me=True)
    assert (file["rate_hz"], file["force_rate_hz"], file["force_start_s"]) == (23_437.5, 100, 0.05)
    assert file["firing_times_s"][1].tolist() == [0.25, 1.55] and file["unit_names"][1] == NAME
    assert file["templates_mv"][10].tolist() == [[1, 3, 4], [-0.5, -1.5, -2]]


def test_an_npz_loads_without_pickle(known, tmp_path):
    export(known, tmp_path / "A.NPZ")
    with np.load(tmp_path / "A.NPZ") as file:
        arrays = dict(file)
    assert arrays["spike_indexes_seg0"][arrays["spike_labels_seg0"] == 3].tolist() == [5859, 36328]


@pytest.mark.parametrize("what", WRITERS[".svg"])
def test_a_figure_shows_names_as_they_were_typed(known, tmp_path, what):
    export(known, tmp_path / "a.svg", what=what)
    assert f"MU 3 {NAME}" in "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())


def test_the_templates_of_several_channels_name_them(known, tmp_path):
    export(known, tmp_path / "a.svg", what="templates")
    words = set(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    assert len(names := {channel.name for channel in known.recording.emg_channels}) > 1
    assert names <= words


@pytest.mark.parametrize(("ending", "start"), [(".png", b"\x89PNG"), (".pdf", b"%PDF")])
def test_the_ending_picks_the_kind_of_picture(known, tmp_path, ending, start):
    export(known, path := tmp_path / f"a{ending}")
    assert path.read_bytes().startswith(start)


def test_every_export_works_with_no_unit_and_no_force(bare, tmp_path):
    for ending, what in EVERY:
        export(bare, path := tmp_path / f"{what}-{ending[1:]}{ending}", what=what)
        assert path.stat().st_size or ending == ".ann"


def test_a_cancelled_export_leaves_nothing(known, tmp_path):
    def cancel(share, stage):
        if share == 1:
            raise CancelledError("Cancelled.")

    with pytest.raises(CancelledError):
        export(known, tmp_path / "a.tsv", progress=cancel)
    assert not list(tmp_path.iterdir())


def test_the_recording_is_never_replaced(session_of, record_path):
    session, data = session_of(read_recording(record_path)), record_path.with_suffix(".dat")
    (link := data.with_suffix(".mat")).symlink_to(data)
    before = data.read_bytes()
    with pytest.raises(MuaptError, match="part of the recording"):
        export(session, link, overwrite=True)
    assert data.read_bytes() == before


def test_the_command_takes_what_and_explains_a_mismatch(known, muapt, tmp_path):
    assert muapt("export", known.path, "-", "--what", "notes").out.startswith("time_s,text")
    refused = muapt("export", known.path, tmp_path / "a.csv", "--what", "bars")
    assert refused.code == 1 and ".png" in refused.err and "units" in refused.err


def test_an_eaf_keeps_the_rules_of_emglabs_loader(known, tmp_path):
    """It counts brackets, decodes two entities, checks sizes, and takes templates in order."""
    export(known, path := tmp_path / "a.eaf")
    text = path.read_bytes().decode("ascii")
    assert text.count("<") == text.count(">")
    for size, content in re.findall(r'class="char" size="1 (\d+)">([^<]*)<', text):
        assert len(content.replace("&lt;", "<").replace("&amp;", "&")) == int(size)
    templates = ElementTree.fromstring(text).find(".//{*}template")
    first = [each for each in templates if each.findtext("{*}chan") == "1"]
    waves = np.array([each.findtext("{*}data").split() for each in first], float)
    assert waves.max(axis=1) == pytest.approx([1, 0, 3, 4], rel=0.02)


def test_far_apart_numbers_are_closed_up_for_emglab(bare, session_of, tmp_path):
    units = {n: Unit(n, (Template(0, np.ones((1, 21))),)) for n in (7, 9000)}
    session = session_of(bare.recording, units=units, firings=Firings.of([0.1, 0.2], [9000, 7]))
    (warning,) = export(session, tmp_path / "a.eaf")
    assert "numbered from 1" in warning and "MU 9000" in (tmp_path / "a.eaf").read_text()
    assert read_annotation(tmp_path / "a.eaf").firings.unit.tolist() == [2, 1]


def test_a_sample_index_points_into_the_stored_samples(session_of, tmp_path):
    stored = np.random.default_rng(0).normal(0, 0.01, 20_000)
    stored[15_000] = 1
    signal = edfio.EdfSignal(stored, 10_000, label="EMG", physical_dimension="mV")
    data = edfio.Edf([signal], annotations=[]).to_bytes()
    (edf := tmp_path / "a.edf").write_bytes(
        data.replace(b"+C", b"+D", 1).replace(b"+1\x14\x14", b"+4\x14\x14")
    )
    units = {1: Unit(1, (Template(0, np.ones((1, 21))),))}
    session = session_of(read_recording(edf), units=units, firings=Firings.of([0.5, 4.5], 1))
    assert [row["sample"] for row in table(session, tmp_path / "a.tsv")] == ["5000", "15000"]
    assert export(session, tmp_path / "a.npz") == []
    with np.load(tmp_path / "a.npz") as file:
        assert file["spike_indexes_seg0"].tolist() == [5000, 15000]
    edf.unlink()
    with Session.open(session.path, read_only=True) as away:
        assert "pauses" in export(away, tmp_path / "b.npz")[0]


def test_openhdemg_gets_percent_of_the_maximal_force_or_a_warning(known, tmp_path):
    assert "its unit is N" in export(known, tmp_path / "a.json")[0]
    path = tmp_path / "b.json"
    assert export(known, path, force_max=50) == []
    reference = json.loads(json.loads(gzip.decompress(path.read_bytes()))["REF_SIGNAL"])
    assert reference["data"][36328] == [pytest.approx(31, abs=1e-2)]


def test_an_nwb_file_is_valid_and_holds_the_units_and_the_signals(known, tmp_path):
    export(known, path := tmp_path / "a.nwb")
    assert not pynwb.validate(path=path)
    with pynwb.NWBHDF5IO(path) as io:
        file = io.read()
        units = file.units.to_dataframe()
        assert units.index.tolist() == [1, 3, 4] and units.unit_name[3] == NAME
        assert [units.spike_times[n].tolist() for n in (3, 4)] == [[0.25, 1.55], []]
        assert units.waveform_mean[3][10] == pytest.approx([0.003, -0.0015])
        assert file.intervals["notes"].start_time[:].tolist() == [0.5]
    back = read_recording(path)
    assert (back.rate_hz, back.force.start_s, back.force.unit) == (23_437.5, 0.05, "N")
    np.testing.assert_allclose(back.read_emg(), known.recording.read_emg(), rtol=1e-6)
    assert recording_at(path) is None  # so a batch does not decompose its own exports


def test_an_nwb_file_of_units_that_never_fire_is_valid(bare, session_of, tmp_path):
    session = session_of(bare.recording, units={1: Unit(1, (Template(0, np.ones((1, 21))),))})
    export(session, path := tmp_path / "a.nwb", what="units")
    assert not pynwb.validate(path=path)
