"""Which events the signal shows: the file's markers, and those that the operator has chosen."""

from contextlib import suppress

import numpy as np

from ....engine.model import MuaptError, Times
from ....engine.session.events import find_events
from ..controller import Controller

VIEW_KEY = "events"  # the entry of `Place.view` that names the chosen source


def chosen_source(controller: Controller) -> str:
    source = controller.state.place.view.get(VIEW_KEY)
    return source if isinstance(source, str) else ""


def show_events(controller: Controller, source: str, times_s: Times) -> None:
    controller.change_view(**{VIEW_KEY: source})
    controller.show(events_s=times_s)


def restore_events(controller: Controller) -> None:
    """Show the events that were chosen last time, or the markers if those cannot be had."""
    times_s = np.array([event.time_s for event in controller.state.recording.events])
    with suppress(MuaptError):
        if source := chosen_source(controller):
            _, times_s = find_events(controller.session, source)
    controller.show(events_s=times_s)
