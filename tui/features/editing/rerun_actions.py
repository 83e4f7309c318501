"""Rerunning the automatic method on a stretch of the signal, or on the residual."""

from collections.abc import Callable

from ....engine.model import MuaptError, Progress
from ...core.controller import Controller
from ...core.jobs import BackgroundJob
from ...core.wording import counted

END_S = 0.002  # beyond each end of a marked stretch, so that the waveform there is inside it


def mark(controller: Controller) -> None:
    """Set one end of a stretch at the cursor, or remove the mark that is there."""
    time_s = controller.state.place.time_s
    controller.show(mark_s=None if controller.state.mark_s == time_s else time_s)


def on_stretch(controller: Controller) -> None:
    """Rerun from the mark to the cursor, with the waveforms at both, or else on what is in view."""
    state = controller.state
    start_s, stop_s = state.visible.range_s
    if state.mark_s is not None:
        start_s, stop_s = sorted((state.mark_s, state.place.time_s))
        if start_s == stop_s:
            raise MuaptError("The cursor is on the mark. Move to the stretch's other end first.")
        start_s, stop_s = start_s - END_S, stop_s + END_S
    span_s = max(round(start_s, 3), 0), min(round(stop_s, 3), state.recording.duration_s)
    _rerun(
        controller,
        f"{span_s[0]:.3f} to {span_s[1]:.3f} s",
        lambda progress: controller.session.decompose(within_s=span_s, progress=progress),
    )


def on_residual(controller: Controller) -> None:
    _rerun(controller, "the residual", controller.editor.search_residual)


def _rerun(controller: Controller, what: str, work: Callable[[Progress], object]) -> None:
    before = controller.session.decomposition

    def then(job: BackgroundJob) -> None:
        after = controller.session.decomposition
        if after is before and job.cancelled:
            controller.sync("The rerun was cancelled. Nothing was changed.")
            return
        more = len(after.firings) - len(before.firings)
        changes = [counted(len(after.firings), "firing") + f" ({more:+})"]
        for word, one, other in (("new", after, before), ("lost", before, after)):
            if units := sorted(one.units.keys() - other.units.keys()):
                changes.append(f"{word} MU {' '.join(map(str, units))}")
        controller.show(mark_s=None)
        controller.sync(f"Reran {what}: {', '.join(changes)}.")

    controller.start("decomposing", work, then, holds_keys=False)
