"""The keys that edit firings and units, and rerun the engine."""

from ...core.controller import Controller, MainKeys
from ...core.keys import Binding, both_ways
from . import counting_actions as counting
from . import firing_actions as editing
from . import rerun_actions as rerunning
from . import train_actions as trains
from . import unit_actions as units
from .arranging_screen import open_closeup

FIRINGS: list[Binding[Controller]] = [
    Binding("delete", ("x",), editing.delete, "Delete the firing at the cursor"),
    Binding("insert", ("i",), editing.insert, "Add a firing of the highlighted unit here"),
    Binding(
        "reassign", ("c",), trains.reassign, "Give the firing, or the marked ones, to another unit"
    ),
    Binding("move", ("m",), editing.move, "Pick the firing up; again to put it down"),
    *both_ways("nudge", (",", "."), editing.nudge, "Nudge it 0.05 ms back/on"),
    Binding("closeup", ("e",), open_closeup, "Add, drop, shift and fit templates by hand"),
]
UNITS: list[Binding[Controller]] = [
    Binding("merge", ("M",), trains.merge, "Merge another unit into it, with a preview"),
    Binding("split", ("S",), trains.split, "Split it by shape, at the cursor, or as marked"),
    Binding("swap", ("&",), trains.swap, "Swap it with another from the cursor on, or as marked"),
    Binding("recover", (")",), trains.recover, "Follow it into its silence at the cursor"),
    Binding(
        "delete_unit", ("X",), trains.delete, "Delete it, or its marked firings, with a preview"
    ),
    Binding("reaverage", ("R",), units.reaverage, "Average its templates again"),
    Binding("name", ("N",), units.name, "Name it"),
    Binding("accept_unit", ("Y",), units.accept, "Accept its whole train; again to reopen it"),
    Binding("label", ("j",), counting.label, "Label it accepted, rejected or mixed, with a note"),
]
COUNTING: list[Binding[Controller]] = [
    Binding("exclude", ("B",), counting.exclude, "Exclude a stretch; inside one, include it again"),
    Binding("select", ("*",), counting.select, "Choose units and time for the report and exports"),
    Binding("renumber", ("@",), counting.renumber, "Renumber the units by recruitment or by size"),
]
RERUN: list[Binding[Controller]] = [
    Binding("mark", ("v",), rerunning.mark, "Mark one end of a stretch"),
    Binding("rerun", ("d",), rerunning.on_stretch, "Rerun from the mark to here, or on the view"),
    Binding("rerun_residual", ("E",), rerunning.on_residual, "Search only the residual"),
]

KEYS: MainKeys = {
    "Edit a firing": FIRINGS,
    "Edit the highlighted unit": UNITS,
    "Rerun": RERUN,
    "Choose what counts": COUNTING,
}
