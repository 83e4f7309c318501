"""Choosing the channels to draw when not all of them fit, and the templates' scale."""

from functools import lru_cache

import numpy as np

from ....engine.model import Firings, Samples, Template
from ...plotting.axes import round_up
from ..state.state import State

SEEN_SHARE = 0.3  # of its peak: a unit that is lower on the channels shown is not named there


def strongest_channels(waves: Samples, room: int, hidden: tuple[int, ...] = ()) -> list[int]:
    """Return the indices of the `room` channels with the highest peaks, in rising order."""
    by_height = np.argsort(-np.abs(waves).max(axis=1, initial=0), kind="stable")
    shown = [channel for channel in by_height.tolist() if channel not in hidden]
    return sorted(shown[: max(room, 1)])


def channels_for(state: State, unit: int | None, room: int) -> list[int]:
    """Return a unit's strongest channels, or without a unit those of the waveform in question."""
    known = state.decomposition.units.get(unit or 0)
    waves = known.template_at(state.place.time_s).wave if known else state.query.waveform
    return strongest_channels(waves, room, state.view.hidden_channels)


def firings_seen(state: State, channels: list[int], range_s: tuple[float, float]) -> Firings:
    """Return the firings in a range, without those of units that live on other channels."""
    firings, units = state.decomposition.firings.between(*range_s), state.decomposition.units
    if len(channels) == len(state.channels) or not units:
        return firings
    peaks = np.array([peaks_mv(unit.template_at(range_s[0])) for unit in units.values()])
    seen = peaks[:, channels].max(axis=1) >= SEEN_SHARE * peaks.max(axis=1)
    return firings[np.isin(firings.unit, np.array(list(units))[seen])]


def channel_numbers(channels: list[int]) -> str:
    return f"ch {' '.join(str(channel + 1) for channel in channels)}"


@lru_cache(maxsize=1024)
def peaks_mv(template: Template) -> Samples:
    """Return a template's peak on each channel."""
    return np.asarray(np.abs(template.wave).max(axis=1))


def shared_scale_mv(state: State) -> float:
    """Return the scale that holds every unit's template, or 0 if each is to have its own."""
    if not state.view.one_scale:
        return 0.0
    templates = (
        unit.template_at(state.place.time_s) for unit in state.decomposition.units.values()
    )
    channels = state.channels
    return round_up(max((float(peaks_mv(each)[channels].max()) for each in templates), default=0))
