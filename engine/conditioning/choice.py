"""The settings that a recording starts with."""

from ..model import Band, Recording, Settings

SHARPENING_HZ = 1000.0  # shortens near potentials and suppresses distant ones
MAX_SHARE_OF_RATE = 1 / 8  # leaves two octaves below Nyquist


def choose_settings(recording: Recording) -> Settings:
    return Settings(Band(low_hz=min(SHARPENING_HZ, MAX_SHARE_OF_RATE * recording.rate_hz)))
