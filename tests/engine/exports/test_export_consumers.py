"""The programs that the exports are for load them. `make test-consumers` installs those."""

import numpy as np
import pytest
from ramp_trains import RAMP_RATE_HZ, ramp_trains

from muapt.engine import export, open_session
from muapt.engine.exports.reports.recruitment import recruitment_result
from muapt.engine.exports.reports.studied import Studied
from muapt.engine.matching.waveforms.templates import with_trains
from muapt.engine.model import Channel, Recording
from muapt.engine.simulation import write_wfdb

pytestmark = pytest.mark.filterwarnings("ignore")  # theirs


def test_spikeinterface_loads_the_npz(known, bare, tmp_path):
    core = pytest.importorskip("spikeinterface.core")
    export(known, tmp_path / "a.npz")
    sorting = core.read_npz_sorting(tmp_path / "a.npz")
    assert sorting.get_sampling_frequency() == 23_437.5
    assert sorting.count_num_spikes_per_unit() == {1: 19, 3: 2, 4: 0}
    assert sorting.get_unit_spike_train(3).tolist() == [5859, 36328]
    export(bare, tmp_path / "b.npz")
    assert core.read_npz_sorting(tmp_path / "b.npz").get_num_units() == 0


def test_openhdemg_loads_analyses_sorts_and_deletes(known, bare, tmp_path):
    emg = pytest.importorskip("openhdemg.library")
    export(known, tmp_path / "a.json")
    file = emg.emg_from_json(tmp_path / "a.json")
    assert (file["FSAMP"], file["RAW_SIGNAL"].shape) == (23_437.5, (46_875, 2))
    assert file["EXTRAS"]["text"][2] == "silent"
    assert emg.compute_idr(file)[0]["idr"].mean() == pytest.approx(10, rel=1e-3)
    fewer = emg.delete_mus(emg.sort_mus(file), 0)
    np.testing.assert_array_equal(fewer["MUPULSES"][0], [5859, 36328])
    emg.save_json_emgfile(fewer, tmp_path / "again.json")
    assert emg.emg_from_json(tmp_path / "again.json")["NUMBER_OF_MUS"] == 2
    export(bare, tmp_path / "b.json")
    assert emg.emg_from_json(tmp_path / "b.json")["NUMBER_OF_MUS"] == 0


def test_openhdemg_finds_our_delta_f_in_the_same_firings(tmp_path):
    emg = pytest.importorskip("openhdemg.library")
    flat = Channel.from_array("EMG", "emg", "mV", RAMP_RATE_HZ, np.zeros(23 * RAMP_RATE_HZ))
    write_wfdb(Recording("ramp", (flat,)), tmp_path / "ramp.hea")
    with open_session(tmp_path / "ramp.hea") as session:
        trains = [(train_s, 1.0) for train_s in ramp_trains().values()]
        found = with_trains(session.decomposition, session.recording, trains)
        session.commit("made", session.decomposition, found)
        export(session, tmp_path / "a.json")
    file = emg.emg_from_json(tmp_path / "a.json")
    theirs = emg.compute_deltaf(file, emg.compute_svr(file)["gensvr"])["dF"].tolist()
    rows = recruitment_result(Studied.of_session("ramp", found, 23), None).rows
    ours = [np.nan if row["delta_f_hz"] is None else row["delta_f_hz"] for row in rows]
    assert ours == pytest.approx(theirs, abs=0.005, nan_ok=True)
