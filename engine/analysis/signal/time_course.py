"""Each EMG channel's amplitude and spectrum, over a range and window by window."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...conditioning.welch import Welch
from ...model import Channel, Flags, MuaptError, Progress, Recording, Times
from ...ranges import require_in_range
from .amplitude import Amplitude, smoothed_rectified
from .conduction_velocity import VELOCITIES_M_PER_S, dip_measures
from .spectra import Spectrum, spectrum_of

BLOCK_SAMPLES = 1 << 18
FRAME_S = 0.25  # resolves 4 Hz
WINDOW_S = 0.5  # short enough for the signal to be nearly stationary
MIN_SAMPLES = 32  # of a window, for a spectrum with some shape
MAX_WINDOWS = 200_000
MAX_OVERLAP, MAX_MEASURED = 100, 1e9  # past both, in windows and in samples, it would take hours
MIN_TREND_WINDOWS = 4
REST_SHARE = 0.25  # of the upper quartile of RMS: fatigue changes amplitude by far less
MIN_DIP_SHARE = 0.25  # of the windows; a dip in fewer is not to be trusted
VELOCITY = "conduction_velocity_m_per_s"
TRENDED = "median_frequency_hz", "mean_frequency_hz", "rms", "mean_rectified", VELOCITY


@dataclass(frozen=True)
class SignalOptions:
    start_s: float = 0.0
    stop_s: float | None = None
    window_s: float | None = None
    step_s: float | None = None  # from one window to the next; by default the window
    spacing_mm: float | None = None
    turn_uv: float = 100.0  # Willison's


class Trend(NamedTuple):
    initial: float  # the fitted line at the start of the range
    slope_per_s: float
    slope_error_per_s: float
    percent_per_s: float | None  # of `initial`


@dataclass(frozen=True)
class ChannelCourse:
    """One channel's measures. An absent one has no key, or is NaN in a series; notes say why."""

    name: str
    overall: dict[str, float]
    series: dict[str, Times]
    trends: dict[str, Trend]
    spectrum: Spectrum | None
    notes: list[str]


@dataclass(frozen=True)
class SignalCourse:
    recording: Recording
    options: SignalOptions  # as they were used, on whole samples
    range_s: tuple[float, float]
    time_s: Times  # the middle of each window
    channels: list[ChannelCourse]


class _Windows(NamedTuple):
    """The measured range, and the length and step of its windows, in samples."""

    start: int
    stop: int
    window: int
    step: int

    @property
    def firsts(self) -> range:
        return range(self.start, self.stop - self.window + 1, self.step)


def measure_signal(
    recording: Recording, options: SignalOptions, progress: Progress
) -> SignalCourse:
    """Return each EMG channel's measures over the range and in each window, with their trends."""
    windows, channels = _windows_of(recording, options), recording.emg_channels
    start_s, stop_s, window_s, step_s = (each / recording.rate_hz for each in windows)
    options = replace(options, start_s=start_s, stop_s=stop_s, window_s=window_s, step_s=step_s)
    time_s = (np.array(windows.firsts) + windows.window / 2) / recording.rate_hz
    courses: list[ChannelCourse] = []

    def report(share: float, stage: str) -> None:
        progress((len(courses) + share) / len(channels), stage)

    for channel in channels:
        overall, spectrum = _overall(channel, windows, options, report)
        series = _series(channel, windows, options, overall.get("offset", 0.0), report)
        overlap = max(windows.window / windows.step, 1)
        resting = _resting(series.get("rms_about_offset", np.zeros(time_s.size)))
        series["at_rest"] = resting.astype(float)
        trends = {
            key: trend
            for key in TRENDED
            if key in series
            and (trend := _trend(time_s[~resting] - start_s, series[key][~resting], overlap))
        }
        notes = list(_notes(overall, bool(trends), options))
        if resting.any():
            notes.append(f"Windows at rest, left out of slopes and plots in Hz: {resting.sum()}.")
        courses.append(ChannelCourse(channel.name, overall, series, trends, spectrum, notes))
    return SignalCourse(recording, options, (start_s, stop_s), time_s, courses)


def _windows_of(recording: Recording, options: SignalOptions) -> _Windows:
    """Return the options in samples, or raise `MuaptError` if they do not suit the recording."""
    for flag, value in (
        ("--window", options.window_s),
        ("--step", options.step_s),
        ("--spacing", options.spacing_mm),
        ("--turn", options.turn_uv),
    ):
        require_in_range(flag, value, "analyze")
    rate_hz, whole_s = recording.rate_hz, recording.duration_s
    stop_s = whole_s if options.stop_s is None else min(options.stop_s, whole_s)
    if not 0 <= options.start_s < stop_s:
        raise MuaptError(
            f"There is no signal from {options.start_s:g} s to {stop_s:g} s. "
            f"Give a range within 0 to {whole_s:g} s."
        )
    start, stop = round(options.start_s * rate_hz), round(stop_s * rate_hz)
    if stop - start < MIN_SAMPLES:
        raise MuaptError(
            f"The signal is too short to measure, at {stop - start} samples. "
            f"Give a recording or a range of at least {MIN_SAMPLES}."
        )
    usual = max(min(round(WINDOW_S * rate_hz), (stop - start) // MIN_TREND_WINDOWS), MIN_SAMPLES)
    window = round(options.window_s * rate_hz) if options.window_s else usual
    if not MIN_SAMPLES <= window <= stop - start:
        raise MuaptError(
            f"A window of {options.window_s:g} s does not suit this signal. "
            f"Give one from {MIN_SAMPLES / rate_hz:g} to {(stop - start) / rate_hz:g} s."
        )
    step = max(round(options.step_s * rate_hz), 1) if options.step_s else window
    windows = _Windows(start, stop, window, step)
    if len(windows.firsts) > MAX_WINDOWS:
        raise MuaptError(
            f"That makes over {MAX_WINDOWS:,} windows. Give a longer step, or a range."
        )
    if window > MAX_OVERLAP * step and len(windows.firsts) * window > MAX_MEASURED:
        raise MuaptError(
            "Those windows overlap too much to measure them all. "
            f"Give a step of {window / MAX_OVERLAP / rate_hz:g} s or more, or a range."
        )
    return windows


class _Meter:
    """Everything that is measured alike over the range and in a window."""

    def __init__(self, rate_hz: float, samples: int, options: SignalOptions, offset: float) -> None:
        self._spacing_mm = options.spacing_mm
        self.amplitude = Amplitude(rate_hz, offset, options.turn_uv / 1000)
        self.welch = Welch(rate_hz, min(max(round(FRAME_S * rate_hz), MIN_SAMPLES), samples))

    def add(self, values: Times) -> None:
        self.amplitude.add(values)
        self.welch.add(values)

    def measures(self) -> dict[str, float]:
        measures = self.amplitude.measures()
        if spectrum := spectrum_of(self.welch):
            measures |= spectrum.measures()
            if self._spacing_mm:
                measures |= dip_measures(spectrum, self._spacing_mm)
        return measures


def _overall(
    channel: Channel, windows: _Windows, options: SignalOptions, progress: Progress
) -> tuple[dict[str, float], Spectrum | None]:
    def blocks(done: float) -> Iterator[Times]:
        for first in range(windows.start, windows.stop, BLOCK_SAMPLES):
            progress(done + (first - windows.start) / samples / 4, "measuring")
            yield channel.read(first, min(first + BLOCK_SAMPLES, windows.stop)).astype(float)

    samples, total, count = windows.stop - windows.start, 0.0, 0
    for block in blocks(0):
        known = block[np.isfinite(block)]
        total, count = total + float(known.sum()), count + known.size
    missing: dict[str, float] = {"missing_samples": samples - count}
    if not count:
        return missing, None
    meter = _Meter(channel.rate_hz, samples, options, total / count)
    for block in blocks(0.25):
        meter.add(block)
    return meter.measures() | missing | {"offset": total / count}, spectrum_of(meter.welch)


def _series(
    channel: Channel, windows: _Windows, options: SignalOptions, offset: float, progress: Progress
) -> dict[str, Times]:
    series: dict[str, Times] = {}
    count = len(windows.firsts)
    for index, first in enumerate(windows.firsts):
        progress(0.5 + index / count / 2, "measuring")
        values = channel.read(first, first + windows.window).astype(float)
        meter = _Meter(channel.rate_hz, windows.window, options, offset)
        meter.add(values)
        measures = meter.measures()
        measures["missing_samples"] = windows.window - meter.amplitude.count
        if meter.amplitude.count:
            measures["smoothed_rectified"] = smoothed_rectified(values)
        for key, value in measures.items():
            if key not in series:
                series[key] = np.full(count, np.nan)
            series[key][index] = value
    if VELOCITY in series and np.isfinite(series[VELOCITY]).mean() < MIN_DIP_SHARE:
        del series[VELOCITY], series["dip_hz"], series["dip_depth_db"]
    return series


def _resting(rms: Times) -> Flags:
    """Flag the windows that hold little but noise, whose spectrum is not the muscle's."""
    known = rms[np.isfinite(rms)]
    return rms < (REST_SHARE * np.quantile(known, 0.75) if known.size else 0)


def _trend(time_s: Times, values: Times, overlap: float) -> Trend | None:
    """Return the least-squares line, or None for too few values. Its error grows by √overlap."""
    known = np.isfinite(values)
    if known.sum() < MIN_TREND_WINDOWS:
        return None
    (slope, initial), covariance = np.polyfit(time_s[known], values[known], 1, cov=True)
    percent = float(100 * slope / initial) if initial > 0 else None
    return Trend(float(initial), float(slope), math.sqrt(covariance[0, 0] * overlap), percent)


def _notes(overall: dict[str, float], trended: bool, options: SignalOptions) -> Iterator[str]:
    if "rms" not in overall:
        yield "Every sample is missing, so nothing was measured."
        return
    if missing := overall["missing_samples"]:
        yield f"Missing samples, which are left out: {missing:,.0f}."
    if not overall["rms_about_offset"]:
        yield "The channel is silent, so it has no spectrum."
    elif "median_frequency_hz" not in overall:
        yield "Every stretch is flat or has too many samples missing, so there is no spectrum."
    elif options.spacing_mm and VELOCITY not in overall:
        slowest, fastest = VELOCITIES_M_PER_S
        yield (
            f"The spectrum has no clear dip that means {slowest:g} to {fastest:g} m/s at "
            f"{options.spacing_mm:g} mm, so there is no overall conduction velocity."
        )
    if abs(overall["offset"]) > overall["rms_about_offset"] / 3 > 0:
        yield "An offset raises the RMS and the rectified values: see those about the offset."
    if not trended:
        yield f"A slope needs {MIN_TREND_WINDOWS} windows with signal. Give a shorter window."
