"""Sessions whose content is known by construction."""

from dataclasses import replace

import numpy as np
import pytest

from muapt.engine.model import Channel, Firings, Recording, Template, Unit
from muapt.engine.session import Session

RATE_HZ = 23_437.5


@pytest.fixture
def session_of(tmp_path_factory):
    """`session_of(recording, **fields)` has a decomposition with these fields."""
    opened = []

    def make(recording, **fields):
        session = Session.create(tmp_path_factory.mktemp("made") / "made.muapt", recording)
        opened.append(session)
        session.commit("made", session.decomposition, replace(session.decomposition, **fields))
        return session

    yield make
    for session in opened:
        session.close()


@pytest.fixture
def known(session_of):
    """Unit 1 fires each 0.1 s, unit 3 twice, and unit 4 never. Force is 10 N for each second."""
    wave = np.outer([1, -0.5], np.hanning(21))
    trains = {1: np.arange(1, 20) / 10, 3: np.array([0.25, 1.55])}
    emg = np.zeros((2, round(2 * RATE_HZ)))
    for unit, train in trains.items():
        for time_s in train:
            emg[:, round(time_s * RATE_HZ) + np.arange(-10, 11)] += unit * wave
    channels = [Channel.from_array(f"e{n}", "emg", "mV", RATE_HZ, emg[n]) for n in (0, 1)]
    force = Channel.from_array("force", "force", "N", 100, 0.5 + np.arange(195) / 10)
    names = {1: "", 3: '=A1,"<b>&\x01\t$\\x$ é筋', 4: "silent"}
    session = session_of(
        Recording("known", (*channels, replace(force, start_s=0.05))),
        units={u: Unit(u, (Template(0, u * wave),), name) for u, name in names.items()},
        firings=Firings.of(trains[1], 1).plus(Firings.of(trains[3], 3, 0.5)),
    )
    session.book.add_note(0.5, "@needle </note> moved\x1b")
    return session


@pytest.fixture
def bare(session_of):
    """No unit, no force and no note."""
    noise = np.random.default_rng(0).normal(0, 0.01, 5000)
    return session_of(Recording("bare", (Channel.from_array("e", "emg", "mV", 10_000, noise),)))
