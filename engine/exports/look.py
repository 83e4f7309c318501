"""What an operator chooses about a figure."""

import math
from dataclasses import dataclass

from ..model import MuaptError

FIGURE_ENDINGS = ".png", ".svg", ".pdf"
COLUMNS_MM = {"single": 85.0, "double": 175.0}
WIDTH_RANGE_MM = 50, 1000


@dataclass(frozen=True)
class Look:
    width: str = "double"  # one of `COLUMNS_MM`, or a number of mm
    title: str = ""

    def __post_init__(self) -> None:
        if not WIDTH_RANGE_MM[0] <= self.width_mm <= WIDTH_RANGE_MM[1]:
            raise MuaptError(
                f"A figure cannot have the width {self.width!r}. "
                f"Give single, double, or {WIDTH_RANGE_MM[0]} to {WIDTH_RANGE_MM[1]} mm."
            )

    @property
    def width_mm(self) -> float:
        try:
            return COLUMNS_MM.get(self.width) or float(self.width.removesuffix("mm"))
        except ValueError:
            return math.nan


PLAIN = Look()
