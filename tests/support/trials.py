"""Trials of one simulated site, as sessions whose true units have been given other numbers."""

from dataclasses import replace
from functools import cache

from muapt.engine.matching.waveforms.templates import average_templates, with_trains
from muapt.engine.model import Channel, Decomposition, Recording
from muapt.engine.session import open_session
from muapt.engine.simulation import Scenario, simulate, write_wfdb

SITE = Scenario(duration_s=6, rate_hz=10_000, channels=1, units=5, background_units=3)
made = cache(simulate)


def trial(index, order, gain=1.0, **changes):
    """Return two of the site's seconds, with the true units `order` numbered from 1."""
    site = made(replace(SITE, **changes))
    rate_hz, start_s = site.recording.rate_hz, 2 * index
    values = gain * site.recording.read_emg(
        round(start_s * rate_hz), round((start_s + 2) * rate_hz)
    )
    channels = (
        Channel.from_array(f"EMG{n}", "emg", "mV", rate_hz, v) for n, v in enumerate(values)
    )
    recording = Recording(f"trial{index}", tuple(channels))
    found = with_trains(Decomposition(), recording, [(site.trains[u] - start_s, 1) for u in order])
    return recording, average_templates(recording, found)


def trial_session(folder, name, *arguments, **changes):
    recording, found = trial(*arguments, **changes)
    write_wfdb(recording, folder / f"{name}.hea")
    session = open_session(folder / f"{name}.hea", session_path=folder / f"{name}.muapt")
    session.commit("made", session.decomposition, found)
    return session
