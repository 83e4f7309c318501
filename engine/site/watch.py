"""The state of following a growing file: its tail, its force, and when to judge it again."""

from dataclasses import dataclass, field, replace

import numpy as np

from ..analysis.signal.samples import channel_outline
from ..model import Progress, Times, no_progress
from ..model.target import Target
from .growing import GrowingFile, NotYetError, Tail
from .measures import MIN_S, measure
from .verdict import Verdict, judge

STALL_S = 2.0  # without a new sample; writers flush more often than this
VERDICT_EVERY_S = 1.0  # of new signal
FORCE_KEPT_S = 30.0
FORCE_POINTS_HZ = 25


@dataclass
class Watch:
    file: GrowingFile
    target: Target | None = None
    target_from_s: float = 0.0
    tail: Tail | None = None
    waiting: str = ""  # why there is no new signal, or empty
    force: Times = field(default_factory=lambda: np.empty((2, 0)))  # its times and values
    _grown_s: float = 0.0
    _judged: Tail | None = None

    @property
    def notes(self) -> list[str]:
        if self.tail is None:
            return []
        again = [f"The file was begun again: this is take {self.tail.take}."]
        return again * (self.tail.take > 1) + list(self.tail.recording.warnings)

    def poll(self, now_s: float) -> None:
        """Read what is new. `now_s` is from any monotonic clock."""
        try:
            tail = self.file.latest()
        except NotYetError as error:
            self.waiting = str(error)
            return
        if tail is not self.tail:
            tail.recording.require_rate()
            if self.tail and tail.take != self.tail.take:
                self.force, self.target_from_s = np.empty((2, 0)), 0.0
            self.tail, self._grown_s = tail, now_s
            self._extend_force(tail)
        stalled = now_s - self._grown_s >= STALL_S
        self.waiting = f"The file has stopped growing at {tail.stop_s:.1f} s." if stalled else ""

    def tail_to_judge(self) -> Tail | None:
        """Return the tail once, if enough of it is new or the file has stalled, and else None."""
        tail, last = self.tail, self._judged
        if tail is None or tail is last or tail.recording.duration_s < MIN_S:
            return None
        recent = last and last.take == tail.take and tail.stop_s - last.stop_s < VERDICT_EVERY_S
        if recent and not self.waiting:
            return None
        self._judged = tail
        return tail

    def target_at(self, time_s: float | Times) -> Times | None:
        return self.target.at(time_s - self.target_from_s) if self.target else None

    def force_facts(self) -> dict[str, float | None]:
        """Return the latest force, and the target for that moment."""
        wanted = self.target_at(self.tail.stop_s) if self.tail else None
        return {
            "force": float(self.force[1, -1]) if self.force.size else None,
            "target": None if wanted is None else float(wanted),
        }

    def _extend_force(self, tail: Tail) -> None:
        if channel := tail.recording.force:
            length_s = tail.recording.duration_s
            time_s, values = channel_outline(
                channel, 0, length_s, 2 + int(length_s * FORCE_POINTS_HZ)
            )
            earlier_s = self.force[0]
            kept = (earlier_s > tail.stop_s - FORCE_KEPT_S) & (earlier_s < tail.start_s)
            self.force = np.hstack([self.force[:, kept], [tail.start_s + time_s, values]])


def judge_tail(tail: Tail, progress: Progress = no_progress) -> Verdict:
    measures = measure(tail.recording, 0.0, progress)
    return judge(replace(measures, span_s=(tail.start_s, tail.stop_s)))
