"""WFDB's packed, compressed and multi-segment records, which the wfdb package loads whole."""

from pathlib import Path

from ...model.extras import require
from ..contents import Signal
from ..errors import parsing

PACKED_FORMATS = frozenset({8, 24, 212, 310, 311, 508, 516, 524})


def read_packed(header: Path, frame_rate_hz: float) -> tuple[Signal, ...]:
    wfdb = require("wfdb", "wfdb", f"{header} is a kind of WFDB record that")
    with parsing(header):
        record = wfdb.rdrecord(str(header.absolute().with_suffix("")), smooth_frames=False)
    described = zip(
        record.sig_name, record.units, record.samps_per_frame, record.e_p_signal, strict=True
    )
    return tuple(
        Signal.of(name or "", unit or "mV", frame_rate_hz * (per_frame or 1), values)
        for name, unit, per_frame, values in described
    )
