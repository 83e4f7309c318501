"""The kind of graphics in use, from the operator's choice and what the terminal can do."""

import os
from dataclasses import dataclass, field, replace
from functools import cached_property

from ..plotting.ink import WIDE
from ..plotting.painter import KittyPainter, Painter, SixelPainter
from .capabilities import Capabilities
from .preferences import Preferences
from .tmux import Client, in_tmux

USUAL_CELL = 10, 20  # a VT340's, for pixels that are forced on a terminal that gives no size
PIXEL_KINDS = "kitty", "sixel"
TEXT_KINDS = "braille", "ascii"


@dataclass(frozen=True)
class Graphics:
    preferences: Preferences
    replies: Capabilities = field(default_factory=Capabilities)
    measured_cell: tuple[int, int] | None = None  # from the size of the window
    clients: tuple[Client, ...] = ()  # in tmux

    @cached_property
    def terminal(self) -> Capabilities:
        """What the terminal can do. Those that share a tmux session can do only what all can."""
        own = replace(self.replies, cell=self.measured_cell or self.replies.cell)
        if not in_tmux():
            return own
        seen = [client.seen_through(own) for client in self.clients]
        alike = len({(each.best_graphics, each.cell) for each in seen}) == 1
        return seen[0] if alike else replace(own, name="", sixel=False)

    @cached_property
    def kind(self) -> str:
        if self.preferences.ascii_only:
            return "ascii"
        chosen = self.preferences.graphics
        return self.terminal.best_graphics if chosen == "auto" else chosen

    def next_kind(self) -> "Graphics":
        """Return the next choice in a round, which leaves out pixels known to be the wrong kind."""
        best = self.terminal.best_graphics
        kinds = [*TEXT_KINDS, *((best,) if best in PIXEL_KINDS else PIXEL_KINDS)]
        kind = kinds[(kinds.index(self.kind) + 1) % len(kinds) if self.kind in kinds else 0]
        chosen = "auto" if kind == best else kind  # so that it follows the terminal again
        return replace(self, preferences=replace(self.preferences, graphics=chosen, ascii=False))

    def form(self, width: int, height: int) -> tuple[int, int, bool, tuple[int, int] | None]:
        """Return the arguments of `Canvas.blank` for a pane of this size."""
        cell = self.terminal.cell or USUAL_CELL if self.kind in PIXEL_KINDS else None
        return width, height, self.kind == "ascii", cell

    def new_painter(self) -> Painter | None:
        """Return what sends the pixels, or None if there are none."""
        terminal = self.terminal
        palette = WIDE if self.preferences.colours else self.preferences.palette
        # The tmux may be on the other side of an SSH link.
        tmux = in_tmux() or self.replies.name.startswith("tmux")
        tmux = tmux or os.environ.get("TERM", "").startswith("tmux")
        if self.kind == "kitty":
            return KittyPainter(palette, terminal.foreground, tmux)
        if self.kind == "sixel":
            guess = (255, 255, 255) if self.preferences.background == "light" else (0, 0, 0)
            background, exact = terminal.background or guess, terminal.background is not None
            return SixelPainter(
                palette, terminal.foreground, tmux, background, exact, terminal.registers
            )
        return None
