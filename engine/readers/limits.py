"""How much a file may hold or claim. Each limit is far above real use, and checked before work."""

from collections.abc import Sequence
from pathlib import Path

from ..model import MuaptError
from ..ranges import MAX_RATE_HZ
from .contents import Signal

MIN_RATE_HZ = 1e-6  # of any channel: a sample in twelve days
MAX_CHANNELS = 4096  # of any kind, in one file
MAX_EMG_CHANNELS = 256  # a needle has up to 8, and the longest wire arrays 40
MAX_SAMPLES = 1 << 32  # of one channel: a day at 50 kHz
MAX_LOADED_BYTES = 4 << 30  # of what cannot be mapped: text, and compressed data once unpacked
MAX_ANNOTATION_BYTES = 256 << 20  # some five million firings
MAX_VALUE = 1e30  # in any unit; it still fits single precision once in mV
MAX_GAIN = 1e15  # or its inverse; 32-bit steps in volts then still fit single precision in mV


def is_sound_gain(gain: float) -> bool:
    return 1 / MAX_GAIN <= abs(gain) <= MAX_GAIN


def require_within_limits(path: Path, signals: Sequence[Signal]) -> None:
    """Refuse a file of any format with no samples, or too many, or an impossible rate."""
    require_channels(path, len(signals))
    if not any(signal.samples for signal in signals):
        raise MuaptError(f"{path} holds no samples. Copy it again from its source.")
    for signal in signals:
        if signal.samples > MAX_SAMPLES:
            raise MuaptError(
                f"{path} claims {signal.samples:,} samples to a channel, and the limit is "
                f"{MAX_SAMPLES:,}. If it is not damaged, save it in parts."
            )
        require_rate(path, signal.rate_hz)


def require_size(path: Path, size: int | None = None, limit: int = MAX_LOADED_BYTES) -> None:
    """Refuse to load too many bytes: the file's own, or the `size` that it would unpack to."""
    size = path.stat().st_size if size is None else size
    if size > limit:
        raise MuaptError(
            f"{path} holds {size / 2**20:,.0f} MiB, and the limit for its format is "
            f"{limit >> 20:,} MiB. Check that it is the right file, or save it in parts."
        )


def require_channels(path: Path, channels: int) -> None:
    if channels > MAX_CHANNELS:
        raise MuaptError(
            f"{path} claims {channels:,} channels, and the limit is {MAX_CHANNELS:,}. "
            "If it is not damaged, save the channels that you need to a file of their own."
        )


def require_rate(path: Path, rate_hz: float) -> None:
    if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        raise MuaptError(
            f"{path} claims a rate of {rate_hz:g} Hz, which must be from {MIN_RATE_HZ:f} to "
            f"{MAX_RATE_HZ:,.0f}. Correct it, or copy the file again from its source."
        )
