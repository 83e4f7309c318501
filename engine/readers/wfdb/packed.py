"""WFDB's packed and compressed formats, which the wfdb package unpacks whole."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from numpy.typing import NDArray

from ...model.extras import require
from ..errors import parsing
from ..limits import require_size
from .header import SignalLine

PACKED_BITS = {8: 32, 24: 24, 212: 12, 310: 10, 311: 10, 508: 8, 516: 16, 524: 24}  # of a sample


def unpack(path: Path, lines: Sequence[SignalLine], frames: int | None) -> list[NDArray[Any]]:
    """Return the steps of each signal in a data file, by (frame, place in the frame).

    wfdb reads a header as ASCII and by stricter rules, so it gets a plain one of its own.
    """
    wfdb = require("wfdb", "wfdb", f"{path} is a kind of WFDB file that")
    width = sum(line.per_frame for line in lines)
    require_size(path, 8 * (frames * width if frames else path.stat().st_size))
    text = f"plain {len(lines)} 1 {frames or ''}\n" + "".join(
        f"plain.dat {line.format}x{line.per_frame}+{line.offset_bytes} 1 0 0 {line.first_value}\n"
        for line in lines
    )
    with TemporaryDirectory() as folder, parsing(path):
        Path(folder, "plain.hea").write_text(text, "ascii")
        Path(folder, "plain.dat").symlink_to(path.absolute())
        record = wfdb.rdrecord(f"{folder}/plain", physical=False, smooth_frames=False)
        unpacked = zip(record.e_d_signal, lines, strict=True)
        return [steps.reshape(-1, line.per_frame) for steps, line in unpacked]
