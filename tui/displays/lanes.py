"""Waveforms in lanes, a channel to each."""

import numpy as np

from ...engine.model import Samples


def strongest_channels(waves: Samples, room: int) -> list[int]:
    """Return as many channels as there is room for, in their own order."""
    by_height = np.argsort(-np.abs(waves).max(axis=1, initial=0), kind="stable")
    return sorted(by_height[: max(room, 1)].tolist())
