"""Are these two one unit? The evidence of shape and of timing, added up in nats."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..matching.waveforms.distance import shape_distance
from ..matching.waveforms.interpolation import delayed
from ..model import Samples, Times
from .timing import Train, timing_nats

MAX_LAG_S = 0.0025  # between the points of one potential that two templates mark
PARTS_LAG_S = 0.008  # or between two parts of a long one, of which each template may mark another
EVEN_DISTANCE = 0.08  # at which pieces of one unit are as common as look-alike units
LEAST_DISTANCE = 0.01  # a smaller one says no more
NATS_PER_LOG_DISTANCE = 2.2
FAR_DISTANCE, NATS_PER_FAR_DISTANCE = 0.6, 10.0  # beyond it, the shapes have little in common
LEAST_SPREADS = (0.03, 0.015)  # of its norm, by which a potential varies; a rare one has no rate
ONE_CLOUD_SD = 3.5  # cutting a single cloud of shapes in two leaves the halves up to this far apart
TWO_CLOUDS_SD = 5.5  # and from this far apart, they are surely two
ONE_CLOUD_NATS = 1.0
TWO_CLOUDS_NATS = -2.5  # no lower, since a fibre that blocks gives one unit two clouds
TURNS = 4  # that two trains take, from which both shapes surely exist side by side
HOPELESS_NATS = -7.0  # of timing, which no likeness of shape can outweigh
SLOW_HZ = 700.0  # below this lies a potential's slow part
MEETINGS = 3  # places at which the shapes are compared


@dataclass(frozen=True, eq=False)
class Profile:
    """What is known of a train and of its shape. Waves are by (channel, sample), of one length."""

    times_s: Times
    wave_at: Callable[[float], Samples]  # the template at a time in seconds
    rate_hz: float
    modes: Samples  # the ways in which it varies, each as large as its standard deviation
    noise: float  # the variance of a potential along any other direction
    error: float  # the energy of the noise that is left in the template

    @cached_property
    def train(self) -> Train:
        return Train(self.times_s)

    @property
    def reach(self) -> int:
        """The greatest lag at which its shape is compared with another, in samples."""
        return min(max(round(PARTS_LAG_S * self.rate_hz), 12), int(self.modes.shape[2]) // 2)


@dataclass(frozen=True)
class Likeness:
    """How two shapes compare where their trains meet."""

    distance: float  # as in `shape_distances`, less what the templates' noise explains
    separation: float  # of the two, in standard deviations of one potential
    turns: int  # how often the one train follows the other
    lag_s: float = 0.0  # to add to the second train, so that it marks the same point as the first
    slow_distance: float = 2.0  # of the potentials' slow parts, which jitter and drift change less

    @property
    def nats(self) -> float:
        """The evidence of one unit. Two clouds that exist side by side speak for two units."""
        near = distance_nats(math.sqrt(self.distance * min(self.slow_distance, self.distance)))
        ends = near + ONE_CLOUD_NATS, min(near, 0) + TWO_CLOUDS_NATS
        clouds = float(np.interp(self.separation, (ONE_CLOUD_SD, TWO_CLOUDS_SD), ends))
        return float(np.interp(self.turns, (1, TURNS), (near, clouds)))


@dataclass(frozen=True)
class Verdict:
    """The evidence on two trains. The shapes are compared only when asked for, as that is slow."""

    compare: Callable[[], Likeness]
    timing_nats: float

    @cached_property
    def likeness(self) -> Likeness:
        return self.compare()

    @property
    def nats(self) -> float:
        """The log odds that the two are one unit."""
        if self.excluded:
            return self.timing_nats
        return self.likeness.nats + self.timing_nats

    @property
    def excluded(self) -> bool:
        """Whether the timing alone rules out one unit."""
        return self.timing_nats < HOPELESS_NATS


def same_unit(one: Profile, other: Profile) -> Verdict:
    return Verdict(lambda: likeness(one, other), timing_nats(one.train, other.train))


def distance_nats(distance: float) -> float:
    """Return the evidence of one unit that the distance of two templates gives alone."""
    near = NATS_PER_LOG_DISTANCE * np.log(EVEN_DISTANCE / (max(distance, 0) + LEAST_DISTANCE))
    return float(near - NATS_PER_FAR_DISTANCE * max(distance - FAR_DISTANCE, 0))


def likeness(one: Profile, other: Profile) -> Likeness:
    """Compare the shapes at a few places where one train follows the other; return the median."""
    ones_s, others_s = turns_s(one.times_s, other.times_s)
    turns = ones_s.size
    if not turns:
        ones_s = others_s = np.append(np.concatenate([one.times_s, other.times_s]), 0.0)[:1]
    count = min(ones_s.size, MEETINGS)
    found: dict[bytes, tuple[float, float]] = {}  # most shapes are the same at each place
    compared = []
    for index in ((np.arange(count) + 0.5) * ones_s.size / count).astype(int).tolist():
        mine, theirs = one.wave_at(ones_s[index]), other.wave_at(others_s[index])
        if (key := mine.tobytes() + theirs.tobytes()) not in found:
            found[key] = shape_distance(mine, theirs, one.reach)
        compared.append((*found[key], index, mine, theirs))
    distance, lag, _, mine, theirs = sorted(compared)[(count - 1) // 2]
    energy = float(np.square(mine).sum() + np.square(theirs).sum()) / 2 + 1e-20
    errors = (one.error + other.error) / energy
    distance = max(distance - errors, 0)
    slow = shape_distance(
        _slow_part(mine, one.rate_hz), _slow_part(theirs, one.rate_hz), one.reach
    )[0]
    step = delayed(theirs, -lag)[0] - mine
    step /= np.linalg.norm(step) + 1e-20
    variance = (_variance_along(one, step) + _variance_along(other, delayed(step, lag)[0])) / 2
    return Likeness(
        distance,
        separation(distance, energy, variance, one.train.is_rare and other.train.is_rare),
        turns,
        lag / one.rate_hz,
        max(slow - errors, 0),
    )


def separation(distance: float, energy: float, variance: float, rare: bool) -> float:
    """Return how many standard deviations apart two shapes lie, given their mean energy."""
    variance += LEAST_SPREADS[rare] ** 2 * energy + 1e-20
    return float(np.sqrt(distance * energy / variance))


def turns_s(one_s: Times, other_s: Times) -> tuple[Times, Times]:
    """Return the two trains' neighbouring firings, wherever the one follows the other."""
    both_s = np.concatenate([one_s, other_s])
    order = np.argsort(both_s, kind="stable")
    at = np.flatnonzero(np.diff(order < one_s.size))
    pairs = np.sort([order[at], order[at + 1]], axis=0)
    return both_s[pairs[0]], both_s[pairs[1]]


def _slow_part(wave: Samples, rate_hz: float) -> Samples:
    """Return a sharpened wave through a low-pass filter that undoes most of the sharpening."""
    size = 2 * wave.shape[1]
    gain = 1 / (1 + (np.fft.rfftfreq(size, 1 / rate_hz) / SLOW_HZ) ** 2)
    return np.asarray(
        np.fft.irfft(np.fft.rfft(wave, size) * gain, size)[:, : size // 2], np.float32
    )


def _variance_along(profile: Profile, direction: Samples) -> float:
    return profile.noise + float(np.square(np.tensordot(profile.modes, direction, 2)).sum())
