"""The screen of the auto- and cross-correlograms."""

from typing import ClassVar

import numpy as np

from ....engine.analysis.firing.correlograms import (
    chance_pairs_per_s,
    close_firings_s,
    pairs_between,
)
from ....engine.model import MuaptError, Times
from ...core.drawing.tiles import tile_at
from ...core.keys import both_ways
from ...core.screens.display_screen import EVERY_DISPLAY, stepped
from ...core.wording import later
from . import correlograms_drawing as correlograms
from .editing_screen import UNIT_EDITS
from .pair_screen import PARTNER_KEYS, PairScreen

LAGS_S = (0.005, 0.01, 0.025, 0.05, 0.1, 0.2, 0.5)
CLOSE_S = 0.015  # a unit hardly ever fires twice within this


class CorrelogramsScreen(PairScreen):
    DRAWINGS = (correlograms.CORRELOGRAMS,)
    EDITS = UNIT_EDITS
    KEYS = EVERY_DISPLAY.plus("Points and correlograms", *PARTNER_KEYS).plus(
        "Correlograms",
        *both_ways(
            "correlograms.partner",
            ("left", "right"),
            "step_partner",
            "The previous/next second unit",
            "next",
        ),
        *both_ways(
            "correlograms.close",
            ("shift+tab", "tab"),
            "to_close_firing",
            "The previous/next firing that has one of either unit within 15 ms",
            "close pair",
        ),
    )
    LEGEND: ClassVar[dict[str, str]] = {
        "3 with itself": "Pairs near 0 are false firings, doublets, or a second unit's",
        "5 after 3": "A gap at 0: the two may be one unit. A narrow peak: parts of one potential",
    }

    def zoom(self, direction: int) -> None:
        self.change(lag_s=stepped(self.scene.lag_s, LAGS_S, direction))

    def clicked(self, pane: str, column: int, row: int) -> None:
        unit = tile_at(correlograms.tiles(self.canvas(), self.scene), column, row)
        if pane == "view" and unit in self.scene.partners:
            self.change(partner=unit)

    def to_close_firing(self, direction: int) -> None:
        scene = self.scene
        found = [close_firings_s(scene.train.time_s, each, CLOSE_S) for each in self._trains_s()]
        close_s = np.unique(np.concatenate(found))
        further_s = close_s[(close_s - scene.time_s) * direction > 0][::direction]
        if not further_s.size:
            raise MuaptError(f"No {later(direction)} firing has another that near.")
        self.controller.move_to(float(further_s[0]))
        self.say(f"Unit {scene.unit} at {further_s[0]:.4f} s has another firing near it.")

    def readout(self) -> str:
        own_s, edges_s, words = self.scene.train.time_s, np.array([-CLOSE_S, CLOSE_S]), []
        for name, other_s in zip(("itself", self.scene.partner), self._trains_s(), strict=False):
            chance = 2 * CLOSE_S * chance_pairs_per_s(own_s, other_s)
            count = pairs_between(own_s, other_s, edges_s)[0]
            words.append(f"{count} with {name} (chance {chance:.0f})")
        return f"pairs within {1000 * CLOSE_S:g} ms: {', '.join(words)}"

    def _trains_s(self) -> list[Times]:
        """Return the unit's train, and the second unit's if there is one."""
        scene = self.scene
        other = scene.state.trains.get(scene.partner) if scene.partner != scene.unit else None
        return [scene.train.time_s, *([other.time_s] if other else [])]
