"""The screen of the time-compressed signal."""

from textual.app import ComposeResult

from ...core.actions import moving
from ...core.keys import both_ways
from ...core.pane import Pane
from ...core.screens.display_screen import AMPLITUDE, EVERY_DISPLAY, DisplayScreen, stepped
from ...core.state.scene import Scene
from . import compressed_drawing as compressed

COLUMNS_S = (0.0000625, 0.000125, 0.00025, 0.0005, 0.001)
LEAD_S = 0.003  # of a page, before the waveform that it is turned to


class CompressedScreen(DisplayScreen):
    DRAWINGS = (compressed.COMPRESSED,)
    KEYS = EVERY_DISPLAY.plus(
        "Compressed signal",
        *both_ways(
            "compressed.waveform",
            ("left", "right"),
            "step_waveform",
            "Previous/Next waveform",
            "next",
        ),
        *both_ways("compressed.page", ("pageup", "pagedown"), "by_page", "A page back/on", "page"),
        *AMPLITUDE,
    )

    def landing_s(self) -> float:
        return self.scene.time_s

    def zoom(self, direction: int) -> None:
        self.change(column_s=stepped(self.scene.column_s, COLUMNS_S, direction))

    def step_waveform(self, direction: int) -> None:
        moving.to_neighbour(self.controller, direction)

    def by_page(self, direction: int) -> None:
        page = self._page()
        if direction < 0:
            start_s = self._start_before(page.range_s[0], page)
        elif (start_s := page.range_s[1]) >= self.scene.state.recording.duration_s:
            moving.to_end(self.controller)
            return
        self.change(page_s=start_s)
        moving.to_waveform_near(self.controller, start_s, 1)

    def plots(self) -> ComposeResult:
        def turned() -> Scene:
            self._page()
            return self.scene

        yield Pane(compressed.COMPRESSED, turned)

    def _page(self) -> compressed.Page:
        """Return the page, after turning it to the cursor if that has left it."""
        scene, canvas = self.scene, self.canvas()
        page = compressed.page_from(canvas, scene, scene.page_s)
        if page.holds(scene.time_s):
            return page
        just_before = 0 < page.range_s[0] - scene.time_s < page.range_s[1] - page.range_s[0]
        at_end = scene.time_s > scene.state.recording.duration_s - LEAD_S
        if just_before or at_end:
            self.change(page_s=self._start_before(scene.time_s, page))
        else:
            start_s = max(scene.time_s - LEAD_S, 0.0)
            fits = compressed.page_from(canvas, scene, start_s).holds(scene.time_s)
            self.change(page_s=start_s if fits else scene.time_s)
        return compressed.page_from(canvas, scene, self.scene.page_s)

    def _start_before(self, time_s: float, like: compressed.Page) -> float:
        """Return the start of a page that reaches a time, and shows about a page before it."""
        back_s = max(like.range_s[1] - like.range_s[0], 100 * LEAD_S)
        while True:
            start_s = max(time_s - back_s, 0.0)
            page = compressed.page_from(self.canvas(), self.scene, start_s)
            if page.holds(time_s):
                return start_s
            back_s = 0.9 * min(back_s, page.range_s[1] - start_s)
