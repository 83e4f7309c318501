"""Setting the engine to work again, on a stretch or on the residual."""

from collections.abc import Callable

from ....engine.model import MuaptError, Progress
from ...core.controller import Desk
from ...core.jobs import Job
from ...core.wording import counted

END_S = 0.002  # beyond each end of a marked stretch, so that the waveform there is inside it


def mark(desk: Desk) -> None:
    """Set one end of a stretch at the cursor, or remove the mark that is there."""
    time_s = desk.state.place.time_s
    desk.show(mark_s=None if desk.state.mark_s == time_s else time_s)


def on_stretch(desk: Desk) -> None:
    """Rerun from the mark to the cursor, with the waveforms at both, or else on what is in view."""
    state = desk.state
    start_s, stop_s = state.stretch.range_s
    if state.mark_s is not None:
        start_s, stop_s = sorted((state.mark_s, state.place.time_s))
        if start_s == stop_s:
            raise MuaptError("The cursor is on the mark. Move to the stretch's other end first.")
        start_s, stop_s = start_s - END_S, stop_s + END_S
    span_s = max(round(start_s, 3), 0), min(round(stop_s, 3), state.recording.duration_s)
    _rerun(
        desk,
        f"{span_s[0]:.3f} to {span_s[1]:.3f} s",
        lambda progress: desk.session.decompose(within_s=span_s, progress=progress),
    )


def on_residual(desk: Desk) -> None:
    _rerun(desk, "the residual", desk.editor.search_residual)


def _rerun(desk: Desk, what: str, work: Callable[[Progress], object]) -> None:
    before = desk.session.decomposition

    def then(job: Job) -> None:
        after = desk.session.decomposition
        if after is before and job.cancelled:
            desk.sync("The rerun was cancelled. Nothing was changed.")
            return
        more = len(after.firings) - len(before.firings)
        changes = [counted(len(after.firings), "firing") + f" ({more:+})"]
        for word, one, other in (("new", after, before), ("lost", before, after)):
            if units := sorted(one.units.keys() - other.units.keys()):
                changes.append(f"{word} MU {' '.join(map(str, units))}")
        desk.show(mark_s=None)
        desk.sync(f"Reran {what}: {', '.join(changes)}.")

    desk.start("decomposing", work, then, holds_keys=False)
