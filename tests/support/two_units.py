"""A noiseless record of two units that overlap once."""

import numpy as np

from muapt.engine.model import (
    Band,
    Channel,
    Decomposition,
    Firings,
    Recording,
    Settings,
    Template,
    Unit,
)

RATE_HZ, UNFILTERED = 10_000, Band(None)
LAGS = np.arange(-30, 31)


def shape(unit, lags):
    return lags / 4 * np.exp(-((lags / 4) ** 2)) if unit == 1 else np.exp(-((lags / 5) ** 2))


def recording_of(values):
    return Recording("r", (Channel.from_array("a", "emg", "mV", RATE_HZ, values),))


def overlapping_pair():
    """Unit 2 falls on the second potential of unit 1."""
    firings = Firings.of([0.10003, 0.20007, 0.2008, 4.5], [1, 1, 2, 2])
    rows = zip(firings.time_s, firings.unit, strict=True)
    signal = sum(shape(unit, np.arange(50_000) - time_s * RATE_HZ) for time_s, unit in rows)
    units = {unit: Unit(unit, (Template(0, shape(unit, LAGS)[None]),)) for unit in (1, 2)}
    return recording_of(signal), Decomposition(Settings(UNFILTERED), units, firings)
