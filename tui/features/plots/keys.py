"""The keys that open the full-screen plots."""

from ...core.controller import MainKeys
from .compressed_screen import CompressedScreen
from .correlograms_screen import CorrelogramsScreen
from .histograms_screen import HistogramsScreen
from .points_screen import PointsScreen
from .shapes_screen import RasterScreen, TemplatesScreen
from .timeline_screen import BarsScreen, DotsScreen, OverviewScreen, RatesScreen

KEYS: MainKeys = {
    "Displays": [
        TemplatesScreen.key("templates", "t", "Templates on every channel, and through time"),
        RasterScreen.key("raster", "w", "The raster of one unit's potentials"),
        PointsScreen.key("points", ";", "A unit's potentials as points, to split it there"),
        BarsScreen.key("bars", "b", "Firing bars over force"),
        DotsScreen.key("dots", "I", "IPI dots over force"),
        RatesScreen.key("rates", "f", "Firing rates over force"),
        HistogramsScreen.key("histograms", "h", "IPI histograms"),
        CorrelogramsScreen.key("correlograms", "^", "Auto- and cross-correlograms"),
        CompressedScreen.key("compressed", "z", "The time-compressed signal"),
        OverviewScreen.key("overview", "O", "An overview of the whole record"),
    ]
}
