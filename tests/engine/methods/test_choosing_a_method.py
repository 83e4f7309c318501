"""Methods by name, their settings, and what they do to a session."""

import pytest

from muapt.engine import MuaptError, open_session, run_batch
from muapt.engine.methods.catalogue import changes_in, run_label, settings_of
from muapt.engine.session import Answerer


def test_typed_settings_take_their_types_and_name_the_run():
    changes = changes_in(["acceptance=Tight", "interval-memory=5", "prior_weight=0.02"])
    assert settings_of("lefever", changes).interval_memory == 5
    assert (
        run_label("lefever", changes) == "decompose (lefever, interval_memory=5, acceptance=tight)"
    )


@pytest.mark.parametrize(
    ("method", "assignment", "words"),
    [
        ("lefever", "w=1", "prior_weight=0.02"),
        ("lefever", "low_hz", "NAME=VALUE"),
        ("lefever", "low_hz=nan", "a number"),
        ("lefever", "low_hz=9000", "low_hz < high_hz"),
        ("lefever", "most_averaged=1.5", "whole number"),
        ("lefever", "acceptance=wide", "normal or tight"),
        ("auto", "low_hz=1", "no settings"),
        ("other", "low_hz=1", "auto, lefever"),
    ],
)
def test_a_wrong_setting_is_refused_with_what_is_allowed(method, assignment, words):
    with pytest.raises(MuaptError, match=words):
        settings_of(method, changes_in([assignment]))


def test_another_run_replaces_the_result_as_one_edit(record_path):
    with open_session(record_path) as session:
        session.decompose("lefever")
        first = session.decomposition
        session.decompose("lefever", settings={"threshold_sd": 9})
        assert session.decomposition.settings.threshold_sd == 9
        session.undo()
        assert session.decomposition == first


def test_a_published_method_refuses_a_range_and_an_operators_decisions(record_path):
    with open_session(record_path, guided=True) as session:
        with pytest.raises(MuaptError, match="whole record"):
            session.decompose("lefever", within_s=(0, 0.5))
        bench = Answerer(session)
        bench.new_unit(bench.query())
        with pytest.raises(MuaptError, match="decisions"):
            session.decompose("lefever")
        assert len(session.history()) == 1


def test_a_guided_session_starts_with_the_papers_settings_and_keeps_them(record_path):
    open_session(record_path, guided=True, method="lefever").close()
    with open_session(record_path) as session:
        expected = settings_of("lefever").for_scan(session.recording.rate_hz)
        assert (session.decomposition.settings, session.place.mode) == (expected, "guided")
    with pytest.raises(MuaptError, match="--session NEW"):
        open_session(record_path, guided=True, method="lefever", settings={"low_hz": 500})
    with pytest.raises(MuaptError, match="Add --guided"):
        open_session(record_path, method="lefever")


def test_a_batch_repeats_a_run_only_with_other_settings(record_path):
    runs = [{}, {}, {"acceptance": "tight"}]
    outcomes = [run_batch(record_path, method="lefever", settings=each)[0] for each in runs]
    assert [each.status for each in outcomes] == ["decomposed", "kept", "decomposed"]
