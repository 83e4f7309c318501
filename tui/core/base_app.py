"""What panes and screens know of the app that they are in."""

from typing import Any

from rich.text import Text
from textual.app import App

from ...engine.readers.changes import RecordingChangedError
from ..plotting.glyphs import printable
from .keys import KeyTable
from .preferences import Preferences


class BaseApp(App[None], inherit_bindings=False):
    preferences: Preferences
    main_keys: KeyTable[Any]  # the main screen's, gathered from all features

    def _handle_exception(self, error: Exception) -> None:
        """End with one line if a changed recording is met where no screen expects it."""
        if isinstance(error, RecordingChangedError):
            self.exit(return_code=1, message=Text(printable(f"muapt: {error}")))
        else:
            super()._handle_exception(error)
