"""WFDB's packed, compressed and multi-segment records, which the wfdb package loads whole."""

from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from ...model import MuaptError
from ...model.extras import require
from ..contents import Signal

PACKED_FORMATS = frozenset({8, 24, 212, 310, 311, 508, 516, 524})


def read_packed(header: Path, frame_rate_hz: float) -> tuple[Signal, ...]:
    wfdb = require("wfdb", "wfdb", f"{header} is a kind of WFDB record that")
    try:
        record = wfdb.rdrecord(str(header.absolute().with_suffix("")), smooth_frames=False)
    except Exception as error:  # wfdb has no error class of its own
        raise MuaptError(
            f"{header} or its data is cut off or damaged ({error}). Copy it again from its source."
        ) from error
    described = zip(
        record.sig_name, record.units, record.samps_per_frame, record.e_p_signal, strict=True
    )
    return tuple(
        _held(name or "", unit or "mV", frame_rate_hz * (per_frame or 1), values)
        for name, unit, per_frame, values in described
    )


def _held(name: str, unit: str, rate_hz: float, values: NDArray[Any]) -> Signal:
    return Signal(name, unit, rate_hz, values.size, lambda start, stop: values[start:stop])
