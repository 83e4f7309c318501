"""The settings that a recording starts with."""

from dataclasses import replace

from ..model import Recording, Settings
from .spectrum import measure_spectra

WORTH_CUTTING = 0.3  # of the rate: above a lower top frequency lies much of the noise


def choose_settings(recording: Recording) -> Settings:
    spectra = measure_spectra(recording)
    band, top_hz = spectra.band, round(spectra.top_hz, -2)
    if top_hz < WORTH_CUTTING * recording.rate_hz:
        band = replace(band, high_hz=top_hz)
    return Settings(band)
