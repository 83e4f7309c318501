"""A recording as its session first read it, after a reader was corrected.

A session's firings and templates hold for the rate, length, EMG channels and scale that it began
with. Its link keeps those, so the same bytes can be shown in that way again.
"""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..model import Channel, MuaptError, Origins, Recording, Samples
from ..readers import ReadOptions, read_with_options
from ..readers.units import millivolts_per

# Sessions store the levels, so their recipe may not change.
_LEVEL_SAMPLES = 10_000
_LEVEL_TOLERANCE = 1e-3  # far above a reader's rounding

_UNIT_FACTORS = (1.0, 1e3, 1e-3, 1e6, 1e-6)
_KEPT = "the session"


def level_of(channel: Channel, samples: int, *, but_lowest: bool = False) -> float:
    """Return the largest absolute value just after the middle of so many samples.

    `but_lowest` leaves out the converter's lowest step, which WFDB's reader once took as missing.
    """
    values = channel.read(samples // 2, min(samples // 2 + _LEVEL_SAMPLES, samples))
    if but_lowest and channel.clips_at:
        values = values[values != np.float32(channel.clips_at[0])]
    return float(np.abs(values[np.isfinite(values)]).max(initial=0))


def read_any_way(place: Path, options: ReadOptions) -> Recording:
    """Read a recording, if need be without options that name channels as an earlier reader did."""
    try:
        return read_with_options(place, options)
    except MuaptError:
        force = options.force if options.force_file else None
        plain = replace(
            options, force=force, force_max=options.force_max if options.force_file else None
        )
        for channels, unit in (None, options.unit), (("1",), options.unit or "mV"):
            with suppress(MuaptError):
                return read_with_options(place, replace(plain, channels=channels, unit=unit))
        raise


def as_first_read(
    recording: Recording, rate_hz: float, samples: int, levels_mv: Sequence[float]
) -> Recording | None:
    """Return the recording with this rate and length, and with EMG channels of these levels.

    Its data files are known to be the same. A separate header may have been edited, so then None
    comes back unless only the channels' kinds or units differ.
    """
    same_timing = (
        math.isclose(recording.rate_hz, rate_hz, rel_tol=1e-12) and recording.samples == samples
    )
    spare = list(recording.channels)
    factors = _unit_factors(recording)
    found = [_take_like(spare, level, samples, factors) for level in levels_mv]
    if len(recording.files) > 1 and not (same_timing and all(found)):
        return None
    if same_timing and found == [(channel, 1.0) for channel in recording.emg_channels]:
        return recording
    sources = [
        each or _take_any(spare, level, samples)
        for each, level in zip(found, levels_mv, strict=True)
    ]
    emg = [_as_emg(*source, rate_hz, samples) for source in sources]
    stretch = recording.rate_hz / rate_hz
    rest = [
        replace(
            channel,
            kind="other" if channel.kind == "emg" else channel.kind,
            rate_hz=channel.rate_hz / stretch,
            start_s=channel.start_s * stretch,
        )
        for channel in spare
    ]
    warning = (
        f"{recording.name} is now read otherwise than when this session began, in its rate, "
        "length, unit or channels. The session keeps its own reading, which may be wrong. For the "
        "new one, open the recording with --session and a new name."
    )
    return replace(
        recording,
        channels=(*emg, *rest),
        warnings=(warning, *recording.warnings),
        events=tuple(replace(event, time_s=event.time_s * stretch) for event in recording.events),
    )


def _unit_factors(recording: Recording) -> Sequence[float]:
    """Return by what a unit may have been misread. Any other factor is an edit of a WFDB header.

    There µV was once read as V, and a unit after a blank, as in "2 /uV", as mV.
    """
    if not recording.files or recording.files[0].suffix.lower() != ".hea":
        return _UNIT_FACTORS
    with suppress(OSError):
        if re.search(rb"\d[ \t]+/", recording.files[0].read_bytes()):
            return _UNIT_FACTORS
    return 1.0, 1e6


def _take_like(
    spare: list[Channel], level: float, samples: int, factors: Sequence[float]
) -> tuple[Channel, float] | None:
    """Remove and return the first channel that has this level in some unit, with that factor."""
    for channel in sorted(spare, key=lambda channel: channel.kind != "emg"):
        levels = level_of(channel, samples), level_of(channel, samples, but_lowest=True)
        for factor in (each * (millivolts_per(channel.unit) or 1) for each in factors):
            if any(math.isclose(own * factor, level, rel_tol=_LEVEL_TOLERANCE) for own in levels):
                spare.remove(channel)
                return channel, factor
    return None


def _take_any(spare: list[Channel], level: float, samples: int) -> tuple[Channel, float]:
    """Remove and return an EMG channel with the factor to this level, or else return a blank."""
    for channel in spare:
        if channel.kind == "emg" and (own := level_of(channel, samples)):
            spare.remove(channel)
            return channel, level / own
    return Channel.from_array("no longer read", "emg", "mV", 1.0, []), 1.0


def _as_emg(channel: Channel, factor: float, rate_hz: float, samples: int) -> Channel:
    def read(start: int, stop: int) -> Samples:
        values = channel.read(start, stop) * np.float32(factor)
        return np.pad(values, (0, stop - start - values.size), constant_values=np.nan)

    ends = channel.clips_at and (channel.clips_at[0] * factor, channel.clips_at[1] * factor)
    origins = Origins(_KEPT, _KEPT, _KEPT)
    return Channel(
        channel.name, "emg", "mV", rate_hz, samples, read, 0.0, ends, channel.pauses, origins
    )
