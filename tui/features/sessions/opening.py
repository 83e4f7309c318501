"""The base of the screens that end by opening a session."""

from dataclasses import dataclass

from textual.message import Message

from ....engine.model import MuaptError
from ....engine.session import Session
from ...core.keyed_screen import KeyedScreen


@dataclass
class SessionOpened(Message):
    """Asks the app for the session's main screen."""

    session: Session


class OpeningScreen(KeyedScreen):
    _opened = False

    @property
    def holds_keys(self) -> bool:
        return self._opened  # keys typed ahead belong to the main screen

    def hand_over(self, session: Session) -> None:
        self._opened = True
        self.set_focus(None)
        self.post_message(SessionOpened(session))


def with_recording(session: Session) -> Session:
    """Return the session with its recording read, or close it and raise `MuaptError`."""
    try:
        _ = session.recording
    except MuaptError:
        session.close()
        raise
    return session
