"""A simulation on disk: a WFDB record, which EMGLAB reads too, and its true firings."""

import re
from pathlib import Path

import numpy as np

from ..analysis.signal.samples import channel_at
from ..exports.files import replacing, require_writable
from ..model import MuaptError, Recording, Samples
from .converter import FULL_SCALE
from .record import Simulation

_MISSING = -(1 << 15)


def files_of(record: Path) -> tuple[Path, ...]:
    """Return the paths of the header, samples, truth and mishaps. A bare name gets .hea."""
    if not record.suffix and record.is_dir():
        raise MuaptError(f"{record} is a folder. Name a record in it, such as {record / 'a.hea'}.")
    header = record if record.suffix else record.with_suffix(".hea")
    _require_record_name(header)
    return tuple(map(header.with_suffix, (".hea", ".dat", ".truth.csv", ".mishaps.csv")))


def write_simulation(simulation: Simulation, record: Path, *, overwrite: bool = False) -> None:
    header, _, truth, mishaps = files_of(record)
    for path in (truth, mishaps):
        require_writable(path, overwrite=overwrite)
    firings = simulation.firings
    rows = "".join(map("{:.6f},{}\n".format, firings.time_s, firings.unit))
    with replacing(truth, overwrite=overwrite) as scratch:
        scratch.write_text("time_s,unit\n" + rows, encoding="utf-8")
        write_wfdb(simulation.recording, header, overwrite=overwrite)
    mishaps.unlink(missing_ok=True)  # an earlier record's would be wrong for this one
    if simulation.mishaps_s:
        timed = sorted((s, name) for name, times_s in simulation.mishaps_s.items() for s in times_s)
        rows = "".join(f"{time_s:.6f},{name}\n" for time_s, name in timed)
        with replacing(mishaps, overwrite=overwrite) as scratch:
            scratch.write_text("time_s,mishap\n" + rows, encoding="utf-8")


def write_wfdb(recording: Recording, header: Path, *, overwrite: bool = False) -> None:
    """Write `header`, and a 16-bit .dat file beside it, with every channel at the EMG's rate."""
    _require_record_name(header)
    data = header.with_suffix(".dat")
    for path in (header, data):
        require_writable(path, overwrite=overwrite)
    lines = [f"{header.stem} {len(recording.channels)} {recording.rate_hz!r} {recording.samples}"]
    frames = np.empty((recording.samples, len(recording.channels)), "<i2")
    times_s = np.arange(recording.samples) / recording.rate_hz
    for channel, steps in zip(recording.channels, frames.T, strict=True):
        values = channel.read() if channel.kind == "emg" else channel_at(channel, times_s)
        values = values.astype(np.float32)
        gain = _gain(values, channel.clips_at)
        steps[:] = np.where(
            np.isfinite(values), np.rint(values * gain).clip(-FULL_SCALE, FULL_SCALE), _MISSING
        )
        checksum = steps.sum(dtype=np.int64).astype(np.int16)
        unit = "".join(channel.unit.split()) or "NU"  # WFDB's word for no unit
        lines.append(f"{data.name} 16 {gain:g}/{unit} 16 0 {steps[0]} {checksum} 0 {channel.name}")
    with replacing(data, overwrite=overwrite) as scratch:
        frames.tofile(scratch)
    with replacing(header, overwrite=overwrite) as scratch:
        scratch.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _require_record_name(header: Path) -> None:
    if header.suffix != ".hea" or re.search(r"\s|^#", header.name):
        raise MuaptError(
            f"{header} cannot name a WFDB record. Use no spaces or leading #, and end it in .hea."
        )


def _gain(values: Samples, clips_at: tuple[float, float] | None) -> float:
    """Return the most steps per unit that fit, rounded down to one figure.

    A signal that fills its converter keeps the converter's ends, so that clipping shows as such.
    """
    peak = float(np.abs(values[np.isfinite(values)]).max(initial=0)) or 1.0
    if clips_at and peak / 1.000001 <= (limit := max(map(abs, clips_at))) < 2 * peak:
        return float(f"{FULL_SCALE / limit:g}")
    decade = 10.0 ** np.floor(np.log10(FULL_SCALE / peak))
    return float(FULL_SCALE / peak // decade * decade)
