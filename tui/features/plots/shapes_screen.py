"""The screens of the shapes: the templates, and the raster of one unit's potentials."""

from typing import ClassVar

from ....engine.model import MuaptError
from ...core.actions.viewing import switch_one_scale
from ...core.keys import Binding, both_ways
from ...core.screens.display_screen import EVERY_DISPLAY, stepped
from ...core.state.scene import no_unit
from ...core.wording import counted, later
from . import raster_drawing as raster
from . import templates_drawing as templates
from .editing_screen import UNIT_EDITS, EditingScreen

HALVES_S = (0.0005, 0.001, 0.002, 0.003, 0.005, 0.01, 0.02)


class ShapeScreen(EditingScreen):
    def zoom(self, direction: int) -> None:
        self.change(half_s=stepped(self.scene.half_s, HALVES_S, direction))


class TemplatesScreen(ShapeScreen):
    DEFAULT_CSS = "TemplatesScreen #view { height: 1.4fr; }"
    DRAWINGS = templates.ALL_TEMPLATES, templates.THROUGH_TIME
    EDITS = UNIT_EDITS
    KEYS = EVERY_DISPLAY.plus(
        "Templates",
        *both_ways(
            "templates.step",
            ("left", "right"),
            "step_template",
            "The unit's previous/next template",
            "through time",
        ),
        Binding(
            "templates.one_scale",
            ("|",),
            lambda s: switch_one_scale(s.controller),
            "One scale for all templates, or not",
            "scale",
        ),
    )

    def step_template(self, direction: int) -> None:
        scene = self.scene
        if not (unit := scene.state.decomposition.units.get(scene.unit)):
            raise MuaptError(no_unit())
        index = templates.template_index(unit, scene.time_s) + direction
        if not 0 <= index < len(unit.templates):
            raise MuaptError(f"Unit {unit.id} has no {later(direction)} template.")
        self.controller.move_to(templates.time_of_template(scene, index))

    def readout(self) -> str:
        scene = self.scene
        unit = scene.state.decomposition.units[scene.unit]
        index = templates.template_index(unit, scene.time_s)
        mean_of = counted(unit.templates[index].count, "potential")
        return f"template {index + 1} of {len(unit.templates)}, the mean of {mean_of}"


class RasterScreen(ShapeScreen):
    DRAWINGS = (raster.RASTER,)
    KEYS = EVERY_DISPLAY.plus(
        "Raster",
        *both_ways(
            "raster.potential",
            ("left", "right"),
            "step_potential",
            "Previous/Next potential",
            "next",
        ),
        *both_ways("raster.page", ("pageup", "pagedown"), "by_page", "A page back/on"),
        Binding(
            "raster.overlay",
            ("o",),
            lambda s: s.change(overlaid=not s.scene.overlaid),
            "Overlay the potentials, or stack them",
            "overlay",
        ),
        Binding(
            "raster.subtract",
            ("s",),
            lambda s: s.change(alone=not s.scene.alone),
            "Subtract the other units, or leave them in",
            "subtract",
        ),
    )
    LEGEND: ClassVar[dict[str, str]] = {"+3+5": "These units fire within 3 ms of the potential"}

    def step_potential(self, direction: int) -> None:
        self.to_firing((self.scene.firing or 0) + direction)

    def by_page(self, direction: int) -> None:
        self.step_potential(direction * raster.RasterLayout(self.canvas(), self.scene).room)

    def readout(self) -> str:
        scene, text = self.scene, super().readout()
        if (firing := scene.firing) is None:
            return text
        layout = raster.RasterLayout(self.canvas(), scene)
        [others] = raster.superposed_units(scene, layout, range(firing, firing + 1))
        return f"{text}, with {'+'.join(map(str, others))}" if others else text
