"""A grid with a tile for each unit."""

from textual.geometry import Region

from .frame import page_of_units


def unit_tiles(
    area: Region,
    units: list[int],
    in_focus: tuple[int, ...],
    least: tuple[int, int],
    aspect: float,
    widest: int | None = None,
) -> dict[int, Region]:
    """Return the largest tiles that fit, for the page of units that holds the one in focus.

    `least` is a tile's least width and height, and `aspect` the wanted columns to a row.
    """
    most_across, most_down = max(area.width // least[0], 1), max(area.height // least[1], 1)
    if not units:
        return {}
    units = page_of_units(units, in_focus, most_across * most_down)
    grids = [(-(-len(units) // down), down) for down in range(1, most_down + 1)]
    across, down = max(
        (grid for grid in grids if grid[0] <= most_across),
        key=lambda grid: min(area.width / grid[0] / aspect, area.height // grid[1]),
    )
    width, height = min(area.width // across, widest or area.width), area.height // down
    return {
        unit: Region(area.x + i % across * width, area.y + i // across * height, width, height)
        for i, unit in enumerate(units)
    }


def tile_at(tiles: dict[int, Region], column: int, row: int) -> int | None:
    """Return the key of the tile that covers a cell, or None."""
    return next((key for key, tile in tiles.items() if tile.contains(column, row)), None)
