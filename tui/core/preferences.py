"""What the operator's terminal can do, and which keys they like."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..plotting.glyphs import locale_lacks_braille
from ..plotting.ink import DARK, LIGHT, NO_COLOURS, WIDE, Palette


def _colours_of_terminal() -> int:
    if os.environ.get("NO_COLOR"):
        return 0
    described = os.environ.get("TERM", "") + os.environ.get("COLORTERM", "")
    signs = ("256", "truecolor", "24bit", "direct", "kitty", "alacritty", "ghostty", "foot")
    return 256 if any(sign in described for sign in signs) else 16


def _background_of_terminal() -> str:
    return "light" if os.environ.get("COLORFGBG", "").split(";")[-1] in ("7", "15") else "dark"


@dataclass(frozen=True)
class Preferences:
    """What is not given is taken from the environment."""

    graphics: str = "auto"
    ascii: bool = field(default_factory=locale_lacks_braille)
    mouse: bool = True
    colours: int = field(default_factory=_colours_of_terminal)
    background: str = field(default_factory=_background_of_terminal)
    keys: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by the binding's id

    @property
    def ascii_only(self) -> bool:
        return self.ascii if self.graphics == "auto" else self.graphics == "ascii"

    @property
    def palette(self) -> Palette:
        sixteen = LIGHT if self.background == "light" else DARK
        return {0: NO_COLOURS, 16: sixteen, 256: WIDE}[self.colours]
