"""The base of the screens that step through the disagreements with another decomposition."""

from typing import TYPE_CHECKING, Any

from ....engine.model import MuaptError
from ..actions.viewing import zoom_time
from ..drawing import disagreements as drawn
from ..drawing.frame import item_at
from ..key_names import key_of
from ..keys import Binding, both_ways
from .display_screen import DisplayScreen

if TYPE_CHECKING:
    from ....engine.analysis.accuracy.comparison import Disagreement
    from ....engine.editing.side_by_side import SideBySide


def stepping_keys(
    name: str, helps: tuple[str, str], also_next: tuple[str, ...] = (), back_footer: str = ""
) -> list[Binding[Any]]:
    """Return the keys that move through a list of disagreements, and zoom in on one."""
    back, on = ("shift+tab", "up", "left"), ("tab", "down", "right", *also_next)
    return [
        Binding(f"{name}.next", on, lambda s: s.step(1), helps[1], "next"),
        Binding(f"{name}.previous", back, lambda s: s.step(-1), helps[0], back_footer),
        *both_ways(f"{name}.page", ("pageup", "pagedown"), "by_page", "A page back/on"),
        *both_ways(f"{name}.zoom", ("-", "+"), "zoom", "Zoom out/in in time"),
    ]


class DisagreementsScreen(DisplayScreen):
    """The signal over another decomposition's firings, and the list of where the two differ."""

    DEFAULT_CSS = """
    DisagreementsScreen #signal { height: 5fr; }
    DisagreementsScreen #theirs { height: 2fr; min-height: 4; }
    DisagreementsScreen #tables { height: 3fr; }
    DisagreementsScreen #disagreements { width: 33; height: 100%; }
    DisagreementsScreen #pairs { width: 1fr; height: 100%; }
    """

    def step(self, count: int) -> None:
        index = self.scene.disagreement + count
        last = len(self._chosen()[0].comparison.disagreements) - 1
        self._go(min(max(index, 0), last))
        if not 0 <= index <= last:
            end = "last" if count > 0 else "first"
            self.controller.show(notice=f"This is the {end} disagreement.")

    def by_page(self, direction: int) -> None:
        self.step(direction * len(drawn.listed(self.canvas("disagreements"), self.scene)))

    def zoom(self, direction: int) -> None:
        zoom_time(self.controller, direction)

    def landing_s(self) -> float:
        return self.scene.time_s

    def clicked(self, pane: str, column: int, row: int) -> None:
        page = drawn.listed(self.canvas("disagreements"), self.scene)
        if pane == "disagreements" and (index := item_at(page, row)) is not None:
            self._go(index)
        elif pane in ("signal", "theirs"):
            self.to_signal()

    def _chosen(self) -> "tuple[SideBySide, Disagreement]":
        self.controller.require_no_job()
        versus, chosen = self.scene.versus, drawn.at_cursor(self.scene)
        if versus is None or chosen is None:
            raise MuaptError(
                f"There is no disagreement. {key_of('versus.other')} compares with something else."
            )
        return versus, chosen

    def _go(self, index: int) -> None:
        self.change(disagreement=index)
        if chosen := drawn.at_cursor(self.scene):
            self.change(unit=chosen.unit_a or self.scene.unit)
            self.controller.move_to(chosen.time_s)
