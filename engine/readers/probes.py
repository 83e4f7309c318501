"""What a few stretches of a signal's samples show, so that opening a long file stays quick."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .contents import Signal

LARGEST_MV = 50.0  # giant potentials and M waves stay under 30 mV
SMALLEST_MV = 0.002  # the noise of an electrode alone peaks higher

_PROBED_SAMPLES = 1 << 19  # of all channels together
_STRETCH_SAMPLES = 1 << 13  # holds a few firings at any usual rate
_LEAST_SAMPLES = 100  # fewer show nothing


def has_two_levels(signal: Signal, among: int) -> bool:
    """Say whether a signal, one `among` so many, is a digital line or a train of events."""
    head = signal.read(0, min(signal.samples, _LEAST_SAMPLES))
    if np.unique(head[np.isfinite(head)]).size > 2:
        return False
    values = _probed(signal, among)
    return values.size >= _LEAST_SAMPLES and np.unique(values).size == 2


def amplitude_warnings(emg_mv: Sequence[Signal], file: str) -> list[str]:
    """Return a warning if the EMG is larger or smaller than any muscle's."""
    probed = ((_probed(signal, len(emg_mv)), signal.name) for signal in emg_mv)
    peaks = [
        (float(np.abs(v - np.median(v)).max()), n) for v, n in probed if v.size >= _LEAST_SAMPLES
    ]
    peak_mv, name = max(peaks, default=(0.0, ""))
    if peak_mv > LARGEST_MV:
        size = f"{peak_mv / 1000:,.1f} V" if peak_mv >= 1000 else f"{peak_mv:.0f} mV"
        return [
            f"In {file}, {name} reaches {size}, which no muscle gives. If that is an amplifier's "
            "output, give its gain, such as --gain 1000. If the unit is wrong, give --unit."
        ]
    if 0 < peak_mv < SMALLEST_MV:
        return [
            f"In {file}, {name} reaches only {1000 * peak_mv:.2g} µV, less than an electrode's "
            "noise. Check its unit and gain, which --unit and --gain can give."
        ]
    return []


def _probed(signal: Signal, among: int) -> NDArray[np.float64]:
    """Return the known samples of evenly spread stretches, which cover a short signal."""
    count = max(_PROBED_SAMPLES // among // _STRETCH_SAMPLES, 1)
    if signal.samples <= count * _STRETCH_SAMPLES:
        values = signal.read(0, signal.samples)
    else:
        starts = np.linspace(0, signal.samples - _STRETCH_SAMPLES, count + 2)[1:-1].astype(int)
        values = np.concatenate([signal.read(at, at + _STRETCH_SAMPLES) for at in starts.tolist()])
    return np.asarray(values[np.isfinite(values)], np.float64)
