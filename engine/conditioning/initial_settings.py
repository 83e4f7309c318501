"""The settings that a recording starts with."""

from dataclasses import replace

from ..model import Recording, Settings
from .background import measure_spectra

WORTH_CUTTING = 0.3  # a low-pass filter is set if the potentials end below this × the rate


def choose_settings(recording: Recording) -> Settings:
    """Return the default settings, with a pass band that suits this recording's spectrum."""
    spectra = measure_spectra(recording)
    band, top_hz = spectra.band, round(spectra.top_hz, -2)
    if top_hz < WORTH_CUTTING * recording.rate_hz:
        band = replace(band, high_hz=top_hz)
    return Settings(band)
