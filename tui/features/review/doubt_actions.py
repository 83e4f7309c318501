"""Going through the doubts, and answering them."""

from collections.abc import Callable
from functools import partial

from ....engine.model import MuaptError, Progress
from ....engine.review import Doubt, Remedy
from ...core.controller import Controller
from ...core.jobs import BackgroundJob
from ...core.key_names import key_of
from ...core.state.state import State
from ...core.state.visible_signal import MARGIN, VisibleSignal
from .doubts_drawing import errors_in_words


def to_next(controller: Controller) -> None:
    if controller.state.guided:
        to_query(controller)
    else:
        _seek(controller, partial(controller.reviewer.next, controller.state.doubt))


def to_previous(controller: Controller) -> None:
    _seek(controller, partial(controller.reviewer.previous, controller.state.doubt))


def to_doubt(controller: Controller, doubt: Doubt) -> None:
    _seek(controller, partial(controller.reviewer.remedy, doubt))


def accept(controller: Controller) -> None:
    remedy, chosen = _remedy(controller), controller.state.highlighted
    if chosen is None and remedy.proposed is not None:
        up, down, keep = map(key_of, ("candidate_up", "candidate_down", "keep"))
        raise MuaptError(
            f"No candidate is chosen. Use {up} and {down}, or {keep} to keep it as it is."
        )
    _answer(controller, remedy, partial(controller.reviewer.accept, remedy, chosen))


def keep(controller: Controller) -> None:
    remedy = _remedy(controller)
    _answer(controller, remedy, partial(controller.reviewer.keep, remedy))


def move_on(controller: Controller, done: str) -> None:
    """Show the next doubt, after an answer."""
    _seek(controller, partial(controller.reviewer.next, None), done)


def require_review_mode(controller: Controller) -> None:
    if controller.state.guided:
        raise MuaptError(f"Doubts belong to review mode. {key_of('mode')} switches to it.")
    controller.doubt_worker.begin_review()


def _remedy(controller: Controller) -> Remedy:
    controller.require_no_job()
    require_review_mode(controller)
    if controller.state.remedy is None:
        keys = f"{key_of('query')} goes to the next; {key_of('assign')} assigns this waveform"
        raise MuaptError(f"No doubt is shown. {keys}.")
    return controller.state.remedy


def _answer(controller: Controller, remedy: Remedy, answer: Callable[[], str]) -> None:
    def then(job: BackgroundJob) -> None:
        move_on(
            controller, f"Done{f' at {remedy.time_s:.3f} s' * remedy.doubt.is_local}: {job.result}."
        )

    controller.start("saving", lambda _: answer(), then)


def _seek(
    controller: Controller, find: Callable[[Progress], Remedy | None], done: str = ""
) -> None:
    require_review_mode(controller)
    reviewer = controller.reviewer

    def work(progress: Progress) -> Remedy | None:
        remedy, queue = find(progress), reviewer.queue
        while remedy is None and queue.survey():
            progress(queue.surveyed, "searching the residual")
            remedy = find(progress) if queue.doubts else None
        if remedy is None:
            reviewer.renew_outlook()
        return remedy

    def then(job: BackgroundJob) -> None:
        remedy = job.result
        if job.cancelled:
            controller.sync(done)
        elif remedy is None:
            controller.sync(f"No doubt is left. {errors_in_words(reviewer.renew_outlook())} {done}")
        else:
            unit = remedy.doubt.unit or controller.session.place.unit
            controller.change_place(time_s=remedy.time_s, unit=unit)
            controller.sync(done, remedy)
            controller.show(highlighted=remedy.proposed, visible=_view_of(controller.state, remedy))

    controller.start("seeking a remedy", work, then)


def _view_of(state: State, remedy: Remedy) -> VisibleSignal:
    """Return the signal in view, moved and widened to hold both ends of a doubted interval."""
    if not remedy.doubt.is_interval:
        return state.visible
    first_s, last_s = remedy.doubt.times_s
    span_s = max(state.visible.span_s, (1 + 2 * MARGIN) * (last_s - first_s))
    start_s = min(remedy.doubt.time_s - span_s / 2, state.recording.duration_s - span_s)
    return VisibleSignal(state.recording, state.decomposition, max(start_s, 0), span_s)


def to_query(controller: Controller) -> None:
    """Return to the scan's query. If the cursor is there, scan on as far as no answer is needed."""
    state = controller.state
    if state.pending is None:
        raise MuaptError("The scan has reached the end of the record.")
    if state.place.time_s != state.pending.time_s:
        controller.move_to(state.pending.time_s)
    else:
        controller.start(
            "scanning",
            lambda progress: controller.answerer.resume_scan(progress=progress),
            lambda _: controller.sync(),
        )
