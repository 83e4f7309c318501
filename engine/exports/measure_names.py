"""The names of measures for programs, where one of the first release's does not say what it is."""

from collections.abc import Mapping
from typing import Any

# By the key that the report's JSON has had from the first, and keeps.
FULL_NAMES = {
    "amplitude_uv": "unfiltered_amplitude_uv",
    "interval_cv_percent": "detrended_interval_cv_percent",
}

# By table. Their columns are fixed, so the file beside each says what these hold.
EXPLAINED_COLUMNS = {
    "units": {
        "peak_to_peak_mv": "Of the filtered template, so less than unfiltered_amplitude_uv.",
        "cv_ipi": "SD over mean of the intervals that are not outlying, with changes of rate "
        "left in, unlike detrended_interval_cv_percent.",
        "median_rate_hz": "One over the median interval. firing_rate_hz allows for missed firings.",
        "force_at_first": "At the first firing, even a stray one, unlike recruitment_force.",
        "force_at_last": "At the last firing, even a stray one, unlike derecruitment_force.",
    },
    "templates": {"amplitude_mv": "One sample of the filtered template."},
}


def with_full_names(by_key: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values under their keys, and again under any full name."""
    return {**by_key, **{full: by_key[key] for key, full in FULL_NAMES.items() if key in by_key}}
