"""Where a recording's signal is at fault: missing, flat, clipped, wrapped around or useless.

One pass reads each channel in blocks. Only the blocks that it marks out are read again.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np

from ..model import Channel, Flags, Progress, Recording, Samples, no_progress
from .odd_channels import odd_channels

BLOCK_SAMPLES = 1 << 17
MAX_PLACES = 1000  # that are kept of one fault; the rest are only counted
PLACES_IN_MESSAGE = 3
FLAT_S, FLAT_SAMPLES = 0.05, 100  # noise never holds one value for both of these
ONE_PLACE_S = 0.005  # clipped or wrapped samples this close belong to one potential
AT_END = 2e-5  # of the range: about a step of a 16-bit converter
SATURATED_SAMPLES = 4  # at the extreme
SATURATED_RATIO = 3  # of those to the samples at the next value; a sine has 2.4
JUDGED_BLOCKS = 16  # of those that hold an extreme; they are enough to tell
WRAP_JUMP = 2 / 3  # of the range, in one sample; steep potentials at 4 kHz reach one half
# With no stated range, the signal's own is used if, as shares of it, its middle is this near 0,
# one step is this large, and the mean step is this small.
EVEN_ENDS, CROSSING, USUAL_STEP = 0.02, 0.95, 0.05
# A crackle leaps this many usual steps, beside steps under this share of it, so often in a second.
LEAP_STEPS, CALM_SHARE, CRACKLES_HZ = 8.0, 0.12, 20.0

Kind: TypeAlias = Literal[
    "empty", "dead", "missing", "flat", "clipped", "wrapped", "crackles", "noisy", "copy"
]
THROUGHOUT = "empty", "dead", "crackles", "noisy", "copy"  # the kinds that have no places
_MESSAGES: dict[Kind, tuple[str, str]] = {
    "empty": ("has only missing samples", "Leave it out with {option}."),
    "dead": ("is flat throughout", "Check its electrode, or leave it out with {option}."),
    "missing": ("has missing samples", "Later samples keep their times."),
    "flat": ("is flat", "The signal may have dropped out there."),
    "clipped": ("is clipped", "Shapes there are distorted."),
    "wrapped": ("seems to wrap around its range", "The automatic method undoes that."),
    "crackles": ("crackles", "Check its wire, or leave it out with {option}."),
    "noisy": ("holds only loud noise", "Check its wire, or leave it out with {option}."),
    "copy": ("repeats", "Check for a bridge between them, or leave it out with {option}."),
}


@dataclass(frozen=True)
class Fault:
    channel: Channel
    kind: Kind
    count: int  # of its places
    places_s: tuple[tuple[float, float], ...]  # the start and stop of the first `MAX_PLACES`
    levels: tuple[float, ...] = ()  # those that it clips at, or the two that it wraps between
    original: Channel | None = None  # of which it is a copy

    @property
    def headline(self) -> str:
        other = f" {self.original.name}" if self.original else ""
        return f"{self.channel.name} {_MESSAGES[self.kind][0]}{other}"

    @property
    def message(self) -> str:
        option = "--channels" if self.channel.kind == "emg" else "--force none"
        advice = _MESSAGES[self.kind][1].format(option=option)
        if self.kind in THROUGHOUT:
            return f"{self.headline}. {advice}"
        shown = [place_words(*place_s) for place_s in self.places_s[:PLACES_IN_MESSAGE]]
        more = f" and {self.count - len(shown):,} more" if self.count > len(shown) else ""
        return f"{self.headline} at {', '.join(shown)}{more}. {advice}"


def place_words(start_s: float, stop_s: float) -> str:
    return f"{start_s:.3f} s" if stop_s - start_s < 0.002 else f"{start_s:.3f} to {stop_s:.3f} s"


def find_faults(recording: Recording, progress: Progress = no_progress) -> tuple[Fault, ...]:
    """Return the faults of the EMG and of the force, which may be flat at rest."""
    checked = [channel for channel in recording.channels if channel.kind != "other"]
    faults = [fault for channel in checked for fault in _faults_of(channel, progress)]
    copies, noisy = odd_channels(recording)
    faults += [_throughout(copy, "copy", original) for copy, original in copies.items()]
    return (*faults, *(_throughout(channel, "noisy") for channel in noisy))


def _throughout(channel: Channel, kind: Kind, original: Channel | None = None) -> Fault:
    whole_s = channel.start_s, channel.start_s + channel.samples / channel.rate_hz
    return Fault(channel, kind, 1, (whole_s,), original=original)


@dataclass
class _FlaggedRuns:
    """Runs of flagged samples, gathered from blocks in order."""

    channel: Channel
    join: int = 0  # runs with no more samples than this between them are one
    least: int = 1  # a shorter run is dropped
    levels: tuple[float, ...] = ()
    count: int = 0
    runs: list[tuple[int, int]] = field(default_factory=list)
    _open: tuple[int, int] | None = None  # the last run, which the next block may continue

    def add(self, start: int, flags: Flags) -> None:
        if not flags.any():
            return
        edges = start + np.flatnonzero(np.diff(flags, prepend=False, append=False))
        edges = np.concatenate([np.array(self._open or (), np.int64), edges])
        starts, stops = edges[::2], edges[1::2]
        apart = starts[1:] - stops[:-1] > self.join
        runs = np.column_stack([starts[np.r_[True, apart]], stops[np.r_[apart, True]]])
        self._open = int(runs[-1, 0]), int(runs[-1, 1])
        closed = runs[:-1][runs[:-1, 1] - runs[:-1, 0] >= self.least]
        self.count += len(closed)
        self.runs += map(tuple, closed[: MAX_PLACES - len(self.runs)].tolist())

    def faults(self, kind: Kind) -> Iterator[Fault]:
        last = [self._open] if self._open and self._open[1] - self._open[0] >= self.least else []
        if runs := (self.runs + last)[:MAX_PLACES]:
            start_s, rate_hz = self.channel.start_s, self.channel.rate_hz
            places_s = tuple((start_s + a / rate_hz, start_s + b / rate_hz) for a, b in runs)
            yield Fault(self.channel, kind, self.count + len(last), places_s, self.levels)


@dataclass(frozen=True)
class _Block:
    start: int
    low: float
    high: float
    largest_step: float
    mean_step: float
    at_extreme: tuple[int, int]  # the samples at `low` and at `high`


def _read(channel: Channel, start: int) -> tuple[Samples, Samples]:
    """Return a block, and the size of the step from each sample to the next. Missing is NaN."""
    values = channel.read(start, start + BLOCK_SAMPLES + 1)
    values[np.isinf(values)] = np.nan
    with np.errstate(over="ignore"):
        return values[:BLOCK_SAMPLES], np.abs(np.diff(values))


def _faults_of(channel: Channel, progress: Progress) -> Iterator[Fault]:
    missing = _FlaggedRuns(channel)
    flat = _FlaggedRuns(channel, least=max(round(FLAT_S * channel.rate_hz), FLAT_SAMPLES))
    blocks = []
    for start in range(0, channel.samples, BLOCK_SAMPLES):
        progress(start / channel.samples, f"checking {channel.name}")
        values, steps = _read(channel, start)
        missing.add(start, np.isnan(values))
        flat.add(start, steps == 0)
        low, high = float(np.fmin.reduce(values)), float(np.fmax.reduce(values))
        if not math.isnan(low):
            steps[np.isnan(steps)] = 0
            mean_step = float(steps.sum(dtype=np.float64)) / values.size
            at_extreme = int(np.count_nonzero(values == low)), int(np.count_nonzero(values == high))
            blocks.append(
                _Block(start, low, high, float(steps.max(initial=0)), mean_step, at_extreme)
            )
    if not blocks:
        yield _throughout(channel, "empty")
        return
    low, high = min(block.low for block in blocks), max(block.high for block in blocks)
    if low == high:
        if not (low and channel.kind == "force" and "%" in channel.unit):  # a stated level
            yield _throughout(channel, "dead")
        return
    yield from missing.faults("missing")
    if channel.kind == "emg":
        yield from flat.faults("flat")
    yield from _clipped(channel, blocks, low, high, progress).faults("clipped")
    yield from _wrapped(channel, blocks, low, high, progress).faults("wrapped")
    if channel.kind == "emg" and _crackles(channel):
        yield _throughout(channel, "crackles")


def _crackles(channel: Channel) -> bool:
    """Tell whether single samples often leap far off, while those on both sides stay calm."""
    start = max(channel.samples - BLOCK_SAMPLES, 0) // 2
    steps = np.diff(np.nan_to_num(channel.read(start, start + BLOCK_SAMPLES)).astype(float))
    if steps.size < channel.rate_hz / 2 + 4:
        return False
    leap = np.abs(steps[1:-2] - steps[2:-1]) / 2
    calm = np.abs([steps[:-3], steps[1:-2] + steps[2:-1], steps[3:]]).max(axis=0)
    leaps = (leap > LEAP_STEPS * np.median(np.abs(steps))) & (calm < CALM_SHARE * leap)
    return bool(leaps.mean() * channel.rate_hz > CRACKLES_HZ)


def _clipped(
    channel: Channel, blocks: list[_Block], low: float, high: float, progress: Progress
) -> _FlaggedRuns:
    """Return the runs at an extreme where the converter, or an amplifier before it, saturates."""
    ends = []
    for side, extreme in enumerate((low, high)):
        holding = [block for block in blocks if extreme == (block.low, block.high)[side]]
        if sum(block.at_extreme[side] for block in holding) < 2:
            continue
        stated = channel.clips_at or ()
        at_end = any(abs(extreme - end) <= AT_END * (max(stated) - min(stated)) for end in stated)
        if _is_saturated(channel, holding, extreme, at_end):
            ends.append(extreme)
    places = _FlaggedRuns(channel, join=round(ONE_PLACE_S * channel.rate_hz), levels=tuple(ends))
    for block in blocks:
        if block.low in ends or block.high in ends:
            progress(1.0, f"checking {channel.name}")
            places.add(block.start, np.isin(_read(channel, block.start)[0], ends))
    return places


def _is_saturated(channel: Channel, holding: list[_Block], extreme: float, at_end: bool) -> bool:
    """Tell whether more samples lie at an extreme value than a free signal would put there."""
    if not (at_end or channel.kind == "emg"):
        return False
    at_extreme = beside = in_a_row = 0
    for block in holding[:JUDGED_BLOCKS]:
        values = _read(channel, block.start)[0]
        at = values == extreme
        at_extreme, in_a_row = at_extreme + int(at.sum()), in_a_row + int((at[1:] & at[:-1]).sum())
        distances = np.abs(values[~at] - extreme)
        beside += int((distances == np.fmin.reduce(distances, initial=np.inf)).sum())
    piled = at_extreme >= SATURATED_SAMPLES and at_extreme > SATURATED_RATIO * beside
    return at_extreme > 1 if at_end else in_a_row > 1 and piled


def _wrapped(
    channel: Channel, blocks: list[_Block], low: float, high: float, progress: Progress
) -> _FlaggedRuns:
    """Return the runs of steps so large that the value has wrapped around its range."""
    places = _FlaggedRuns(channel, join=round(ONE_PLACE_S * channel.rate_hz))
    span = high - low
    if (
        channel.kind == "emg"
        and abs(high + low) < EVEN_ENDS * span
        and max(block.largest_step for block in blocks) > CROSSING * span
        and sum(block.mean_step for block in blocks) < USUAL_STEP * span * len(blocks)
    ):
        places.levels = low, high
    elif channel.clips_at:
        places.levels = min(channel.clips_at), max(channel.clips_at)
    else:
        return places
    jump = WRAP_JUMP * (places.levels[1] - places.levels[0])
    for block in blocks:
        if block.largest_step > jump:
            progress(1.0, f"checking {channel.name}")
            values, steps = _read(channel, block.start)
            held = np.isin(values[: steps.size], (low, high))  # a clipped swing is as steep
            places.add(block.start, (steps > jump) & ~(held | np.roll(held, -1)))
    return places
