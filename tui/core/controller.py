"""The controller, through which every action reads and changes the session and the state."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeAlias, TypeVar

import numpy as np
from textual.timer import Timer

from ...engine.model import MuaptError, Progress, Query
from ...engine.model.selection import Selection
from ...engine.session import Answerer, Session
from ...engine.session.editor import Editor
from ...engine.session.reviewer import Reviewer
from ...engine.storage.ownership import NotSavedError
from ..plotting.ink import Palette, new_unit_colours
from .doubt_worker import DoubtWorker
from .jobs import BackgroundJob
from .key_names import key_of
from .keyed_screen import KeyedScreen
from .keys import Binding
from .save_status import SaveStatus
from .state.prompt import Prompt
from .state.scene import Scene
from .state.state import Activity, State
from .state.trains import trains_after, trains_of
from .state.viewport import Viewport
from .state.visible_signal import VisibleSignal

PROGRESS_AFTER_S = 0.05  # a job that ends sooner is never shown: the frame would hold it up
GUIDED_PROGRESS_AFTER_S = 0.015  # a scan that has not ended by then may go on for long
PROGRESS_EVERY_S = 0.2
SAVE_PLACE_AFTER_S = 0.3  # the wait after the last move, so that a held key writes nothing

Result = TypeVar("Result")
Action: TypeAlias = Callable[["Controller"], object]
"""What a key does. It refuses by raising `MuaptError`, whose message is shown."""


class Controller:
    """Holds the session, the `state` that the panes draw, and at most one background job."""

    def __init__(self, session: Session, screen: KeyedScreen) -> None:
        self.session = session
        self.answerer = Answerer(session)
        self.reviewer = Reviewer(session)
        self.doubt_worker = DoubtWorker(self.reviewer, self._on_doubt_progress)
        self.editor = Editor(session)
        self.save_status = SaveStatus(session)
        self.screen = screen  # the main screen
        self.job: BackgroundJob | None = None
        self.check: BackgroundJob | None = None  # the check of a long signal, while it runs
        self.scene: Scene | None = None  # of the full-screen displays, once one has been opened
        self.selection = Selection()  # what the report and the exports take
        self.leaving = False  # the keys that follow are for the next screen
        self.key = ""  # the key being acted on
        self.digits_before = ""  # the digits of a unit's number typed just before that key
        self.partner = 0  # the second unit that was on screen at that key, or 0
        self._columns = 160
        self._saving: Timer | None = None
        self._colours = new_unit_colours()
        self.state = self._read_state(None)

    def use_palette(self, palette: Palette) -> None:
        """Colour the units anew, from the colours that a palette can tell apart."""
        self._colours = new_unit_colours(palette)
        self._colours.share_among(self.state.decomposition.units)

    def press(self, key: str, action: Action) -> None:
        self.doubt_worker.pause()
        self.key, self.digits_before, self.partner = key, self.state.digits, 0
        self.show(notice="", refused=False, digits="")
        self.attempt(action)

    def attempt(self, action: Action) -> None:
        try:
            action(self)
        except NotSavedError as error:
            self.show(notice=self.save_status.refusal(error), refused=True)
        except MuaptError as error:
            self.show(notice=str(error), refused=True)

    def show(self, **changes: Any) -> None:
        """Change fields of the state, and redraw."""
        unsaved = self.save_status.unsaved()
        self.state = replace(
            self.state,
            known_doubts=self.doubt_worker.known_doubts(),
            accuracies=self.doubt_worker.accuracies(self.state.decomposition),
            unsaved=unsaved,
            **changes,
        )
        if not (self.job or self.state.guided):
            self.doubt_worker.watch(self.session.decomposition)
        if not self.job:
            self.doubt_worker.watch_accuracy(self.session.decomposition)
        if isinstance(shown := self.screen.app.screen, KeyedScreen):
            shown.redraw()

    def open(self, screen: KeyedScreen) -> None:
        """Show another screen. The keys that follow are its own."""
        self.screen.app.push_screen(screen)

    def ask(self, label: str, then: Callable[[str], object], initial: str = "") -> None:
        """Ask for a line of text. Enter passes it, stripped, to `then`, and esc drops it."""
        self.show(prompt=Prompt(label, then, initial))

    def suggest(self, label: str, then: Callable[[str], object], answer: str) -> None:
        """Ask as `ask` does, and offer an answer that typing replaces and the arrows edit."""
        self.show(prompt=Prompt(label, then, answer, suggested=True))

    def confirm(self, question: str, then: Callable[[], object], if_not: str = "") -> None:
        """Ask a yes-or-no question. A yes calls `then`, and any other answer shows `if_not`."""

        def answered(answer: str) -> None:
            if answer.lower() in ("y", "yes"):
                then()
            elif if_not:
                self.show(notice=if_not)

        self.ask(f"{question} y or n", answered)

    def type(self, key: str) -> None:
        """Give a key to the prompt."""
        if prompt := self.state.prompt:
            self.show(prompt=None if key in ("enter", "esc") else prompt.edited(key))
            if key == "enter":
                self.attempt(lambda _: prompt.then(prompt.text.strip()))

    def sync(self, notice: str = "", query: Query | None = None) -> None:
        """Read the state from the session again, for `query` or else the one at the cursor."""
        self.state = self._read_state(self.state, query)
        self.show(notice=notice)

    def move_to(self, time_s: float) -> None:
        time_s = min(max(time_s, 0.0), self.session.recording.duration_s)
        self.change_place(time_s=time_s)
        self.sync()

    def change_place(self, **changes: Any) -> None:
        """Change fields of the operator's place, and save it once the keys rest."""
        self.session.move_to(replace(self.session.place, **changes), save=False)
        self.show(place=self.session.place)
        if self._saving:
            self._saving.stop()
        self._saving = self.screen.set_timer(SAVE_PLACE_AFTER_S, self._save_place)

    def change_view(self, **changes: Any) -> None:
        """Change entries of `Place.view`."""
        self.change_place(view={**self.session.place.view, **changes})
        self.fit_to(self._columns)

    def fit_to(self, columns: int) -> None:
        self._columns, state = columns, self.state
        span_s = state.view.span_s(columns)
        self.show(visible=state.visible.showing(state.decomposition, state.place.time_s, span_s))

    def refuse_during_job(self) -> None:
        if self.job:
            remedy = f"Wait for it, or cancel it with {key_of('cancel')}."
            raise MuaptError(f"The automatic run is under way. {remedy}")

    def require_no_job(self) -> None:
        self.refuse_during_job()
        if self.save_status.write_access.has_unsaved_result:  # an edit would miss it
            self.save_status.write_access.save_result()
            self.sync()
            raise MuaptError("The result of the automatic run is saved now. Press the key again.")

    def start(
        self,
        stage: str,
        work: Callable[[Progress], object],
        then: Callable[[BackgroundJob], object],
        *,
        holds_keys: bool = True,
    ) -> None:
        """Run `work` in a thread, and afterwards `then`, unless it failed."""
        self.require_no_job()
        if holds_keys:
            self.doubt_worker.pause(math.inf)
        else:
            work = self.save_status.guarded(work)
        app = self.screen.app
        after_s = GUIDED_PROGRESS_AFTER_S if self.state.guided else PROGRESS_AFTER_S
        first_tick = self.screen.set_timer(after_s, self._show_progress)
        ticker = self.screen.set_interval(PROGRESS_EVERY_S, self._show_progress)

        def finish(_: Controller) -> None:
            first_tick.stop()
            ticker.stop()
            self.doubt_worker.pause()
            self.job = None
            self.show(activity=None)
            self.screen.post_message(KeyedScreen.Ready())
            if job.error:
                raise job.error
            then(job)

        job = self.job = BackgroundJob(
            stage, work, lambda: app.call_later(self.attempt, finish), holds_keys
        )

    def compute(
        self,
        stage: str,
        work: Callable[[Progress], Result],
        then: Callable[[Result], object],
        if_cancelled: str = "",
    ) -> None:
        """Run `work`, which edits nothing, in a thread, and pass its result to `then`."""

        def ended(job: BackgroundJob) -> None:
            if not job.cancelled:
                then(job.result)
            elif if_cancelled:
                self.show(notice=if_cancelled)

        self.start(stage, work, ended)

    def _on_doubt_progress(self, then: Callable[[], None]) -> None:
        def heard(_: Controller) -> None:
            then()
            self.show()

        self.screen.call_later(self.attempt, heard)

    def _show_progress(self) -> None:
        if job := self.job:
            stage = "cancelling" if job.cancelled else job.stage
            self.show(activity=Activity(stage, job.share, job.forecast.left_s))

    def _save_place(self) -> None:
        if not (self.job and self.job.holds_keys):  # such a job saves the place with its edit
            self.attempt(lambda _: self.session.move_to(self.session.place))

    def _read_state(self, old: State | None, query: Query | None = None) -> State:
        recording, decomposition = self.session.recording, self.session.decomposition
        self._colours.share_among(decomposition.units)
        place, query = self.session.place, query or self.answerer.query()
        span_s = Viewport.of(place.view, len(recording.emg_channels)).span_s(self._columns)
        visible = old.visible if old else VisibleSignal(recording, decomposition, 0.0, span_s)
        return State(
            recording,
            decomposition,
            trains_after(old.trains, old.decomposition, decomposition)
            if old
            else trains_of(decomposition),
            place,
            visible.showing(decomposition, place.time_s, span_s),
            query,
            self.answerer.pending() if place.mode == "guided" else None,
            highlighted=next(iter(query.candidates), None),
            activity=old.activity if old else None,
            faults=old.faults if old else (),
            events_s=old.events_s if old else np.empty(0),
            notes=self.session.book.notes(),
            prompt=old.prompt if old else None,
            mark_s=old.mark_s if old else None,
            carried=old.carried if old and old.decomposition is decomposition else None,
        )


MainKeys: TypeAlias = dict[str, list[Binding[Controller]]]
"""The keys that a feature adds to the main screen, by their heading in the help."""
