"""What a canvas with pixels shows in each cell: text, or else pixels, or nothing."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from textual.geometry import Region

from .glyphs import COVERED
from .pixels import Pixels


@dataclass(frozen=True, eq=False)
class Cells:
    chars: NDArray[np.uint32]  # 0 where there is no text
    inks: NDArray[np.uint8]  # of the text
    pixels: Pixels  # 0 under text
    cell: tuple[int, int]  # its width and height in pixels

    def __getitem__(self, region: Region) -> "Cells":
        (across, down), (x, y, right, bottom) = self.cell, region.corners
        pixels = self.pixels[y * down : bottom * down, x * across : right * across]
        return Cells(self.chars[y:bottom, x:right], self.inks[y:bottom, x:right], pixels, self.cell)

    @property
    def written(self) -> NDArray[np.bool_]:
        return np.asarray(self.chars != 0)

    @cached_property
    def drawn(self) -> NDArray[np.bool_]:
        return any_in_cell(self.pixels, self.cell)

    def changes_from(self, old: "Cells") -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Return the cells whose text has changed, and those whose pixels have."""
        text = (self.chars != old.chars) | (self.inks != old.inks)
        return text, any_in_cell(self.pixels ^ old.pixels, self.cell)

    def with_whole_characters(self, chosen: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Return the chosen cells, with the other half of each wide character among them."""
        halves = (self.chars[:, 1:] == COVERED) & (chosen[:, 1:] | chosen[:, :-1])
        whole = chosen.copy()
        whole[:, 1:] |= halves
        whole[:, :-1] |= halves
        return whole

    def text(self, y: int, start: int, stop: int) -> str:
        first = y * self.chars.shape[1]
        return self._page[first + start : first + stop].replace(chr(COVERED), "")

    @cached_property
    def _page(self) -> str:
        return self.chars.astype("<u4").tobytes().decode("utf-32-le").replace("\0", " ")


def any_in_cell(pixels: Pixels, cell: tuple[int, int]) -> NDArray[np.bool_]:
    rows, columns = pixels.shape[0] // cell[1], pixels.shape[1] // cell[0]
    strips = pixels.reshape(rows, cell[1], pixels.shape[1]).max(axis=1)
    # numpy is slow to reduce along a short last axis.
    return np.asarray(strips.reshape(rows, columns, cell[0]).swapaxes(1, 2).copy().max(axis=1) > 0)
