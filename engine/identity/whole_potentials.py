"""Two trains compared by their whole potentials, as recorded and with their slow parts.

The sharp part of a potential comes from a few fibres, and may change beyond recognition with the
force or the rate. The slow part comes from many, and stays. How near two different units come in
it is read from the record itself: from the pairs whose timing rules out one unit.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..conditioning.filters import read_filtered
from ..conditioning.noise import robust_sd
from ..matching.waveforms.averages import joint_averages
from ..matching.waveforms.distance import shape_distances
from ..model import Band, Floats, Recording, Samples, Times
from .same_unit import LEAST_DISTANCE, NATS_PER_LOG_DISTANCE, turns_s

BAND = Band(120.0, 1000.0)
RATE_HZ = 5000.0  # the least that is kept
HALF_S, MAX_LAG_S = 0.01, 0.005
STRETCH_S = 10.0  # over which the trains are averaged together
LEAST_FIRINGS = 6
EVEN_DISTANCE = 0.18  # at which pieces of one unit are as common as two units, at most
EVEN_SHARE = 0.75  # it is also at most this × the distance of the nearest unit that is another
NOISE_SHARE = 0.5  # of the distance that the means' noise explains, which a pair may hide


class _Means(NamedTuple):
    """The potentials of the trains that fire in one stretch."""

    ids: list[int]
    waves: Samples
    errors: Floats  # the energy of the noise in each


class WholePotentials:
    """Each stretch of the record is averaged when it is first needed."""

    def __init__(self, recording: Recording, trains: Mapping[int, Times]) -> None:
        self._recording, self._trains = recording, trains
        count = max(round(recording.duration_s / STRETCH_S), 1)
        self._edges_s = np.linspace(0, recording.duration_s, count + 1)
        self._step = max(int(recording.rate_hz // RATE_HZ), 1)
        self._rate_hz = recording.rate_hz / self._step
        self._known: dict[int, _Means] = {}
        self._scale: Samples | None = None

    def nats(self, one: int, other: int, rivals: set[int]) -> tuple[float, float] | None:
        """Return the evidence of one unit, and what to add to the other's firings.

        `rivals` are surely other units. With too few firings there is no answer.
        """
        meetings_s = turns_s(self._trains[one], self._trains[other])[0]
        mine, theirs = (self._near(id_, float(np.median(meetings_s))) for id_ in (one, other))
        if mine is None or theirs is None:
            return None
        ahead, lags, noise = self._compared(mine, one, theirs)
        back = self._compared(theirs, other, mine)[0]
        others = [*ahead[np.isin(theirs.ids, [*rivals])], *back[np.isin(mine.ids, [*rivals])]]
        even = min(EVEN_DISTANCE, EVEN_SHARE * min(others, default=np.inf) + LEAST_DISTANCE)
        at = theirs.ids.index(other)
        distance = max(ahead[at], NOISE_SHARE * noise[at]) + LEAST_DISTANCE
        return NATS_PER_LOG_DISTANCE * float(np.log(even / distance)), lags[at] / self._rate_hz

    def _compared(self, own: _Means, id_: int, others: _Means) -> tuple[Floats, Floats, Floats]:
        """Return one unit's distances from others, their lags, and what was put down to noise."""
        at, reach = own.ids.index(id_), max(round(MAX_LAG_S * self._rate_hz), 2)
        distances, lags = shape_distances(own.waves[[at]], others.waves, reach)
        energies = np.square(own.waves[at]).sum() + np.square(others.waves).sum(axis=(1, 2))
        noise = 2 * (own.errors[at] + others.errors) / (energies + 1e-20)
        return np.maximum(distances[0] - noise, 0), lags[0], noise

    def _near(self, id_: int, time_s: float) -> _Means | None:
        """Return the means of the stretch nearest a time in which a unit fires enough."""
        counts = np.diff(np.searchsorted(self._trains[id_], self._edges_s))
        away_s = np.abs((self._edges_s[1:] + self._edges_s[:-1]) / 2 - time_s)
        index = int(np.where(counts >= LEAST_FIRINGS, away_s, np.inf).argmin())
        if counts[index] < LEAST_FIRINGS:
            return None
        if index not in self._known:
            self._known[index] = self._averaged(*self._edges_s[index : index + 2])
        return self._known[index]

    def _averaged(self, start_s: float, stop_s: float) -> _Means:
        half = max(round(HALF_S * self._rate_hz), 8)
        start = round(start_s * self._rate_hz) - 2 * half
        stop = round(stop_s * self._rate_hz) + 2 * half
        signal = read_filtered(self._recording, BAND, start * self._step, stop * self._step)
        signal = signal[:, :: self._step]
        if self._scale is None:
            self._scale = np.asarray(robust_sd(signal)[:, None] + 1e-9, np.float32)
        centres = {
            id_: inside_s * self._rate_hz - start
            for id_, train_s in self._trains.items()
            if (inside_s := train_s[slice(*np.searchsorted(train_s, (start_s, stop_s)))]).size
            >= LEAST_FIRINGS
        }
        return _Means([*centres], *joint_averages(signal / self._scale, [*centres.values()], half))
