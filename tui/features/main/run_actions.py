"""Starting and cancelling automatic runs, and switching the mode."""

from ....engine.methods.catalogue import AUTO, METHODS, Changes, changes_in, settings_of
from ....engine.model import Progress
from ...core.actions.events import restore_events
from ...core.actions.moving import to_start
from ...core.actions.rerunning import rerun
from ...core.controller import Controller
from ...core.jobs import BackgroundJob
from ...core.key_names import key_of
from ...core.wording import counted
from .signal_check import check_signal


def begin(controller: Controller) -> None:
    """Move to the first waveform, check the signal, and decompose an untouched recording."""
    state = controller.state
    if state.place.time_s == 0 and state.pending:
        controller.move_to(state.pending.time_s)
    elif state.place.time_s == 0:
        to_start(controller)
    restore_events(controller)
    check_signal(controller)
    begun = state.guided or state.decomposition.method or controller.session.tree.count()
    if not (begun or controller.save_status.write_access.read_only):
        decompose(controller)


def choose_method(controller: Controller) -> None:
    """Ask for a method and any NAME=VALUE settings, and decompose with it."""

    def then(typed: str) -> None:
        start, *assignments = typed.split() or [AUTO]
        fitting = [method for method in METHODS if method.startswith(start.lower())]
        method, settings = fitting[0] if len(fitting) == 1 else start, changes_in(assignments)
        settings_of(method, settings)
        decompose(controller, method, settings)

    controller.require_no_job()
    controller.ask(f"Method ({' '.join(METHODS)}), and any NAME=VALUE", then)


def decompose(controller: Controller, method: str = AUTO, settings: Changes | None = None) -> None:
    def then(job: BackgroundJob) -> None:
        found = controller.session.decomposition
        if found is before and job.cancelled:
            controller.sync(
                f"The automatic run was cancelled. {key_of('decompose')} starts it again."
            )
            return
        counts = f"{counted(len(found.units), 'unit')} and {counted(len(found.firings), 'firing')}"
        controller.sync(f"The automatic run ended with {counts}. {found.remark}")

    before = controller.session.decomposition

    def run(progress: Progress) -> None:
        controller.session.decompose(method, settings=settings, progress=progress)

    if len(before.firings) and method == AUTO:
        rerun(controller, "", run)
    else:
        controller.start("decomposing", run, then, holds_keys=False)


def cancel(controller: Controller) -> None:
    """Stop the job, or without one drop what has been chosen for this waveform."""
    if controller.job:
        controller.job.cancel()
    else:
        controller.show(mark_s=None, carried=None)
        controller.sync()


def switch_mode(controller: Controller) -> None:
    controller.require_no_job()
    controller.answerer.set_mode("review" if controller.state.guided else "guided")
    controller.sync()
