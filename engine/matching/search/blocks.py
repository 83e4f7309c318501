"""The search for every firing of known shapes in a stretch of signal, block by block."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...model import Floats, Indices, Samples
from ...model.cores import side_by_side
from ...trains.intervals import LONGEST_INTERVAL, Rhythm
from ..waveforms.interpolation import REACH
from .banks import BankMaker
from .kernels.beam import MAX_MEMBERS, new_beam
from .kernels.choice import new_choice
from .kernels.compiled import is_ready
from .kernels.correlation import MARGIN, STEPS
from .kernels.likelihood import new_fit
from .kernels.loops import padded
from .kernels.sweep import Rules, new_freed, sweep
from .kernels.trains import (
    BINS_PER_PERIOD,
    COLUMNS,
    GRID,
    FiringTable,
    Residual,
    Trains,
    subtract_homes,
)
from .segment import Segment, noise_levels, smoothed
from .shape import Shape
from .zones import find_zones

BLOCK_S = 1.3  # a shape changes little within this
WINDOW_S = (0.003, 0.008)  # the shortest and the longest
OVERLAP_S = 0.001  # of a window with the next
TAILS = 12.0  # the degrees of freedom of the variance of a piece of noise: fewer forgive more
FAINT_SD = 12.0  # the norm of a potential, in deviations of the noise; see `Rules.faint`
REFRACTORY_S = 0.004  # no unit fires twice within this
TIME_TOLERANCE_S = 0.0005  # two hypotheses that place a unit this near agree on its firing
CONTEXT_S = 1.2  # on each side of a block: firings further away say nothing of its timing
EDGE_SLACK_S = 0.03  # by which the edge between two blocks may move, to a quiet place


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
    shapes, owners = [unit.shape for unit in units], [unit.owner for unit in units]
    makers = [BankMaker(zone, shapes, owners) for zone in find_zones(shapes)]
    periods = np.arange(LONGEST_INTERVAL * BINS_PER_PERIOD + 1) / BINS_PER_PERIOD
    tables = np.stack([unit.trust * unit.rhythm.log_density(periods) for unit in units])
    margin = 2 * shapes[0].waves.shape[2] + REACH + MARGIN
    times = np.arange(start - margin, stop + margin, dtype=float)
    levels = noise_levels(segment, residual, times)

    def search_block(bounds: tuple[int, int]) -> list[FiringTable]:
        first, last = bounds
        origin = first - margin
        block = _block(segment, levels[first - start : last - start + 2 * margin], origin, makers)
        trains = _trains(segment, units, tables, first, last, origin)
        waves = np.stack([shape.at((first + last) / 2) for shape in shapes])
        _sweep_zones(segment, block, trains, makers, waves, margin, effort)
        inside = block.values[:, margin:-margin]
        residual[:, first - segment.origin : last - segment.origin] = inside
        trains.rows[:, :, GRID] += origin * STEPS
        kept = (rows[:count] for rows, count in zip(trains.rows, trains.counts, strict=True))
        return [_between(rows, first, last) for rows in kept]

    found = side_by_side(search_block, pairwise(_block_edges(segment, start, stop)))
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


def _between(rows: FiringTable, start: int, stop: int) -> FiringTable:
    return rows[slice(*np.searchsorted(rows[:, GRID], (start * STEPS, stop * STEPS)))]


def _loudness(segment: Segment, signal: Samples) -> Samples:
    return smoothed(np.einsum("cs,cs->s", signal, signal), 2 * segment.piece)


def _block_edges(segment: Segment, start: int, stop: int) -> list[int]:
    length = (stop - start) // (2 * max(round((stop - start) / segment.samples(2 * BLOCK_S)), 1))
    slack, rim = min(segment.samples(EDGE_SLACK_S), length // 4), segment.piece
    edges = [start]
    for near in range(start + length, stop - length // 2, length):
        places = np.arange(near - slack - rim, near + slack + rim + 1) - segment.origin
        loudness = _loudness(segment, segment.signal.take(places, axis=1, mode="clip"))
        edges.append(near - slack + int(loudness[rim:-rim].argmin()))
    return [*edges, stop]


def _block(segment: Segment, levels: Samples, origin: int, makers: list[BankMaker]) -> Residual:
    """Return the signal from `origin` on, with nothing subtracted yet."""
    places = np.arange(levels.size) + origin - segment.origin
    signal = segment.signal.take(places, axis=1, mode="clip")
    if segment.unknown is not None:
        levels = levels * (1 + segment.unknown.take(places, mode="clip"))
    scratch = padded(max(maker.stride for maker in makers))
    return Residual(signal, np.tile(levels, (len(signal), 1)), scratch)


def _trains(
    segment: Segment,
    units: Sequence[SoughtUnit],
    tables: Floats,
    start: int,
    stop: int,
    origin: int,
) -> Trains:
    """Return the firings in and beside a block, with times counted from `origin`."""
    context = segment.samples(CONTEXT_S)
    near = [_between(unit.rows, start - context, stop + context) for unit in units]
    counts = np.array([len(rows) for rows in near], np.int64)
    room = int(counts.max()) + (stop - start) // segment.samples(0.01) + 2 * MAX_MEMBERS
    rows = np.zeros((len(units), room, COLUMNS))
    for index, own in enumerate(near):
        rows[index, : len(own)] = own
    rows[:, :, GRID] -= origin * STEPS
    owners = np.array([unit.owner for unit in units])
    kin, indices = owners[:, None] == owners, np.arange(len(units))
    steps = (indices - indices[:, None] - 1) % len(units)
    shares = (counts + 0.5) / (kin @ (counts + 0.5))
    ends_s = np.array([start, stop]) / segment.rate_hz
    return Trains(
        rows,
        counts,
        np.where(kin, steps, len(units)).argmin(axis=1),
        np.stack([unit.rhythm.period_s(ends_s) for unit in units]) * segment.rate_hz * STEPS,
        tables,
        np.array([unit.penalty for unit in units]) - np.log(shares),
        _bans(segment, units, origin),
    )


def _sweep_zones(
    segment: Segment,
    block: Residual,
    trains: Trains,
    makers: list[BankMaker],
    waves: Samples,
    margin: int,
    effort: Effort,
) -> None:
    """Search a block, but for `margin` samples at each end, in one zone after another."""
    least, most = (segment.slowed(seconds) for seconds in WINDOW_S)
    most, overlap = max(most, least + 1), segment.slowed(OVERLAP_S)
    longest, refractory = most + overlap + 1, segment.samples(REFRACTORY_S)
    stop, length = block.values.shape[1] - margin, waves.shape[2]
    tolerance, settled_nats = segment.samples(TIME_TOLERANCE_S), float(effort.settled_nats)
    spans = refractory * STEPS, tolerance * STEPS
    rules = Rules(effort.beam, effort.wide_beam, settled_nats, FAINT_SD**2, *spans)
    banks = [maker.bank(waves, max(longest, refractory), refractory) for maker in makers]
    loudnesses = [_loudness(segment, block.values[bank.channels]) for bank in banks]
    for bank in banks:
        subtract_homes(block, bank, trains)
    beam, freed = new_beam(max(effort.beam, effort.wide_beam)), new_freed()
    for bank, loudness in zip(banks, loudnesses, strict=True):
        cuts = np.array(_quiet_cuts(loudness, margin, stop, least, most))
        windows = np.column_stack([cuts[:-1], np.minimum(cuts[1:] + overlap, stop)])
        channels = bank.channels.size
        fit = new_fit(channels, longest + length + MARGIN, segment.piece, segment.share, TAILS)
        choice = new_choice(bank.ids.size, channels, longest, length)
        sweep(block, bank, trains, windows, fit, choice, beam, freed, rules)
