"""A small session with known trains, and another decomposition of its record."""

from dataclasses import replace

import numpy as np

from muapt.engine.conditioning.filters import read_filtered
from muapt.engine.model import Channel, Decomposition, Firings, Recording, Template, Unit
from muapt.engine.readers import read_recording
from muapt.engine.session import Session
from muapt.engine.simulation import write_wfdb

RATE_HZ, DURATION_S = 10_000, 3


def train(unit):
    """Unit 1 pauses for one firing, after 1.1 s."""
    count = np.arange(24)
    ticks = 1000 + 317 * (unit - 1) + count * (1000 + 37 * (unit - 1) % 150) + count % 3 * 70
    ticks = ticks[ticks < RATE_HZ * DURATION_S - 100]
    return np.delete(ticks, 11) if unit == 1 else ticks


def build(folder, units=3, channels=2):
    lags = np.arange(-20, 21)
    signal = np.random.default_rng(0).normal(0, 0.005, (channels, RATE_HZ * DURATION_S))
    for unit in range(1, units + 1):
        wave = np.sin(lags / 2 + unit + np.arange(channels)[:, None]) * np.exp(-((lags / 6) ** 2))
        signal[:, train(unit)[:, None] + lags] += wave[:, None] / unit**0.5
    made = [
        Channel.from_array(f"EMG{i + 1}", "emg", "mV", RATE_HZ, x) for i, x in enumerate(signal)
    ]
    force = Channel.from_array("force", "force", "N", RATE_HZ, np.linspace(0, 9, signal.shape[1]))
    write_wfdb(Recording("built", (*made, force)), folder / "built.hea")
    session = Session.create(folder / "built.muapt", read_recording(folder / "built.hea"))
    after = Decomposition(method="by hand")
    for unit in range(1, units + 1):
        at = train(unit)[0]
        wave = read_filtered(session.recording, after.settings.band, at - 20, at + 21)
        after = after.with_unit(Unit(unit, (Template(0, wave), Template(1.5, wave * 1.1))))
        after = replace(after, firings=after.firings.plus(Firings.of(train(unit) / RATE_HZ, unit)))
    session.commit("decompose (by hand)", session.decomposition, after)
    return session


def write_other(folder, session):
    """It calls unit n 10+n and lags 2 ms. It differs in three firings, and has another unit."""
    firings = session.decomposition.firings
    rows = [
        [time_s + 0.002, unit + 10]
        for time_s, unit in zip(firings.time_s, firings.unit, strict=True)
    ]
    rows[6][1] = 12
    rows = [*rows[:3], *rows[4:], [1.216, 11], *([1.55 + i / 9, 20] for i in range(8))]
    (folder / "other.csv").write_text("time_s,unit\n" + "".join(f"{t},{u}\n" for t, u in rows))
    return firings[3:4], firings[6:7]
