"""Going through the doubts, and answering them."""

from collections.abc import Callable
from functools import partial

from ....engine.model import MuaptError, Progress
from ....engine.review import Doubt, Remedy
from ...core.controller import Desk
from ...core.jobs import Job


def to_next(desk: Desk) -> None:
    if desk.state.guided:
        to_query(desk)
    else:
        _seek(desk, partial(desk.reviewer.next, _shown(desk)))


def to_previous(desk: Desk) -> None:
    _seek(desk, partial(desk.reviewer.previous, _shown(desk)))


def to_doubt(desk: Desk, doubt: Doubt) -> None:
    _seek(desk, partial(desk.reviewer.remedy, doubt))


def accept(desk: Desk) -> None:
    remedy, chosen = _remedy(desk), desk.state.highlighted
    if chosen is None and remedy.proposed is not None:
        raise MuaptError("No candidate is chosen. Use up and down, or k to keep it as it is.")
    _answer(desk, remedy, partial(desk.reviewer.accept, remedy, chosen))


def keep(desk: Desk) -> None:
    remedy = _remedy(desk)
    _answer(desk, remedy, partial(desk.reviewer.keep, remedy))


def move_on(desk: Desk, done: str) -> None:
    """Show the next doubt, after an answer."""
    _seek(desk, desk.reviewer.next, done)


def require_review_mode(desk: Desk) -> None:
    if desk.state.guided:
        raise MuaptError("Doubts belong to review mode. g switches to it.")
    desk.lookout.begin_review()


def _shown(desk: Desk) -> Doubt | None:
    return desk.state.remedy.doubt if desk.state.remedy else None


def _remedy(desk: Desk) -> Remedy:
    desk.require_no_job()
    require_review_mode(desk)
    if desk.state.remedy is None:
        raise MuaptError("No doubt is shown. tab goes to the next; a assigns this waveform.")
    return desk.state.remedy


def _answer(desk: Desk, remedy: Remedy, answer: Callable[[], str]) -> None:
    labels: list[str] = []

    def then(_: Job) -> None:
        move_on(desk, f"Done at {remedy.time_s:.3f} s: {labels[0]}.")

    desk.start("saving", lambda _: labels.append(answer()), then)


def _seek(desk: Desk, find: Callable[[], Remedy | None], done: str = "") -> None:
    require_review_mode(desk)
    found: list[Remedy | None] = [None]

    def work(progress: Progress) -> None:
        found[0] = find()
        while found[0] is None and desk.reviewer.queue.survey():
            progress(desk.reviewer.queue.surveyed, "searching the residual")
            if desk.reviewer.queue.doubts:
                found[0] = find()

    def then(job: Job) -> None:
        remedy = found[0]
        if job.cancelled or remedy is None:
            desk.sync(done if job.cancelled else f"{done} No doubt is left.".strip())
            return
        unit = remedy.doubt.unit or desk.session.place.unit
        desk.change_place(time_s=remedy.time_s, unit=unit)
        desk.sync(done, remedy)
        desk.show(highlighted=remedy.proposed)

    desk.start("seeking a remedy", work, then)


def to_query(desk: Desk) -> None:
    """Return to the scan's query. If the cursor is there, scan on as far as no answer is needed."""
    state = desk.state
    if state.pending is None:
        raise MuaptError("The scan has reached the end of the record.")
    if state.place.time_s != state.pending.time_s:
        desk.move_to(state.pending.time_s)
    else:
        desk.start(
            "scanning",
            lambda progress: desk.answerer.resume_scan(progress=progress),
            lambda _: desk.sync(),
        )
