"""A session with a short history, for the screens of the history and the settings."""

import time
from dataclasses import replace

import numpy as np

from muapt.engine.model import Band, Channel, Firings, Recording, Settings, Template, Unit
from muapt.engine.readers import read_recording
from muapt.engine.session import Place, Session
from muapt.engine.simulation import write_wfdb
from muapt.engine.storage import facts


def edited_session(tmp_path, monkeypatch):
    """One unit, an automatic run and two edits, all made by `ada` at one moment."""
    times = np.arange(-20, 21)
    wave = -times / 4 * np.exp(-((times / 4) ** 2))
    signal = np.random.default_rng(0).normal(0, 0.01, 20_000)
    train = np.arange(1, 20) / 10
    for time_s in train:
        signal[round(time_s * 10_000) + times] += wave
    channel = Channel.from_array("emg", "emg", "mV", 10_000, signal)
    write_wfdb(Recording("plain", (channel,)), tmp_path / "plain.hea")
    with monkeypatch.context() as patch:
        patch.setenv("TZ", "UTC")
        patch.setenv("LOGNAME", "ada")
        patch.setattr(facts, "now", lambda: "2024-03-01T09:30:00+00:00")
        time.tzset()
        made = Session.create(tmp_path / "plain.muapt", read_recording(tmp_path / "plain.hea"))
        found = replace(
            made.decomposition.with_unit(Unit(1, (Template(0.0, wave[None]),))),
            settings=Settings(Band(100.0)),
            method="auto",
        )
        for skipped, label in enumerate(("decompose (auto)", "skip", "skip")):
            after = replace(found, firings=Firings.of(train[skipped:], 1))
            made.commit(label, made.decomposition, after, place_after=Place(time_s=0.5))
        yield made
        made.close()
    time.tzset()


def typed(text):
    return [*("space" if char == " " else char for char in text), "enter"]
