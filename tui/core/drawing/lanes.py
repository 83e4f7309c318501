"""Waveforms in lanes, a channel to each."""

import numpy as np

from ....engine.model import Samples


def strongest_channels(waves: Samples, room: int, hidden: tuple[int, ...] = ()) -> list[int]:
    """Return as many channels as there is room for, in their own order."""
    by_height = np.argsort(-np.abs(waves).max(axis=1, initial=0), kind="stable")
    shown = [channel for channel in by_height.tolist() if channel not in hidden]
    return sorted(shown[: max(room, 1)])
