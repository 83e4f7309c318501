"""Bring EMG channels of one rate to one start and length, with no sample moved in time."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from .binary.stored_samples import Piece, read_placed
from .contents import Signal

RAGGED_SAMPLES = 2  # a converter that takes its channels in turn leaves ends as uneven as this


def on_one_grid(signals: Sequence[Signal]) -> list[Signal]:
    """Return the signals with one start and length. What one lacks at either end is missing."""
    rate_hz, start_s = signals[0].rate_hz, min(signal.start_s for signal in signals)
    leads = [round((signal.start_s - start_s) * rate_hz) for signal in signals]
    ends = [lead + signal.samples for lead, signal in zip(leads, signals, strict=True)]
    first = max(leads) if max(leads) <= RAGGED_SAMPLES else 0
    last = min(ends) if max(ends) - min(ends) <= RAGGED_SAMPLES else max(ends)
    return [
        replace(_window(signal, first - lead, last - first), start_s=start_s + first / rate_hz)
        for lead, signal in zip(leads, signals, strict=True)
    ]


def _window(signal: Signal, offset: int, samples: int) -> Signal:
    pieces = [Piece(0, signal.samples, signal.read)]
    read = (
        partial(read_placed, [-offset], pieces)
        if offset or samples > signal.samples
        else signal.read
    )
    pauses = [(0, -offset)] * bool(offset) + [(max(a - offset, 0), n) for a, n in signal.pauses]
    return replace(signal, samples=samples, read=read, pauses=tuple(pauses))
