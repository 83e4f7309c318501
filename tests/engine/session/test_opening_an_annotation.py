"""An annotation file as a session's first edit."""

from dataclasses import replace

import numpy as np
import pytest

from muapt.engine import MuaptError, open_session


@pytest.fixture
def trains(simulation):
    found = simulation.trains
    return dict(zip((4, 7, 12), found.values() if isinstance(found, dict) else found, strict=False))


def written(path, trains, stretch=1.0, more=""):
    rows = [f"{t * stretch:.6f},{unit}{more}" for unit, train in trains.items() for t in train]
    path.write_text("\n".join(["time_s,unit" + ",confidence" * bool(more), *rows]))
    return path


def test_it_becomes_one_edit_of_the_operators_own_firings(record_path, trains, tmp_path):
    with open_session(record_path, annotation=written(tmp_path / "a.csv", trains)) as session:
        found = session.decomposition
        assert list(found.units) == [4, 7, 12]
        assert found.firings.by_operator.all()
        np.testing.assert_allclose(found.train(7), trains[7], atol=1e-6)
        assert all(np.ptp(unit.templates[0].wave) > 0.01 for unit in found.units.values())
        assert session.undo().label == "import a.csv"
        assert not session.decomposition.units


def test_the_import_reports_its_progress(record_path, trains, tmp_path):
    path, shares = written(tmp_path / "a.csv", trains), []
    open_session(record_path, annotation=path, progress=lambda at, _: shares.append(at)).close()
    assert shares == sorted(shares) and shares[0] == 0 and 0.5 < shares[-1] <= 1


def test_firings_with_a_confidence_stay_open_to_the_engine(record_path, trains, tmp_path):
    path = written(tmp_path / "a.csv", trains, more=",0.5")
    with open_session(record_path, annotation=path) as session:
        assert not session.decomposition.firings.by_operator.any()


def test_a_repeat_resumes_and_another_file_is_refused(record_path, trains, tmp_path):
    path = written(tmp_path / "a.csv", trains)
    with open_session(record_path, annotation=path) as session:
        before = session.decomposition
        session.commit("name", before, before.with_unit(replace(before.units[4], name="mine")))
    with pytest.raises(MuaptError, match="operator's work"):
        open_session(record_path, annotation=written(tmp_path / "b.csv", {1: trains[4]}))
    with open_session(record_path, annotation=path) as session:
        assert (session.decomposition.units[4].name, len(session.history())) == ("mine", 2)


@pytest.mark.parametrize(("stretch", "words"), [(1000, "in seconds"), (0.9, "does not fit")])
def test_one_that_does_not_fit_leaves_no_session(
    record_path, trains, tmp_path, sessions_folder, stretch, words
):
    with pytest.raises(MuaptError, match=words):
        open_session(record_path, annotation=written(tmp_path / "a.csv", trains, stretch))
    assert not list(sessions_folder.iterdir())


def test_decompose_builds_on_it(muapt, record_path, trains, tmp_path):
    path = written(tmp_path / "a.csv", {7: trains[7][:15]})
    assert muapt("decompose", record_path, "--annotation", path).code == 0
    with open_session(record_path) as session:
        own = session.decomposition.firings.of_unit(7)
        assert own.by_operator.sum() == 15
        assert len(own) == pytest.approx(len(trains[7]), abs=2)
        assert len(session.decomposition.units) >= 3
