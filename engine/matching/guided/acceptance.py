"""LeFever and De Luca's (1982) comparison of a waveform with a template."""

import math
from dataclasses import dataclass

import numpy as np

from ...model import Match, Samples


@dataclass(frozen=True)
class AcceptanceRegion:
    """How far a waveform may stray from a template and still be assigned unasked."""

    max_gain_error: float  # K1
    max_shape_error: float  # K2
    max_total_error: float  # K3

    def accepts(self, match: Match) -> bool:
        return not self.objection(match)

    def objection(self, match: Match) -> str:
        """Return in words which limit a match passes, or an empty string if it is inside."""
        if not match.shape_error < self.max_shape_error:
            return f"differs in shape (XN over {self.max_shape_error:g})"
        if not abs(match.gain - 1) < self.max_gain_error:
            return f"is too {'small' if match.gain > 1 else 'large'} (A {match.gain:.2f})"
        if not math.sqrt(match.error) < self.max_total_error:
            return f"fits poorly (error over {self.max_total_error**2:.2g})"
        return ""


# Chosen by measurement, as docs/benchmarks.md describes.
REGIONS = {"normal": AcceptanceRegion(0.3, 0.45, 0.5), "tight": AcceptanceRegion(0.2, 0.3, 0.33)}


def compare(waveform: Samples, template: Samples) -> Match:
    """Return A and XN. A template of zeros matches nothing."""
    products = (waveform, waveform), (template, waveform), (template, template)
    return match_of(*(float(np.vdot(*pair)) for pair in products))


def match_of(waveform_energy: float, product: float, energy: float) -> Match:
    """Return A and XN from |r|², s·r and |s|²."""
    if not energy:
        return Match(0.0, 1.0)
    gain = product / energy
    return Match(gain, math.sqrt(max(waveform_energy / energy - gain**2, 0)))


def weighted_error(error: float, prior: float, prior_weight: float) -> float:
    """Return what the receiver minimises: the normalised error less w·ln(P)."""
    return error - prior_weight * math.log(prior)
