"""Setting the engine to work, and stopping it."""

from ....engine.methods.catalogue import AUTO, METHODS, Changes, changes_in, settings_of
from ...core.actions.moving import to_start
from ...core.controller import Desk
from ...core.jobs import Job
from ...core.wording import counted
from .signal_check import check_signal


def begin(desk: Desk) -> None:
    """Stand on a waveform, and decompose a recording on which nothing has been done yet."""
    state = desk.state
    if state.place.time_s == 0 and state.pending:
        desk.move_to(state.pending.time_s)
    elif state.place.time_s == 0:
        to_start(desk)
    check_signal(desk)
    begun = state.guided or state.decomposition.method or desk.session.tree.count()
    if not (begun or desk.keeper.write_access.read_only):
        decompose(desk)


def choose_method(desk: Desk) -> None:
    """Ask for a method, which the changes of its settings may follow."""

    def then(typed: str) -> None:
        start, *assignments = typed.split() or [AUTO]
        fitting = [method for method in METHODS if method.startswith(start.lower())]
        method, settings = fitting[0] if len(fitting) == 1 else start, changes_in(assignments)
        settings_of(method, settings)
        decompose(desk, method, settings)

    desk.require_no_job()
    desk.ask(f"Method ({' '.join(METHODS)}), and any NAME=VALUE", then)


def decompose(desk: Desk, method: str = AUTO, settings: Changes | None = None) -> None:
    def then(job: Job) -> None:
        found = desk.session.decomposition
        if found is before and job.cancelled:
            desk.sync("The automatic run was cancelled. D starts it again.")
            return
        counts = f"{counted(len(found.units), 'unit')} and {counted(len(found.firings), 'firing')}"
        desk.sync(f"The automatic run ended with {counts}. {found.remark}")

    before = desk.session.decomposition
    desk.start(
        "decomposing",
        lambda progress: desk.session.decompose(method, settings=settings, progress=progress),
        then,
        holds_keys=False,
    )


def cancel(desk: Desk) -> None:
    """Stop the job, or without one drop what has been chosen for this waveform."""
    if desk.job:
        desk.job.cancel()
    else:
        desk.show(mark_s=None, carried=None)
        desk.sync()


def switch_mode(desk: Desk) -> None:
    desk.require_no_job()
    desk.answerer.set_mode("review" if desk.state.guided else "guided")
    desk.sync()
