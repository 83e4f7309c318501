"""A session whose unit 1 fires 25 ms after each of twelve stimuli, and whose unit 2 does not."""

from dataclasses import replace

import numpy as np

from muapt.engine.matching.waveforms.templates import with_trains
from muapt.engine.model import Channel, FindingKind, Findings, Recording
from muapt.engine.session import open_session
from muapt.engine.simulation import write_wfdb

RATE_HZ = 2000
STIMULI_S = np.array([0.5, 1.1, 1.8, 2.35, 3.0, 3.7, 4.2, 4.95, 5.5, 6.1, 6.85, 7.4])


def stimulated_session(folder):
    random, trigger = np.random.default_rng(0), np.zeros(8 * RATE_HZ)
    trigger[np.rint(STIMULI_S * RATE_HZ).astype(int)] = 5
    emg = Channel.from_array("EMG", "emg", "mV", RATE_HZ, random.normal(0, 0.01, trigger.size))
    pulses = Channel.from_array("trigger", "other", "V", RATE_HZ, trigger)
    write_wfdb(Recording("leg", (emg, pulses)), folder / "leg.hea")
    (folder / "stimuli.csv").write_text("time_s\n" + "\n".join(map(str, STIMULI_S)))
    session = open_session(folder / "leg.hea", session_path=folder / "leg.muapt")
    trains = [(STIMULI_S + 0.0255, 0.5), (random.normal(0.1, 0.01, 75).cumsum(), 1.0)]
    after = with_trains(session.decomposition, session.recording, trains)
    findings = Findings.of(STIMULI_S, STIMULI_S + 0.01, FindingKind.STIMULUS)
    session.commit("made", session.decomposition, replace(after, findings=findings))
    return session
