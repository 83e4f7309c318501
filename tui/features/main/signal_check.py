"""Checking the signal when the workbench opens. A long record is checked in the background."""

import time

from ....engine.conditioning.faults import Fault, find_faults
from ....engine.model import Progress
from ...core.controller import Controller
from ...core.jobs import BackgroundJob

AT_ONCE_SAMPLES = 1_000_000  # up to this many are checked at once, in about one frame's time
HEAD_START_S = 0.5  # a background check waits this long, for the first frame
REST_S = 0.002  # after each block, which leaves the processor to the keys


def check_signal(controller: Controller) -> None:
    recording = controller.state.recording
    if sum(channel.samples for channel in recording.channels) <= AT_ONCE_SAMPLES:
        _show(controller, find_faults(recording))
        return

    def work(progress: Progress) -> tuple[Fault, ...]:
        def rest(share: float, stage: str) -> None:
            progress(share, stage)
            time.sleep(REST_S)

        time.sleep(HEAD_START_S)
        return find_faults(recording, rest)

    def ended(_: Controller) -> None:
        controller.check = None
        if job.error:
            raise job.error
        if job.result:
            _show(controller, job.result)

    _show(controller, ())
    job = controller.check = BackgroundJob(
        "", work, lambda: controller.screen.call_later(controller.attempt, ended)
    )


def _show(controller: Controller, faults: tuple[Fault, ...]) -> None:
    """Store the faults in the state, and show the first warning if the notice is empty."""
    warnings = [*controller.state.recording.warnings, *(fault.message for fault in faults)]
    controller.show(faults=faults)
    if warnings and not controller.state.notice:
        controller.show(notice=warnings[0], refused=controller.state.guided)
