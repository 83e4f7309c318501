"""LabVIEW's TDMS files, which npTDMS loads whole."""

import logging
from pathlib import Path
from typing import Any

from ...model import MuaptError
from ...model.extras import require
from ..contents import Contents, Signal
from ..decoding import with_micro_sign
from ..errors import choose_variable, cut_off, missing_rate, parsing, require_signature
from ..limits import require_channels, require_size
from ..options import ReadOptions
from ..text.header import split_label
from ..units import per_second
from .named_arrays import rate_from
from .stored_samples import Piece, joined, scaled
from .time_vector import looks_like_time, timing_of


def read_tdms(path: Path, options: ReadOptions) -> Contents:
    require_signature(path, "a TDMS file", b"TDSm")
    nptdms = require("nptdms", "tdms", "A TDMS file")
    require("nptdms.log", "tdms").log_manager.set_level(logging.CRITICAL)  # it prints its findings
    require_size(path)
    with parsing(path):
        loaded = nptdms.TdmsFile.read(path)
        groups = {
            group.name: channels
            for group in loaded.groups()
            if (channels := [c for c in group.channels() if len(c) > 1 and c.dtype.kind in "iufb"])
        }
        if not groups:
            raise MuaptError(f"{path} holds no waveform. Export it again with the EMG.")
        names = [channel.name for channels in groups.values() for channel in channels]
        require_channels(path, len(names))
        if options.variable is not None or len(set(names)) < len(names):  # such groups are trials
            chosen = choose_variable(path, "group", list(groups), options.variable)
            groups = {chosen: groups[chosen]}
        signals = [signal for each in groups.values() for signal in _signals(path, each, options)]
        whole = not loaded.file_status.incomplete_final_segment
    warnings = () if whole else (cut_off(path, max(s.samples / s.rate_hz for s in signals)),)
    return Contents(tuple(signals), (path,), warnings)


def _signals(path: Path, channels: list[Any], options: ReadOptions) -> list[Signal]:
    """Return a group's signals, timed by their own properties or else by a channel of times."""
    first = channels[0]
    has_times = len(channels) > 1 and looks_like_time(scaled(first[:]), len(first))
    signals = []
    for channel in channels[has_times:]:
        name, unit = _label(channel)
        interval_s, runs = channel.properties.get("wf_increment", 1), [(0, len(channel), 0)]
        start_s, origin = float(channel.properties.get("wf_start_offset", 0)), "its properties"
        if 0 < interval_s != 1:  # LabVIEW writes 1 for a waveform that was given no interval
            rate_hz = rate_from(interval_s)
        elif has_times and len(channel) == len(first):
            time_unit = options.time_unit or next(filter(per_second, _label(first)[1:]), None)
            timed = timing_of(path, scaled(first[:]), len(first), options.rate_hz, time_unit)
            (rate_hz, start_s, runs), origin = timed, "its times"
        elif options.rate_hz is not None:
            rate_hz = options.rate_hz
        else:
            raise missing_rate(path, f"gives {name!r} no sampling rate")
        pieces = [Piece(place, count, scaled(channel[:]), at) for at, count, place in runs]
        signals.append(joined(path, pieces, name, unit, rate_hz, start_s=start_s, rate_from=origin))
    return signals


def _label(channel: Any) -> tuple[str, str]:
    unit = channel.properties.get("unit_string") or channel.properties.get("NI_UnitDescription")
    return (channel.name, with_micro_sign(str(unit))) if unit else split_label(channel.name)[:2]
