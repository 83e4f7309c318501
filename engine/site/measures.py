"""Decompose a few seconds, and measure all that the verdict rests on."""

from dataclasses import dataclass
from statistics import median

import numpy as np

from ..analysis.accuracy.estimate import whole_quality
from ..conditioning.faults import Fault, find_faults
from ..conditioning.filters import read_filtered
from ..conditioning.noise import robust_sd
from ..matching.waveforms.residual import reconstruct
from ..methods import decompose
from ..model import MuaptError, Progress, Recording, Samples, no_progress
from .excerpt import JUDGED_S, active_start_s, excerpt
from .hum import Hum, measure_hum
from .unit_checks import UnitCheck, check_units

MIN_S = 2.0  # a shorter record has too few firings to show a rhythm
FRAME_S = 0.002  # about one sharpened potential
SPIKE_SDS = 4.5  # noise alone seldom reaches this many standard deviations
RESIDUAL_SHARE = 0.5  # of a spike's peak; with more left in the residual, it is unexplained


@dataclass(frozen=True)
class Measures:
    span_s: tuple[float, float]  # what was judged, on the recording's clock
    unit_known: bool
    noise_mv: tuple[float, ...]  # by channel: the residual's robust deviation, in the method's band
    hum: Hum | None
    faults: tuple[Fault, ...]  # of the EMG, timed from the start of the span
    units: tuple[UnitCheck, ...]
    explained: float | None  # the share of the spikes that the units account for; None if no spike
    estimated_accuracy: float | None  # of the units that were found

    @property
    def duration_s(self) -> float:
        return self.span_s[1] - self.span_s[0]

    @property
    def clipped_per_s(self) -> float:
        """The clipped or wrapped potentials, on the worst channel."""
        counts = [fault.count for fault in self.faults if fault.kind in ("clipped", "wrapped")]
        return max(counts, default=0) / self.duration_s

    def typical(self, field: str) -> float | None:
        """Return the median of a field of `UnitCheck`, over the units that have it."""
        known = [value for unit in self.units if (value := getattr(unit, field)) is not None]
        return float(median(known)) if known else None


def measure(
    recording: Recording, start_s: float | None = None, progress: Progress = no_progress
) -> Measures:
    """Return the measures of `JUDGED_S` from `start_s`, or else of the active part."""
    _require_enough(recording, start_s or 0.0)
    start_s = active_start_s(recording) if start_s is None else start_s
    part = excerpt(recording, start_s, start_s + JUDGED_S)
    found = decompose(part, progress=progress)
    signal = read_filtered(part, found.settings.band, 0, part.samples)
    residual = signal - reconstruct(part, found, 0, part.samples)
    faults = tuple(fault for fault in find_faults(part) if fault.channel.kind == "emg")
    dead = [fault.channel for fault in faults if fault.kind in ("dead", "empty")]
    live = np.array([channel not in dead for channel in part.emg_channels])
    noise_mv = robust_sd(residual) * live
    return Measures(
        (start_s, start_s + part.duration_s),
        part.unit_known,
        tuple(noise_mv.tolist()),
        measure_hum(part.read_emg()[live], part.rate_hz) if live.any() else None,
        faults,
        check_units(part, found, noise_mv) if noise_mv.any() else (),
        _explained(signal, residual, noise_mv, round(FRAME_S * part.rate_hz)),
        whole_quality(found).accuracy,
    )


def _require_enough(recording: Recording, start_s: float) -> None:
    recording.require_rate()
    if recording.duration_s < MIN_S:
        raise MuaptError(
            f"{recording.name} lasts {recording.duration_s:.3g} s, too short to judge. "
            f"Record {MIN_S:g} s at least, and {JUDGED_S:g} s if you can."
        )
    if not 0 <= start_s <= recording.duration_s - MIN_S:
        raise MuaptError(
            f"There are no {MIN_S:g} s of signal from {start_s:g} s. "
            f"Give a start between 0 and {recording.duration_s - MIN_S:g} s."
        )


def _explained(signal: Samples, residual: Samples, noise_mv: Samples, frame: int) -> float | None:
    """Return the weighted share of the spikes that the units remove, or None if there is none.

    A spike's weight is log(peak / threshold), so that distant units hardly count.
    """
    scale = np.where(noise_mv > 0, noise_mv, np.inf)[:, None]
    starts = np.arange(0, signal.shape[1], frame)
    before, after = (
        np.maximum.reduceat(np.abs(each / scale).max(axis=0), starts) for each in (signal, residual)
    )
    weight = np.log(np.maximum(before / SPIKE_SDS, 1))
    if not weight.any():
        return None
    return float(
        weight[after < np.maximum(RESIDUAL_SHARE * before, SPIKE_SDS)].sum() / weight.sum()
    )
