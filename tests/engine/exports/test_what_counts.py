"""Labels, excluded stretches and selections, and what the measures and exports make of them."""

import csv
import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

from muapt.engine import MuaptError, Session, export
from muapt.engine.analysis.accuracy.estimate import estimate
from muapt.engine.analysis.firing.rate_runs import rate_runs
from muapt.engine.analysis.firing.train import Train
from muapt.engine.analysis.muap.report import pool
from muapt.engine.conditioning.exclusion import blanked
from muapt.engine.conditioning.noise import noise_sd_mv
from muapt.engine.exports.figures.signal import draw_signal
from muapt.engine.exports.reports.sites import site_of, table_warnings, unit_table
from muapt.engine.exports.snapshot import Snapshot
from muapt.engine.model import (
    Band,
    Channel,
    Firings,
    Recording,
    Settings,
    Template,
    Unit,
    no_progress,
)
from muapt.engine.model.selection import Selection
from muapt.engine.session.edited_share import Edited, edited_share
from muapt.engine.session.editor import Editor
from muapt.engine.session.reviewer import Reviewer

RATE_HZ, NOISE_MV, BAD_S = 10_000, 0.005, (2.02, 6.02)
LAGS = np.arange(-30, 31)
WAVES = {1: np.exp(-((LAGS / 5) ** 2)), 2: 0.5 * np.sin(LAGS / 2) * np.exp(-((LAGS / 6) ** 2))}
TRAINS = {1: np.arange(1.0, 7.9, 0.1), 2: np.arange(0.513, 7.9, 0.125)}


@pytest.fixture
def spoilt(tmp_path):
    """Units at 10 and 8 Hz, of which the first is 1 mV high, with loud noise over `BAD_S`."""
    random = np.random.default_rng(0)
    emg = random.normal(0, NOISE_MV, 8 * RATE_HZ)
    emg[round(BAD_S[0] * RATE_HZ) : round(BAD_S[1] * RATE_HZ)] *= 200
    for unit, train in TRAINS.items():
        emg[np.add.outer(np.rint(train * RATE_HZ).astype(int), LAGS)] += WAVES[unit]
    force = Channel.from_array("force", "force", "V", 100, np.arange(800) / 1e5)
    recording = Recording("spoilt", (Channel.from_array("e", "emg", "mV", RATE_HZ, emg), force))
    with Session.create(tmp_path / "s.muapt", recording, settings=Settings(Band(None))) as session:
        units = {u: Unit(u, (Template(0, WAVES[u][None]),)) for u in WAVES}
        firings = Firings.of(TRAINS[1], 1).plus(Firings.of(TRAINS[2], 2, 0.9))
        before = session.decomposition
        session.commit("decompose", before, replace(before, units=units, firings=firings))
        yield session


def rows_of(session, tmp_path, **options):
    export(session, tmp_path / "a.csv", overwrite=True, **options)
    return list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))


def test_an_excluded_stretch_leaves_noise_templates_doubts_and_measures(spoilt):
    spoilt_uv = site_of(spoilt, Selection(), no_progress).units[0].values["noise_uv"]
    Editor(spoilt).exclude(*BAD_S)
    found, reviewer = spoilt.decomposition, Reviewer(spoilt)
    noise_mv = noise_sd_mv(blanked(spoilt.recording, found.excluded_s), Band(None))
    assert noise_mv == pytest.approx(NOISE_MV, rel=0.15)
    assert all(t.wave.max() == pytest.approx(1, abs=0.03) for t in found.units[1].templates)
    reviewer.doubts()
    while reviewer.queue.survey():
        pass
    assert not [d for d in reviewer.doubts() if d.is_local and BAD_S[0] < d.time_s < BAD_S[1]]
    values = site_of(spoilt, Selection(), no_progress).units[0].values
    assert values["amplitude_uv"] == pytest.approx(1000, rel=0.05)
    assert values["noise_uv"] < spoilt_uv / 5


def test_no_interval_spans_a_short_excluded_stretch(spoilt, tmp_path):
    Editor(spoilt).exclude(1.35, 1.55)
    assert rows_of(spoilt, tmp_path, what="units")[0]["outlying_intervals"] == "0"
    rates = rows_of(spoilt, tmp_path, what="rates", select="1")
    assert {round(float(row["instantaneous_rate_hz"])) for row in rates} == {10}
    assert site_of(spoilt, Selection(), no_progress).units[0].values["identified_percent"] == 100
    assert not [doubt for doubt in Reviewer(spoilt).doubts() if doubt.kind == "gap"]
    assert estimate(spoilt.decomposition).units[1].missed < 0.5


def test_labels_and_exclusions_are_stored_and_undone(spoilt):
    start, editor = spoilt.decomposition, Editor(spoilt)
    editor.label_unit(2, "mixed", "two  shapes")
    editor.exclude(*BAD_S)
    with pytest.raises(MuaptError, match="excluded"):
        editor.add_firing(1, 3.0)
    with Session.open(spoilt.path, read_only=True) as again:
        assert again.decomposition == spoilt.decomposition
        assert again.decomposition.excluded_s == (BAD_S,)
        assert again.decomposition.units[2].note == "two shapes"
    editor.include(3, 4)
    assert spoilt.decomposition.excluded_s == ((BAD_S[0], 3), (4, BAD_S[1]))
    for _ in range(3):
        spoilt.undo()
    assert spoilt.decomposition == start


def test_a_label_settles_doubts_but_leaves_the_estimate(spoilt):
    before = estimate(spoilt.decomposition).units[2].accuracy
    assert before < 0.95 and 2 in {doubt.unit for doubt in Reviewer(spoilt).doubts()}
    for label in ("accepted", "rejected"):
        Editor(spoilt).label_unit(2, label)
        assert estimate(spoilt.decomposition).units[2].accuracy == before
        assert 2 not in {doubt.unit for doubt in Reviewer(spoilt).doubts()}


@pytest.mark.parametrize(
    ("select", "expected"),
    [
        ("2 from 1 to 2", [("2", "8")]),
        ("accepted to 1.45", [("1", "5")]),
        ("by recruitment to 1.45", [("2", "8"), ("1", "5")]),
        ("by size renumber to 1.45", [("1", "8"), ("2", "5")]),
    ],
)
def test_a_selection_chooses_units_time_and_order(spoilt, tmp_path, select, expected):
    Editor(spoilt).label_unit(1, "accepted")
    rows = rows_of(spoilt, tmp_path, what="units", select=select)
    assert [(row["unit"], row["firings"]) for row in rows] == expected
    assert len(rows_of(spoilt, tmp_path, select=select)) == sum(int(n) for _, n in expected)


@pytest.mark.parametrize("select", ["9", "from 20", "from 3 to 2", "by colour", "from", "to nan"])
def test_a_selection_that_cannot_be_is_refused(spoilt, tmp_path, select):
    with pytest.raises(MuaptError):
        rows_of(spoilt, tmp_path, select=select)


def test_a_unit_that_fires_as_the_chosen_time_begins_has_no_threshold(spoilt):
    sites = [site_of(spoilt, Selection(from_s=at_s), no_progress) for at_s in (None, 6.5)]
    head, *rows = unit_table(sites, ["whole", "late"])
    whole, _, late, _ = (dict(zip(head, row, strict=True)) for row in rows)
    assert float(whole["recruitment_force"]) == pytest.approx(0.001)
    assert (late["session"], late["recruitment_force"]) == ("late", "")
    assert float(late["firing_rate_hz"]) == pytest.approx(10)


def test_a_rejected_unit_is_named_wherever_it_stays_and_is_not_pooled(spoilt, tmp_path):
    Editor(spoilt).label_unit(2, "rejected")
    (warning,) = export(spoilt, tmp_path / "a.svg")
    assert "MU 2 (rejected)" in warning and ">MU 2 (rejected)<" in (tmp_path / "a.svg").read_text()
    assert not export(spoilt, tmp_path / "a.csv", select="1")
    site = site_of(spoilt, Selection(), no_progress)
    (rate,) = (each for each in pool([site]) if each.measure.key == "firing_rate_hz")
    assert (len(site.units), rate.count, rate.statistics["mean"]) == (2, 1, pytest.approx(10))


def test_a_session_with_no_row_says_that_the_selection_is_why(spoilt):
    (warning,) = table_warnings(site_of(spoilt, Selection(accepted=True), no_progress))
    assert warning == "spoilt has no unit to list among those chosen: accepted."


def test_a_rejected_session_says_so_and_has_no_accepted_unit(spoilt):
    Editor(spoilt).label_unit(1, "accepted")
    spoilt._store.save_review(verdict="rejected", note="the needle moved")
    whole, accepted = (site_of(spoilt, Selection(accepted=a), no_progress) for a in (False, True))
    head, *rows = unit_table([whole, accepted], ["whole", "accepted"])
    assert head[-2:] == ["session_state", "session_note"]
    assert [(row[0], *row[-2:]) for row in rows] == [("whole", "rejected", "the needle moved")] * 2
    assert all("rejected" in table_warnings(site)[0] for site in (whole, accepted))
    assert not any(each.count for each in pool([whole]))


def test_the_two_amplitudes_and_the_two_cvs_say_which_they_are(spoilt, tmp_path):
    head, *_ = unit_table([], [])
    (own, _), beside = rows_of(spoilt, tmp_path, what="units"), tmp_path / "a.csv.provenance"
    explained = json.loads(beside.read_text())["columns"]
    assert explained.keys() <= own.keys()
    for column, other in ("peak_to_peak_mv", "unfiltered_amp"), ("cv_ipi", "detrended_"):
        (name,) = (each for each in head if each.startswith(other))
        assert name in explained[column]


def test_a_potential_that_reaches_into_a_figure_is_not_in_its_residual(spoilt):
    figure, chosen = Figure(), Selection(from_s=1.2005, to_s=1.2995)  # unit 1 fires at both ends
    draw_signal(figure, Snapshot(spoilt, no_progress, selection=chosen))
    signal_mv, residual_mv = (abs(axes.lines[0].get_ydata()).max() for axes in figure.axes[1:])
    assert signal_mv > 0.3 and residual_mv < 6 * NOISE_MV


def test_edited_firings_are_counted_whatever_their_numbers(spoilt):
    before = spoilt.decomposition
    firings = before.firings.minus(before.firings[:3]).plus(Firings.of(0.2, 1))
    spoilt.commit("by hand", before, replace(before, firings=firings))
    Editor(spoilt).renumber_units("size")
    assert edited_share(spoilt) == Edited(2, firings_added=1, firings_removed=3)
    now = spoilt.decomposition
    rerun = replace(now, firings=Firings.of(now.firings.time_s + 1e-5, now.firings.unit))
    spoilt.commit("decompose", now, rerun)
    spoilt.commit("by hand", spoilt.decomposition, replace(rerun, firings=rerun.firings[1:]))
    assert edited_share(spoilt) == Edited(3, firings_added=1, firings_removed=4)


def test_a_smoothed_rate_holds_to_the_ends_of_each_run():
    runs = rate_runs(Train(np.concatenate([np.arange(11) / 10, 3 + np.arange(11) / 20])), 0.4)
    assert [run.time_s[-1] for run in runs] == [1, 3.5]
    assert np.allclose([run.smoothed_hz for run in runs], [[10], [20]])


def test_a_figure_has_a_columns_width_and_a_title_only_if_asked(spoilt, tmp_path):
    export(spoilt, tmp_path / "a.svg", what="templates", width="single")
    export(spoilt, tmp_path / "b.svg", title="Subject 4")
    plain, titled = (ElementTree.parse(tmp_path / name).getroot() for name in ("a.svg", "b.svg"))
    assert float(plain.get("width").removesuffix("pt")) == pytest.approx(85 / 25.4 * 72, abs=0.1)
    texts = [{text.text for text in root.findall(".//{*}text")} for root in (plain, titled)]
    assert texts[0] == {"MU 1", "MU 2", "500 µV", "1 ms"}
    assert "Subject 4" in texts[1]
