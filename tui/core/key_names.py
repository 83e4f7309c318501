"""The keys that messages name, as the operator has bound them."""

from typing import cast

from textual._context import active_app

from .base_app import BaseApp
from .keys import Binding, key_name


def key_of(id_: str) -> str:
    """Return an action's first key, or for one without a key the way to it through the palette.

    The screen's own binding comes before the main screen's, as `screen.save_as` before `save_as`.
    """
    app = cast(BaseApp, active_app.get())
    own = getattr(app.screen, "keys", app.main_keys) if app.screen_stack else app.main_keys
    named: list[Binding[object]] = [
        *(each for each in own.bindings if id_ in (each.id, each.id.partition(".")[2])),
        *(each for each in app.main_keys.bindings if each.id == id_),
    ]
    if named and (keys := app.preferences.keys.get(named[0].id, named[0].keys)):
        return key_name(keys[0])
    words = id_.rpartition(".")[2].replace("_", " ")
    return words if id_ == "palette" else f"'{key_of('palette')} {words}'"
