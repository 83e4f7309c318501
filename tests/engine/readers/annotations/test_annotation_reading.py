"""Annotation files, as people and programs save them."""

import numpy as np
import pytest

from muapt.engine import MuaptError, read_recording
from muapt.engine.readers.annotations.formats import read_annotation

TEMPLATE = (
    "<emglab_freeform><var1><I1><chan>1</chan><unit>2</unit><data>0 500 -1000</data>"
    "<index>1</index><rate>5000</rate><gain>10</gain><units>uV</units></I1></var1></emglab_freeform>"
)


def eaf(events, rest=""):
    return (
        '<?xml version="1.0" encoding="ASCII"?>\n<emglab_annotation_file xmlns="urn:x">'
        f"<emglab_spike_events>\n{events}\n</emglab_spike_events>{rest}</emglab_annotation_file>"
    )


@pytest.fixture
def read(tmp_path):
    def call(name, text, encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return read_annotation(tmp_path / name)

    return call


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("plain.csv", "time_s,unit\n0.5,2\n1.25,1\n"),
        ("excel.CSV", "sep=;\r\nUnit;Time (s);\r\n1;1,25;\r\n2;0,5;\r\n;;\r\n"),
        ("r.csv", '"","time_s","unit"\r"1",0.5,"2"\r"2","1,25","1"'),
        ("pandas.tsv", "# by me\n\tunit\ttime_s\tnote\n0\t2.0\t5e-1\ta, b\n1\t1.0\t1.25\t\n"),
        ("matlab.ann", "% firings\n  5.0e-01  2.0e+00\n\n1.25\t1\n"),
        ("emglab.eaf", eaf("0.5 2 1\r<!-- a note -->\r1.25 1 1")),
        (
            "order.eaf",
            eaf("2 0.5\n1 1.25", "<emglab_spike_header><unit/><time/></emglab_spike_header>"),
        ),
    ],
)
def test_every_spelling_gives_the_same_firings(read, name, text, encoding):
    found = read(name, text, encoding)
    assert (found.firings.time_s.tolist(), found.firings.unit.tolist()) == ([0.5, 1.25], [2, 1])
    assert (found.labels, found.warnings) == ({1: "1", 2: "2"}, ())


def test_labels_and_optional_columns_are_kept(read):
    header = "time_s,unit,confidence,decided_by,scored\n"
    found = read("a.csv", header + "1,MU3,0.5,engine,1\n2,0,,operator,0\n3,4\n3,4")
    assert found.labels == {4: "4", 5: "0", 6: "MU3"}
    assert found.firings.confidence.tolist() == [0.5, 1, 1]
    assert found.firings.by_operator.tolist() == [False, True, True]
    assert found.unscored == {5}
    assert "repeats 1" in found.warnings[0]


def test_one_number_on_several_channels_is_one_unit_if_the_times_agree(read):
    train_s = np.cumsum(np.random.default_rng(0).uniform(0.08, 0.12, 20))
    trains = {1: train_s[1:], 2: train_s[:-3] + 0.003, 3: train_s[5:] - 0.0001}
    rows = [f"{time_s} 1 {channel}" for channel, times_s in trains.items() for time_s in times_s]
    found = read("a.eaf", eaf("\n".join(rows)))
    assert (found.labels, found.warnings) == ({1: "1"}, ())
    assert found.firings.time_s == pytest.approx(train_s)
    found = read("a.eaf", eaf("\n".join([*rows, *(f"{n * 0.137} 1 4" for n in range(15))])))
    assert list(found.labels.values()) == ["1/ch1", "1/ch4"]
    assert "do not fire together" in found.warnings[0]


def test_a_template_in_adc_units_is_not_damaged(read):
    found = read("a.eaf", eaf("0.5 2 1", TEMPLATE.replace("uV", "ADC units")))
    assert (found.templates[0].unit_known, found.warnings) == (False, ())


def test_templates_are_in_millivolts_and_a_damaged_one_is_left_out(read):
    (template,) = read("a.eaf", eaf("0.5 2 1", TEMPLATE)).templates
    assert template.wave_mv == pytest.approx([0, 0.05, -0.1])
    assert (template.unit, template.firing_index, template.rate_hz) == (2, 1, 5000)
    found = read("a.eaf", eaf("0.5 2 1", TEMPLATE.replace("<gain>10", "<gain>0")))
    assert (len(found.firings), found.templates, len(found.warnings)) == (1, (), 1)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.csv", "time,unit\n5,1", "time_s"),
        ("a.csv", "time_s,unit\n1,1\n\ninf,1", "line 4"),
        ("a.csv", "time_s,unit\n0,5,1", "decimal commas"),
        ("a.csv", 'time_s,unit\n1,"1\n2,1', "not valid CSV"),
        ("a.csv", "time_s,unit,confidence\n1,1,95", "from 0 to 1"),
        ("a.ann", "0.5", "no unit"),
        ("a.ann", "\n".join(f"1 0.{n}1" for n in range(600)), "600 units"),
        ("a.eaf", eaf("0.5 1 1")[:-9], "not valid XML"),
        ("a.eaf", "<other/>", "no emglab_spike_events"),
        ("a.eaf", '<!DOCTYPE a [<!ENTITY e "1">]><a>&e;</a>', "entities"),
        ("a.hea", "a 1 1000", "not an annotation"),
    ],
    ids=lambda value: value[:16],
)
def test_a_bad_file_is_refused_with_its_cause(read, name, text, words, encoding):
    with pytest.raises(MuaptError, match=words):
        read(name, text, encoding)


def test_emglabs_own_files_read_whole(shared):
    found = read_annotation(shared / "data/emglab/R00108.eaf")
    assert (len(found.labels), len(found.firings), len(found.templates)) == (8, 659, 8)
    other = read_annotation(shared / "data/emglab/N2001A01BB01.eaf")
    template = other.templates[4]  # large, so that it stands out of an average of the signal
    recording = read_recording(shared / "data/emglab/N2001A01BB01.hea")
    lags_s = (np.arange(template.wave_mv.size) - template.firing_index) / template.rate_hz
    at = (other.firings.of_unit(template.unit).time_s[:, None] + lags_s) * recording.rate_hz
    average = np.interp(at, np.arange(recording.samples), recording.read_emg()[0]).mean(axis=0)
    assert np.polyfit(template.wave_mv, average, 1)[0] == pytest.approx(1, abs=0.2)
