"""BIOPAC's .acq files, which bioread loads whole."""

import logging
from pathlib import Path
from typing import Any

from ...model import Event
from ...model.extras import require
from ..contents import Contents, Signal
from ..decoding import field_text
from ..errors import damaged, parsing
from ..limits import require_channels, require_size
from ..options import ReadOptions
from .named_arrays import rate_from
from .stored_samples import ends_of, scaled


def read_biopac(path: Path, options: ReadOptions) -> Contents:
    reader = require("bioread.reader", "biopac", "A BIOPAC file").Reader
    logging.getLogger("bioread").disabled = True  # it prints what the error here says
    with parsing(path), path.open("rb") as file:
        headers = reader.read_headers(file)
        if headers.datafile is None:
            raise damaged(path, "is no AcqKnowledge file, or is damaged in its header")
        require_channels(path, len(headers.datafile.channels))
        require_size(path, sum(channel.data_length for channel in headers.datafile.channels))
        if headers.data_start_offset + headers.data_length > path.stat().st_size:
            raise damaged(path, "is cut off in its samples")
        loaded = reader.read(file).datafile
        interval_s = loaded.graph_header.sample_time / 1000
        described = zip(loaded.channels, loaded.channel_headers, strict=True)
        signals = tuple(_signal(channel, header, interval_s) for channel, header in described)
        events = tuple(
            Event(marker.time_index, marker.text, marker.channel_name or "markers")
            for marker in loaded.event_markers or ()
        )
    return Contents(signals, (path,), events=events)


def _signal(channel: Any, header: Any, interval_s: float) -> Signal:
    # bioread drops what it cannot decode, and so would turn a Latin-1 µV into V.
    name, unit = (field_text(header.data[key]) for key in ("szCommentText", "szUnitsText"))
    steps, scale = channel.raw_data, (channel.raw_scale_factor, channel.raw_offset)
    rate_hz, ends = rate_from(interval_s * channel.frequency_divider), ends_of(steps.dtype, *scale)
    return Signal(name, unit, rate_hz, steps.size, scaled(steps, *scale), clips_at=ends)
