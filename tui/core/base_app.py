"""What panes and screens know of the app that they are in."""

from typing import Any

from textual.app import App

from .keys import KeyTable
from .preferences import Preferences


class BaseApp(App[None], inherit_bindings=False):
    preferences: Preferences
    main_keys: KeyTable[Any]  # the main screen's, gathered from all features
