"""Axon's .abf files, of versions 1 and 2. neo gives the layout, and the samples are mapped."""

from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np

from ...model import Event
from ...model.extras import require
from ..contents import Contents
from ..decoding import field_text
from ..errors import damaged, parsing, require_signature
from ..limits import require_channels
from ..options import ReadOptions
from ..text.header import rate_of_interval
from .stored_samples import MAX_RUNS, Piece, ends_of, joined, map_items, scaled

_BLOCK_BYTES = 512
_TAG = np.dtype([("time", "<i4"), ("comment", "S56"), ("kind", "<i2"), ("number", "<i2")])


def read_axon(path: Path, options: ReadOptions) -> Contents:
    require_signature(path, "an Axon file", b"ABF ", b"ABF2")
    axon = require("neo.rawio.axonrawio", "neo", "An Axon file")
    with parsing(path):
        raw = axon.AxonRawIO(str(path))
        raw.parse_header()
        channels, sweeps = raw.header["signal_channels"], range(raw.segment_count(0))
        require_channels(path, len(channels))
        if len(sweeps) > MAX_RUNS:
            raise damaged(path, f"claims more than {MAX_RUNS:,} sweeps")
        interval_s = float(f"{1 / channels[0]['sampling_rate']:.7g}")  # it is stored in 32 bits
        rate_hz = rate_of_interval(interval_s) or 0.0
        first = raw.get_analogsignal_buffer_description(0, 0, "0")
        table, _ = map_items(path, (first["dtype"], (len(channels),)), first["file_offset"])
        counts = [raw.get_signal_size(0, sweep, 0) for sweep in sweeps]
        firsts = [0, *accumulate(counts[:-1])]
        places = [round(raw.segment_t_start(0, sweep) * rate_hz) for sweep in sweeps]
        warnings = []
        if np.any(np.diff(places) < np.array(counts[:-1]) - 1):
            places = firsts
            warnings.append(
                f"{path.name} gives its sweeps no times, so they are joined end to end."
            )
        signals = []
        for index, channel in enumerate(channels):
            scale = float(channel["gain"]), float(channel["offset"])
            read = scaled(table[:, index], *scale)
            pieces = [Piece(a, n, read, b) for a, n, b in zip(places, counts, firsts, strict=True)]
            more = {"start_s": places[0] / rate_hz, "clips_at": ends_of(table.dtype, *scale)}
            described = str(channel["name"]), str(channel["units"]), rate_hz
            signals.append(joined(path, pieces, *described, **more))
        events = tuple(_tags(path, axon.parse_axon_soup(str(path)), 1 / rate_hz / len(channels)))
    return Contents(tuple(signals), (path,), tuple(warnings), events=events)


def _tags(path: Path, header: Any, sample_s: float) -> Iterator[Event]:
    """Yield the tags. neo seeks those of version 1 in the wrong place, and times all in samples."""
    if header["fFileVersionNumber"] < 2:
        block, count, tick_us = (
            header[k] for k in ("lTagSectionPtr", "lNumTagEntries", "fSynchTimeUnit")
        )
    else:
        section, tick_us = header["sections"]["TagSection"], header["protocol"]["fSynchTimeUnit"]
        block, count = section["uBlockIndex"], section["llNumEntries"]
    for tag in map_items(path, _TAG, block * _BLOCK_BYTES)[0][:count] if count > 0 else ():
        yield Event(
            int(tag["time"]) * (tick_us / 1e6 or sample_s), field_text(tag["comment"]), "tags"
        )
