"""What the plots share: unit labels, channel names, and the line of a potential."""

import numpy as np
from textual.geometry import Region

from ....engine.model import Samples
from ...core.state.scene import Scene
from ...plotting.axes import Plot
from ...plotting.canvas import Canvas
from ...plotting.ink import BOLD, REVERSE, Ink, unit_ink


def label_unit(canvas: Canvas, x: int, unit: int, selected: bool = False) -> int:
    return canvas.text(x, 0, f"{unit:2}", unit_ink(unit) | (REVERSE if selected else BOLD))


def mark_selected(canvas: Canvas, tiles: dict[int, Region], scene: Scene) -> None:
    if scene.unit in tiles:
        label_unit(canvas.part(*tiles[scene.unit]), 1, scene.unit, selected=True)


def channel_name(scene: Scene, channel: int, room: int) -> str:
    name = scene.state.recording.emg_channels[channel].name
    return name if len(name) <= room else f"ch {channel + 1}"


def draw_potential(canvas: Canvas, wave: Samples, scene: Scene, scale_mv: float, ink: Ink) -> None:
    """Draw one channel of a waveform whose middle sample lies at the firing time."""
    lags_s = (np.arange(wave.size) - wave.size // 2) / scene.state.recording.rate_hz
    Plot(canvas, (-scene.half_s, scene.half_s), (-scale_mv, scale_mv)).line(lags_s, wave, ink)
