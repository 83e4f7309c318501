import pytest

from muapt.tui.plotting.ink import LIGHT, WIDE, new_unit_colours, styles_of, unit_ink


def colours_on_screen(palette, units):
    return [styles_of(palette)[unit_ink(unit)].color for unit in units]


@pytest.mark.parametrize(("palette", "count"), [(WIDE, 12), (LIGHT, 8)])
def test_units_differ_in_colour_while_colours_last_and_keep_theirs(palette, count):
    colours, units = new_unit_colours(palette), list(range(1, 12 * count, 12))
    colours.share_among(units)
    first = colours_on_screen(palette, units)
    assert len(set(first)) == count
    colours.share_among([*units, 500])
    assert colours_on_screen(palette, units) == first
    colours.share_among([*units[:3], *units[4:], 500])
    assert colours_on_screen(palette, [*units[:3], 500, *units[4:]]) == first
