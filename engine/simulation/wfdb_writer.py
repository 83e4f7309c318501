"""Write a recording as a WFDB record, which EMGLAB and PhysioNet's tools read too."""

import re
from pathlib import Path

import numpy as np

from ..exports.files import replacing, require_writable
from ..model import Channel, MuaptError, Recording, Samples

_MISSING = -(1 << 15)
_FULL_SCALE = (1 << 15) - 1


def write_wfdb(recording: Recording, header: Path, *, overwrite: bool = False) -> None:
    """Write `header`, and a 16-bit .dat file beside it, with every channel at the EMG's rate."""
    require_record_name(header)
    data = header.with_suffix(".dat")
    for path in (header, data):
        require_writable(path, overwrite=overwrite)
    lines = [f"{header.stem} {len(recording.channels)} {recording.rate_hz!r} {recording.samples}"]
    frames = np.empty((recording.samples, len(recording.channels)), "<i2")
    for channel, steps in zip(recording.channels, frames.T, strict=True):
        values = _at_emg_times(channel, recording)
        gain = _gain(values)
        steps[:] = np.where(np.isfinite(values), np.rint(values * gain), _MISSING)
        checksum = steps.sum(dtype=np.int64).astype(np.int16)
        unit = "".join(channel.unit.split()) or "NU"  # WFDB's word for no unit
        lines.append(f"{data.name} 16 {gain:g}/{unit} 16 0 {steps[0]} {checksum} 0 {channel.name}")
    with replacing(data, overwrite=overwrite) as scratch:
        frames.tofile(scratch)
    with replacing(header, overwrite=overwrite) as scratch:
        scratch.write_text("\n".join(lines) + "\n", encoding="utf-8")


def require_record_name(header: Path) -> None:
    if header.suffix != ".hea" or re.search(r"\s|^#", header.name):
        raise MuaptError(
            f"{header} cannot name a WFDB record. Use no spaces or leading #, and end it in .hea."
        )


def _at_emg_times(channel: Channel, recording: Recording) -> Samples:
    if channel.kind == "emg":
        return channel.read()
    own_s = channel.start_s + np.arange(channel.samples) / channel.rate_hz
    emg_s = np.arange(recording.samples) / recording.rate_hz
    return np.asarray(np.interp(emg_s, own_s, channel.read()), dtype=np.float32)


def _gain(values: Samples) -> float:
    """Return the most steps per unit that fit, rounded down to one figure."""
    peak = float(np.abs(values[np.isfinite(values)]).max(initial=0)) or 1.0
    decade = 10.0 ** np.floor(np.log10(_FULL_SCALE / peak))
    return float(_FULL_SCALE / peak // decade * decade)
