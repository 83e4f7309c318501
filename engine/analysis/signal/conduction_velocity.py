"""Conduction velocity from the first zero of a bipolar electrode's filter, sin²(π f d / v)."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .spectra import Spectrum

VELOCITIES_M_PER_S = 2.0, 7.0  # of muscle fibres, from exhausted to the fastest
STEP = 0.01  # of the natural logarithm of frequency, from one point of the search to the next
FLOOR_STEPS = 5  # to either side: wider than a mains notch, and narrower than the filter's zero
SHOULDER_STEPS = 16, 40  # from the dip to the near and the far end of each shoulder
MIN_DEPTH_DB = 6.0
MIN_DEPTH_ERRORS = 5.0  # times the floor's standard error, so that chance makes no dip
MEDIAN_ERROR_DB = 7.6  # of a median of one bin in one frame: 4.34 dB × 1.25 × 1.4 for overlap
MAX_SHOULDER_DROP_DB = 40.0  # from the peak; what lies lower may be leakage between lines


def dip_measures(spectrum: Spectrum, spacing_mm: float) -> dict[str, float]:
    """Return the measures of the lowest dip, or none if there is none at a possible velocity."""
    slowest_hz, fastest_hz = (1000 * each / spacing_mm for each in VELOCITIES_M_PER_S)
    near, far = SHOULDER_STEPS
    # It begins an octave early, so that a second zero is not taken for the first.
    ends = math.log(slowest_hz / 2) - far * STEP, math.log(fastest_hz) + (far + near) * STEP
    grid_hz = np.exp(np.arange(*ends, STEP))
    grid_hz = grid_hz[(grid_hz > 2 * spectrum.step_hz) & (grid_hz < spectrum.frequency_hz[-1])]
    if grid_hz.size <= 2 * far:
        return {}
    peak = spectrum.smoothed().max()
    level = spectrum.mean_between(grid_hz * (1 - STEP / 2), grid_hz * (1 + STEP / 2)) / peak
    around = sliding_window_view(10 * np.log10(level.clip(1e-12)), 2 * far + 1)
    middle = slice(far - FLOOR_STEPS, far + FLOOR_STEPS + 1)
    left, floor, right = (
        np.median(around[:, part], axis=1)
        for part in (slice(far - near), middle, slice(near - far, None))
    )
    centre_hz, shoulder = grid_hz[far:-far], np.minimum(left, right)
    depth_db = shoulder - floor
    bins = np.maximum(2 * FLOOR_STEPS * STEP * centre_hz / spectrum.step_hz, 1)
    chance_db = MIN_DEPTH_ERRORS * MEDIAN_ERROR_DB / np.sqrt(bins * spectrum.frames)
    deep = (depth_db > np.maximum(chance_db, MIN_DEPTH_DB)) & (shoulder > -MAX_SHOULDER_DROP_DB)
    if not deep.any():
        return {}
    first = int(deep.argmax())
    best = first + int(floor[first : first + near].argmin())
    dip_hz = _bottom_hz(spectrum, float(centre_hz[best]))
    if not slowest_hz <= dip_hz <= fastest_hz:
        return {}
    return {
        "conduction_velocity_m_per_s": dip_hz * spacing_mm / 1000,
        "dip_hz": dip_hz,
        "dip_depth_db": float(depth_db[first : first + near].max()),
    }


def _bottom_hz(spectrum: Spectrum, near_hz: float) -> float:
    """Return the vertex of a parabola through the density, which is sin² close to its zero."""
    reach_hz = max(FLOOR_STEPS * STEP * near_hz, 2 * spectrum.step_hz)
    away = (spectrum.frequency_hz - near_hz) / reach_hz
    close = np.abs(away) <= 1
    curve, slope, _ = np.polyfit(away[close], spectrum.density[close], 2)
    return near_hz - reach_hz * float(slope / (2 * curve)) if 2 * curve > abs(slope) else near_hz
