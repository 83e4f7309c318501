"""The work for a key in each full-screen display, on 650 s with 30 units and 150,000 firings."""

import argparse
import asyncio
import tempfile
import time
from pathlib import Path

import numpy as np
from textual import events

from muapt.engine.model import Channel, Decomposition, Firings, Recording, Template, Unit
from muapt.engine.readers import read_recording
from muapt.engine.session import Session
from muapt.engine.simulation import write_wfdb
from muapt.tui.app import MuaptApp

from ..support.output import table

DURATION_S, RATE_HZ, CHANNELS, UNITS, FIRINGS, TEMPLATES = 650, 10_000, 3, 30, 5000, 186
SIZE = 160, 48
PRESSES = 10
# The keys that open a display, that move its cursor, and that make it draw everything anew.
TASKS = {
    "templates": ("t", "right", "down"),
    "raster": ("w", "right", "pagedown"),
    "raster, others subtracted": ("s", "right", "pagedown"),
    "bars": ("b", "right", "+ -"),
    "IPI dots": ("I", "right", "+ -"),
    "rates": ("f", "right", "+ -"),
    "histograms": ("h", "tab", "+ -"),
    "compressed": ("z", "right", "pagedown"),
    "overview": ("O", "right", "+ -"),
    "two decompositions": ("V enter", "tab", "a"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has no option."""


def run(arguments: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as folder, _long_session(Path(folder)) as session:
        rows = asyncio.run(_measure(MuaptApp(session)))
    table("CPU time for a key, in ms", ("Display", "Open", "Move the cursor", "Draw anew"), rows)


def _long_session(folder: Path) -> Session:
    """Return a session with a made-up decomposition, and an edit that deletes 1% of firings."""
    random, lags = np.random.default_rng(1), np.arange(-30, 31)
    signal = random.normal(0, 0.01, (CHANNELS, DURATION_S * RATE_HZ)).astype(np.float32)
    units, firings = {}, Firings()
    for unit in range(1, UNITS + 1):
        phases = random.uniform(0, 6, (CHANNELS, 1))
        wave = np.sin(lags + phases) * np.exp(-((lags / 4) ** 2)) / unit**0.5
        ticks = np.cumsum(random.normal(1290, 150, FIRINGS)).astype(int)
        signal[:, ticks[:, None] + lags] += wave[:, None]
        starts_s = np.linspace(0, DURATION_S, TEMPLATES, endpoint=False).tolist()
        units[unit] = Unit(unit, tuple(Template(from_s, wave) for from_s in starts_s))
        firings = firings.plus(Firings.of(ticks / RATE_HZ, unit))
    channels = [
        Channel.from_array(f"EMG{i}", "emg", "mV", RATE_HZ, x) for i, x in enumerate(signal)
    ]
    force = Channel.from_array("force", "force", "N", RATE_HZ, np.linspace(0, 9, signal.shape[1]))
    write_wfdb(Recording("long", (*channels, force)), folder / "long.hea")
    session = Session.create(folder / "long.muapt", read_recording(folder / "long.hea"))
    kept = firings[np.arange(len(firings)) % 100 > 0]
    for label, each in ("decompose (built)", firings), ("delete", kept):
        after = Decomposition(units=units, firings=each, method="built")
        session.commit(label, session.decomposition, after)
    return session


async def _measure(app: MuaptApp) -> list[tuple[str, ...]]:
    async def at_rest() -> None:
        """Wait until nothing computes any more, background work included."""
        while True:
            began_s = time.process_time()
            await asyncio.sleep(0.1)
            if app.settled and time.process_time() - began_s < 0.003:
                return

    async def cpu_ms(*keys: str) -> float:
        began_s = time.process_time()
        for key in keys:
            app.post_message(events.Key(key, key if len(key) == 1 else None))
        await at_rest()
        return 1000 * (time.process_time() - began_s)

    async def median_ms(keys: str) -> float:
        return float(np.median([await cpu_ms(key) for key in (keys.split() * PRESSES)[:PRESSES]]))

    rows = []
    async with app.run_test(size=SIZE):
        await at_rest()
        for name, (opening, moving, redrawing) in TASKS.items():
            found = (
                await cpu_ms(*opening.split()),
                await median_ms(moving),
                await median_ms(redrawing),
            )
            rows.append((name, *(f"{each:,.0f}" for each in found)))
    return rows
