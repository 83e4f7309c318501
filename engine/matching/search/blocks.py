"""The search for every firing of known shapes in a stretch of signal, block by block."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from ...model import Floats, Indices, Samples, Times
from ...model.cores import cores
from ...trains.intervals import LONGEST_INTERVAL, Rhythm
from ..waveforms.interpolation import REACH
from .kernels.beam import MAX_MEMBERS, new_beam
from .kernels.choice import new_choice
from .kernels.compiled import is_ready
from .kernels.correlation import MARGIN, STEPS
from .kernels.likelihood import new_fit
from .kernels.sweep import BINS_PER_PERIOD, COLUMNS, GRID, FiringTable, Trains, add_firings, sweep
from .shape import Shape, build_bank

BLOCK_S = 1.3  # a shape changes little within this
WINDOW_S = (0.003, 0.008)  # the shortest and the longest
OVERLAP_S = 0.001  # of a window with the next
PIECE_S = 0.001  # over which the noise has one variance
TAILS = 12.0  # the degrees of freedom of that variance: fewer forgive more
REFRACTORY_S = 0.004  # no unit fires twice within this
TIME_TOLERANCE_S = 0.0005  # two hypotheses that place a unit this near agree on its firing
NOISE_STEP_S = 0.25  # the background follows the force, and so changes no faster
CONTEXT_S = 1.2  # on each side of a block: firings further away say nothing of its timing
WORKERS = cores()


@dataclass(frozen=True, eq=False)
class Segment:
    """Whitened signal from sample `origin` on. All times are samples of the whole record."""

    signal: Samples
    origin: int
    rate_hz: float
    share: float  # of the samples that are independent: a noise level of 1 has this variance
    banned: Indices = field(default_factory=lambda: np.zeros((0, 3), np.int64))  # by id; see Trains
    slowness: float = 1.0  # how many times longer the potentials' phases last than a needle's
    unknown: Samples | None = None  # by sample: the noise's variance is 1 + this times the usual

    def samples(self, seconds: float) -> int:
        return max(round(seconds * self.rate_hz), 1)

    def slowed(self, seconds: float) -> int:
        """Return the samples that stand here for so many seconds of a needle's potential."""
        return self.samples(seconds * self.slowness)

    @property
    def piece(self) -> int:
        return max(self.slowed(PIECE_S), 6)


@dataclass(frozen=True, eq=False)
class SoughtUnit:
    """A unit to search for: its shape, its timing, and its firings so far."""

    id: int
    shape: Shape
    rows: FiringTable  # its firings so far
    rhythm: Rhythm
    trust: float  # in the rhythm, from 0 to 1
    penalty: float  # nats for each firing
    owner: int  # shapes with one number here are of one unit, and share its rhythm


@dataclass(frozen=True)
class Effort:
    """How hard one pass searches. A beam is the number of hypotheses that it keeps."""

    beam: int
    settled_nats: float = np.inf  # a window that fits, with every margin above this, is left alone
    wide_beam: int = 1  # for the windows that the first beam leaves tangled


def smoothed(values: Samples, width: int) -> Samples:
    """Return the centred running mean along the last axis, over an odd number of samples."""
    half = width // 2
    total = np.zeros((*values.shape[:-1], values.shape[-1] + 2 * half + 1))
    total[..., half + 1 : half + 1 + values.shape[-1]] = values
    np.cumsum(total, axis=-1, out=total)
    difference = total[..., 2 * half + 1 :] - total[..., : -2 * half - 1]
    return np.asarray(difference / (2 * half + 1), np.float32)


def noise_levels(segment: Segment, residual: Samples, times: Times) -> Samples:
    """Return the background's level at some times, from the median power of the residual."""
    piece = segment.piece
    count = residual.shape[1] // piece
    power = np.square(residual[:, : count * piece]).mean(axis=0).reshape(count, piece).mean(axis=1)
    group = min(segment.samples(NOISE_STEP_S) // piece, count)
    groups = power[: count // group * group].reshape(-1, group)
    levels = np.partition(groups, group // 2, axis=1)[:, group // 2] / segment.share
    levels = np.maximum(levels, 0.02)  # a gap has no noise, and its edges are no potentials
    knots = segment.origin + (np.arange(levels.size) + 0.5) * group * piece
    return np.asarray(np.interp(times, knots, levels), np.float32)


def _quiet_cuts(loudness: Samples, start: int, stop: int, least: int, most: int) -> list[int]:
    """Return cuts from start to stop, each at the quietest place within reach of the last."""
    cuts = [start]
    while stop - cuts[-1] > most:
        first = cuts[-1] + least
        cuts.append(first + int(loudness[first : cuts[-1] + most].argmin()))
    return [*cuts, stop]


def search(
    segment: Segment,
    residual: Samples,
    units: Sequence[SoughtUnit],
    start: int,
    stop: int,
    effort: Effort,
) -> list[FiringTable]:
    """Choose anew the firings from start to stop, and return each unit's rows.

    `residual` gives the noise levels, and is brought up to date. Blocks run side by side, and
    none sees another's changes, so the result does not depend on the number of cores.
    """
    origin = segment.origin
    loudness = smoothed(np.square(segment.signal).sum(axis=0), 2 * segment.piece)
    length = (stop - start) // (2 * max(round((stop - start) / segment.samples(2 * BLOCK_S)), 1))
    slack = min(segment.samples(0.03), length // 4)
    edges = [start]
    for near in range(start + length, stop - length // 2, length):
        first = near - slack - origin
        edges.append(origin + first + int(loudness[first : first + 2 * slack + 1].argmin()))
    edges.append(stop)
    least, most = (segment.slowed(seconds) for seconds in WINDOW_S)
    most, blocks = max(most, least + 1), []
    for first, last in pairwise(edges):
        cuts = np.array(_quiet_cuts(loudness, first - origin, last - origin, least, most)) + origin
        ends = np.minimum(cuts[1:] + segment.slowed(OVERLAP_S), last)
        blocks.append(np.column_stack([cuts[:-1], ends]))
    middles = np.concatenate(blocks).mean(axis=1)
    levels = np.split(noise_levels(segment, residual, middles), np.cumsum([*map(len, blocks)])[:-1])
    periods = np.arange(LONGEST_INTERVAL * BINS_PER_PERIOD + 1) / BINS_PER_PERIOD
    tables = np.stack([unit.trust * unit.rhythm.log_density(periods) for unit in units])

    def run(windows: Indices, level: Samples) -> list[FiringTable]:
        return _search_block(segment, residual, units, tables, windows, level, effort)

    with ThreadPoolExecutor(WORKERS) as pool:
        found = list(pool.map(run, blocks, levels))
    result = []
    for index, unit in enumerate(units):
        before, after = np.searchsorted(unit.rows[:, GRID], (start * STEPS, stop * STEPS))
        rows = np.concatenate([unit.rows[:before], *(f[index] for f in found), unit.rows[after:]])
        twice = np.diff(rows[:, GRID], prepend=-np.inf) < 2 * STEPS * segment.samples(
            TIME_TOLERANCE_S
        )
        result.append(rows[~twice])  # two blocks may both claim a potential at their edge
    return result


def _bans(segment: Segment, units: Sequence[SoughtUnit], origin: int) -> Indices:
    index = {-1: -1} | {unit.id: index for index, unit in enumerate(units)}
    bans = segment.banned[np.isin(segment.banned[:, 2], list(index))] - origin * STEPS
    bans[:, 2] = [index[id_ + origin * STEPS] for id_ in bans[:, 2].tolist()]
    return bans


def is_compiled() -> bool:
    """Tell whether the kernels are ready, in memory or in numba's cache on disk."""
    return is_ready(sweep)


def _search_block(
    segment: Segment,
    residual: Samples,
    units: Sequence[SoughtUnit],
    tables: Floats,
    windows: Indices,
    levels: Samples,
    effort: Effort,
) -> list[FiringTable]:
    start, stop = int(windows[0, 0]), int(windows[-1, 1])
    longest = int(np.diff(windows).max()) + 1
    refractory = segment.samples(REFRACTORY_S)
    shapes = [unit.shape for unit in units]
    owners = [unit.owner for unit in units]
    bank = build_bank(shapes, owners, (start + stop) / 2, max(longest, refractory), refractory)
    channels, length = bank.waves.shape[1:]
    margin = 2 * length + REACH + MARGIN
    origin = start - margin
    places = np.arange(origin, stop + margin) - segment.origin
    signal = segment.signal.take(places, axis=1, mode="clip")
    unknown = np.zeros(places.size, np.float32)
    if segment.unknown is not None:
        unknown = segment.unknown.take(places, mode="clip")

    context = segment.samples(CONTEXT_S)
    bounds = ((start - context) * STEPS, (stop + context) * STEPS)
    near = [unit.rows[slice(*np.searchsorted(unit.rows[:, GRID], bounds))] for unit in units]
    counts = np.array([len(rows) for rows in near], np.int64)
    room = int(counts.max()) + (stop - start) // segment.samples(0.01) + 2 * MAX_MEMBERS
    rows = np.zeros((len(units), room, COLUMNS))
    for index, own in enumerate(near):
        rows[index, : len(own)] = own
    rows[:, :, GRID] -= origin * STEPS
    used = np.arange(room) < counts[:, None]
    add_firings(signal, bank, np.nonzero(used)[0].copy(), rows[used], -1.0)

    ends_s = np.array([start, stop]) / segment.rate_hz
    shares = (counts + 0.5) / ((bank.owner[:, None] == bank.owner) @ (counts + 0.5))
    trains = Trains(
        rows,
        counts,
        np.stack([unit.rhythm.period_s(ends_s) for unit in units]) * segment.rate_hz * STEPS,
        tables,
        np.array([unit.penalty for unit in units]) - np.log(shares),
        _bans(segment, units, origin),
    )
    freedom = segment.piece * channels * segment.share
    sweep(
        signal,
        unknown,
        bank,
        trains,
        windows - origin,
        levels,
        new_fit(channels, longest + length + MARGIN, segment.piece, freedom, TAILS),
        new_choice(len(units), longest),
        new_beam(effort.beam),
        new_beam(effort.wide_beam),
        refractory * STEPS,
        segment.samples(TIME_TOLERANCE_S) * STEPS,
        float(effort.settled_nats),
    )
    residual[:, start - segment.origin : stop - segment.origin] = signal[:, margin:-margin]
    rows[:, :, GRID] += origin * STEPS
    bounds = (start * STEPS, stop * STEPS)
    kept = (rows[index, :count] for index, count in enumerate(counts))
    return [own[slice(*np.searchsorted(own[:, GRID], bounds))] for own in kept]
