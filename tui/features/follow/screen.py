"""The screen that watches a file while the acquisition program writes it."""

import time
from functools import partial

from textual.app import ComposeResult
from textual.containers import Horizontal

from ....engine.model import MuaptError, Progress
from ....engine.site.growing import Tail
from ....engine.site.sweeps import triggered_sweeps
from ....engine.site.verdict import Verdict
from ....engine.site.watch import Watch, judge_tail
from ...core.drawing.footer import footer_of
from ...core.jobs import BackgroundJob
from ...core.keyed_screen import NEXT_GRAPHICS, KeyedScreen
from ...core.keys import Binding, KeyTable
from ...core.pane import Pane
from ...core.screens.help_screen import HelpScreen
from .drawing import FORCE, HEADER, PROBLEM, SWEEPS, VERDICT, FollowState

LOOK_EVERY_S = 0.1
LEVEL_STEP = 1.2
KEPT_GRADES = 200
LEGEND = {
    "sweeps": "The last six, sharpened, with the newest in colour. Dots mark the trigger's level",
    "g f p": "The verdicts so far, good, fair or poor, with the newest last",
    "force": "A solid line. The target is dotted, and runs ahead of it",
}

_BINDINGS: list[Binding["FollowScreen"]] = [
    Binding("follow.raise", ("up",), lambda s: s.scale(LEVEL_STEP), "Raise the trigger", "raise"),
    Binding(
        "follow.lower", ("down",), lambda s: s.scale(1 / LEVEL_STEP), "Lower the trigger", "lower"
    ),
    Binding("follow.hold", ("space",), lambda s: s.hold(), "Hold the sweeps, or go on", "hold"),
    Binding("follow.target", ("t",), lambda s: s.aim(), "Start the target now", "target from now"),
    Binding("follow.graphics", ("%",), KeyedScreen.next_graphics, NEXT_GRAPHICS),
    Binding(
        "follow.help",
        ("?",),
        lambda s: s.app.push_screen(HelpScreen(s.keys, LEGEND)),
        "Show the keys",
        "help",
    ),
    Binding("follow.quit", ("q",), lambda s: s.app.exit(), "Quit", "quit"),
]


def _judge(tail: Tail, progress: Progress) -> tuple[int, Verdict]:
    return tail.take, judge_tail(tail, progress)


class FollowScreen(KeyedScreen):
    DEFAULT_CSS = """
    FollowScreen Horizontal { height: 2fr; }
    FollowScreen #sweeps { width: 1fr; height: 100%; }
    FollowScreen #verdict { width: 38%; min-width: 40; height: 100%; }
    FollowScreen #force { height: 1fr; }
    FollowScreen #problem { height: 2; }
    """
    KEYS = KeyTable({"Following a recording": _BINDINGS})

    def __init__(self, watch: Watch) -> None:
        super().__init__()
        self.state = FollowState(watch)
        self._swept: Tail | None = None
        self._job: BackgroundJob | None = None

    def compose(self) -> ComposeResult:
        pane = partial(Pane, state=lambda: self.state)
        yield from (pane(HEADER), Horizontal(pane(SWEEPS), pane(VERDICT)))
        yield from map(pane, (FORCE, PROBLEM, footer_of(self.keys)))

    def on_mount(self) -> None:
        self.set_interval(LOOK_EVERY_S, self._look)

    def on_unmount(self) -> None:
        if self._job:
            self._job.cancel()

    def scale(self, factor: float) -> None:
        self.state.level_factor *= factor
        self._sweep()

    def hold(self) -> None:
        self.state.held = not self.state.held
        if not self.state.held:
            self._swept = self.state.watch.tail
            self._sweep()

    def aim(self) -> None:
        if tail := self.state.watch.tail:
            self.state.watch.target_from_s = tail.stop_s

    def _sweep(self) -> None:
        if self._swept:
            self.state.sweeps = triggered_sweeps(self._swept.recording, self.state.level_factor)

    def _look(self) -> None:
        state, watch, before = self.state, self.state.watch, self.state.watch.tail
        try:
            watch.poll(time.monotonic())
            state.problem = ""
        except MuaptError as error:  # the next take may be sound
            state.problem = str(error)
        if before and watch.tail and watch.tail.take != before.take:
            state.verdict, state.grades, state.held = None, (), False
        if watch.tail is not self._swept and not state.held:
            self._swept = watch.tail
            self._sweep()
        if self._job and (self._job.result or self._job.error):
            self._collect(self._job)
        if not self._job and (tail := watch.tail_to_judge()):
            self._job = BackgroundJob("judging", partial(_judge, tail))
        state.stage = self._job.stage if self._job else ""
        if self.is_active:
            self.query_one("#force").display = bool(watch.target or watch.force.size)
            self.redraw()

    def _collect(self, job: BackgroundJob) -> None:
        state, self._job = self.state, None
        if job.error:
            raise job.error
        take, verdict = job.result
        if state.watch.tail and take == state.watch.tail.take:
            state.verdict = verdict
            state.grades = (*state.grades, verdict.grade)[-KEPT_GRADES:]
