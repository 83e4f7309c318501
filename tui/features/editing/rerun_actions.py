"""Rerunning the automatic method on a stretch of the signal, or on the residual."""

from ....engine.model import MuaptError
from ...core.actions.rerunning import rerun
from ...core.controller import Controller

END_S = 0.002  # beyond each end of a marked stretch, so that the waveform there is inside it


def mark(controller: Controller) -> None:
    """Set one end of a stretch at the cursor, or remove the mark that is there."""
    time_s = controller.state.place.time_s
    controller.show(mark_s=None if controller.state.mark_s == time_s else time_s)


def marked_range_s(controller: Controller) -> tuple[float, float] | None:
    """Return the range from the mark to the cursor, with the waveforms at both, or None."""
    state = controller.state
    if state.mark_s is None:
        return None
    start_s, stop_s = sorted((state.mark_s, state.place.time_s))
    if start_s == stop_s:
        raise MuaptError("The cursor is on the mark. Move to the stretch's other end first.")
    return max(start_s - END_S, 0), min(stop_s + END_S, state.recording.duration_s)


def on_stretch(controller: Controller) -> None:
    """Rerun on the marked range, or else on what is in view."""
    state = controller.state
    start_s, stop_s = marked_range_s(controller) or state.visible.range_s
    span_s = max(round(start_s, 3), 0), min(round(stop_s, 3), state.recording.duration_s)
    rerun(
        controller,
        f" {span_s[0]:.2f} to {span_s[1]:.2f} s",
        lambda progress: controller.session.decompose(within_s=span_s, progress=progress),
    )


def on_residual(controller: Controller) -> None:
    rerun(controller, " the residual", controller.editor.search_residual)
