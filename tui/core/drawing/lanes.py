"""Choosing the channels to draw when not all of them fit."""

import numpy as np

from ....engine.model import Samples


def strongest_channels(waves: Samples, room: int, hidden: tuple[int, ...] = ()) -> list[int]:
    """Return the indices of the `room` channels with the highest peaks, in rising order."""
    by_height = np.argsort(-np.abs(waves).max(axis=1, initial=0), kind="stable")
    shown = [channel for channel in by_height.tolist() if channel not in hidden]
    return sorted(shown[: max(room, 1)])
