"""Each unit stays whole and pure through what goes wrong in a laboratory, and the run says what."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from known_trains import assert_finds, distances_s, drawn, potential, regular, unit_of

from muapt.engine.analysis.accuracy.advice import review_advice
from muapt.engine.analysis.accuracy.comparison import compare
from muapt.engine.analysis.accuracy.estimate import whole_quality
from muapt.engine.editing.units import reaverage_unit
from muapt.engine.methods import decompose
from muapt.engine.methods.auto import look_alikes
from muapt.engine.model import FindingKind
from muapt.engine.session import Session
from muapt.engine.simulation import Scenario, simulate

SMALL = Scenario(1, 8, 10_000, 1, 5, background_units=6, band_hz=(20.0, 4500.0))
OTHERWISE = {
    "grip": {"force": ((0, 10), (2, 30), (4, 10), (6, 30), (8, 10))},
    "wrapped": {"rate_hz": 20_000},  # at half of that, no rule tells these steps from wraps
    "rest": {"duration_s": 40},
}


@cache
def run(mishap):
    made = simulate(replace(SMALL, mishaps=(mishap,), **OTHERWISE.get(mishap, {})))
    return made, decompose(made.recording)


@pytest.mark.parametrize(
    "mishap",
    [
        *("gain", "slip", "jolts", "moved", "grip", "clipped", "wrapped"),
        *("stimuli", "movement", "radio", "hum", "tremor", "rest"),
    ],
)
def test_every_unit_is_whole_nothing_else_is_a_unit_and_the_estimate_is_honest(mishap):
    made, found = run(mishap)
    assert_finds(found, made.trains.values(), 0.9)
    accuracy = compare(made.firings, found.firings).agreement()
    assert accuracy > 0.95
    assert -0.1 < whole_quality(found).accuracy - accuracy < 0.05


@pytest.mark.parametrize(
    ("mishap", "kind"), [("gain", FindingKind.CHANGE), ("moved", FindingKind.NEW_SITE)]
)
def test_a_sudden_change_is_recorded_at_its_time(mishap, kind):
    made, found = run(mishap)
    assert found.findings.of_kind(kind).time_s == pytest.approx(made.changes_s, abs=0.1)


def test_every_stimulus_is_recorded_at_its_time():
    made, found = run("stimuli")
    struck_s = found.findings.of_kind(FindingKind.STIMULUS).time_s
    assert struck_s == pytest.approx(made.artefacts_s, abs=0.001)


@pytest.mark.parametrize(
    ("mishap", "kind"),
    [("hum", "MAINS"), ("radio", "RADIO"), ("clipped", "CLIPPED"), ("wrapped", "WRAPPED")],
)
def test_other_trouble_is_named(mishap, kind):
    assert len(run(mishap)[1].findings.of_kind(FindingKind[kind]))


def test_a_quiet_contraction_has_no_finding_and_no_warning(simulation):
    found = decompose(simulation.recording)
    assert not len(found.findings) and not review_advice(found)


def test_a_result_from_too_dense_a_record_is_warned_of():
    made = simulate(Scenario(1, 3, 4000, 1, 45, band_hz=(20.0, 1800.0), force=((0, 40),)))
    found = decompose(made.recording)
    assert compare(made.firings, found.firings).agreement() < 0.7
    assert not found.units or review_advice(found).startswith("Do not use")


def test_a_unit_keeps_its_two_shapes_through_an_edit_a_rerun_and_a_session(tmp_path):
    train_s = regular(1, 11, 0, 10)
    blocked = np.random.default_rng(0).random(train_s.size) < 0.3
    first, second = potential(900, 0.0, 0.5), potential(1800, 1.0, 0.3)
    recording = drawn(10, (first, train_s), (second, train_s[~blocked] + 0.001))

    def assert_two_shapes(found):
        unit = found.units[unit_of(found, train_s)]
        own_s = found.train(unit.id)
        energies = np.array([np.square(unit.template_at(t).wave).sum() for t in own_s])
        lacking = distances_s(own_s, train_s[blocked]) < 0.002
        assert len(found.units) == 1 and own_s.size == train_s.size
        assert energies[lacking].max() < 0.8 * energies[~lacking].min()

    with Session.create(tmp_path / "two.muapt", recording) as session:
        session.decompose()
        assert_two_shapes(before := session.decomposition)
        session.commit("average", before, reaverage_unit(recording, before, 1))
        assert_two_shapes(session.decomposition)
        session.decompose(within_s=(3, 6))
    with Session.open(tmp_path / "two.muapt") as session:
        assert_two_shapes(session.decomposition)


def test_a_steady_unit_that_is_seen_only_half_of_the_time_is_reported_with_its_gaps():
    train_s = regular(1, 11, 0, 10)
    seen_s = train_s[np.random.default_rng(0).random(train_s.size) < 0.62]
    found = decompose(drawn(10, (potential(900), seen_s)))
    assert_finds(found, [seen_s])
    assert whole_quality(found).accuracy == pytest.approx(seen_s.size / train_s.size, abs=0.1)


def test_two_units_that_are_untangled_late_keep_their_confidence(monkeypatch):
    trains = [regular(seed, 10 + seed, 0, 16) for seed in (1, 2)]
    recording = drawn(16, (potential(900), trains[0]), (potential(900, 0.3), trains[1]))
    monkeypatch.setattr(look_alikes, "relabelled", lambda _times, _waves, side: side)
    assert_finds(found := decompose(recording), trains)
    assert np.quantile(found.firings.confidence, 0.1) > 0.95
