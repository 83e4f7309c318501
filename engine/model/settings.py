"""What an operator can tune. It is part of a decomposition, so a change can be undone."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Band:
    """A zero-phase pass band. The gain is one half at each corner; None leaves that side open."""

    low_hz: float | None = 1000.0
    high_hz: float | None = None
    low_slope_db: float = 12.0  # per octave
    high_slope_db: float = 48.0


@dataclass(frozen=True)
class Settings:
    band: Band = Band()  # of the signal that is shown, and so of every template
    threshold_sd: float = 6.0  # a waveform's least peak, in standard deviations of the noise
    acceptance: Literal["normal", "tight"] = "normal"
    prior_weight: float = 0.02  # w in LeFever and De Luca (1982)
    rate_window_s: float = 0.4  # of the Hann window that smooths firing rates
    interval_memory: int = 10  # N of the scan's recursive mean and variance
    miss_probability: float = 0.1  # p: that a firing goes undetected
    most_averaged: int = 4  # the greatest N of a template's update
    update_gate: float = 0.15  # the normalised error, tails included, from which none is made
    max_pair_error: float = 0.0  # below which the scan accepts two superposed templates unasked
