"""Opening the preview of an edit of the highlighted unit's train, or of its marked stretch."""

import math
from contextlib import suppress
from functools import partial

from ....engine.editing import previews
from ....engine.editing.previews import Preview
from ....engine.matching.guided.detection import ScanSignal
from ....engine.model import Decomposition, MuaptError, Progress, Recording
from ...core.actions.choosing import chosen_unit
from ...core.controller import Controller
from . import firing_actions
from . import preview_screen as screens
from .rerun_actions import END_S, marked_range_s


def merge(controller: Controller) -> None:
    screens.MergeScreen.open_with(controller, partial(previews.merge_previews, *_unit(controller)))


def split(controller: Controller) -> None:
    """Offer to split off the marked stretch, or else to split by shape or from the cursor on."""
    unit, range_s, onward_s = _unit(controller), marked_range_s(controller), _onward_s(controller)

    def find(progress: Progress) -> list[Preview]:
        if range_s:
            return [previews.split_off_preview(*unit, range_s)]
        found = previews.split_previews(*unit, progress)
        with suppress(MuaptError):  # the cursor lies outside the train
            found.append(previews.split_off_preview(*unit, onward_s))
        return found

    screens.SplitScreen.open_with(controller, find)


def swap(controller: Controller) -> None:
    unit, range_s = _unit(controller), marked_range_s(controller) or _onward_s(controller)
    screens.SwapScreen.open_with(controller, lambda _: previews.swap_previews(*unit, range_s))


def reassign(controller: Controller) -> None:
    """Offer to give the unit's marked firings to another. With no mark, give the one firing."""
    if (range_s := marked_range_s(controller)) is None:
        firing_actions.reassign(controller)
        return
    unit = _unit(controller)
    screens.GiveScreen.open_with(controller, lambda _: previews.reassign_previews(*unit, range_s))


def delete(controller: Controller) -> None:
    unit, range_s = _unit(controller), marked_range_s(controller)
    screens.DeleteScreen.open_with(controller, lambda _: [previews.delete_preview(*unit, range_s)])


def recover(controller: Controller) -> None:
    (recording, found, unit), time_s = _unit(controller), controller.state.place.time_s
    screens.RecoverScreen.open_with(
        controller,
        lambda told: [previews.recovery_preview(ScanSignal(recording), found, unit, time_s, told)],
    )


def _unit(controller: Controller) -> tuple[Recording, Decomposition, int]:
    unit = chosen_unit(controller)
    return controller.editor.recording, controller.state.decomposition, unit


def _onward_s(controller: Controller) -> tuple[float, float]:
    return max(controller.state.place.time_s - END_S, 0), math.inf
