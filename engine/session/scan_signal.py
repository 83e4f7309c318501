"""The signal that queries and doubts are worked out on, which follows the excluded stretches."""

from ..conditioning.exclusion import blanked
from ..matching.guided.detection import ScanSignal
from .session import Session


class CountedSignal:
    def __init__(self, session: Session) -> None:
        self._session, self._signal = session, ScanSignal(session.recording)

    def __call__(self) -> ScanSignal:
        """Return the signal without what is excluded now."""
        recording, excluded_s = self._session.recording, self._session.decomposition.excluded_s
        if self._signal.recording.excluded_s != excluded_s:
            self._signal = ScanSignal(blanked(recording, excluded_s))
        return self._signal
