"""The methods by name, and their settings. A method is imported only when it is asked for."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from importlib import import_module
from types import ModuleType
from typing import Any, Literal, TypeAlias, get_args, get_origin, get_type_hints

from ..model import MuaptError

Changes: TypeAlias = Mapping[str, object]  # settings by name, as values or as typed text

AUTO = "auto"
STARTING_AGAIN = "starting again: "  # begins each stage if an interrupted run cannot be resumed
# Each name is a package here, with `decompose(recording, settings, progress)` and this class.
PUBLISHED = {
    "lefever": "LefeverSettings",
    "nawab": "NawabSettings",
    "ademg": "AdemgSettings",
}
METHODS = (AUTO, *PUBLISHED)

_WORDS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def package_of(method: str) -> ModuleType:
    return import_module(f".{method}", __package__)


def settings_of(method: str, changes: Changes | None = None) -> Any:
    """Return a published method's default settings with the changes, or None for `auto`."""
    if method not in METHODS:
        raise MuaptError(f"There is no method '{method}'. Choose from: {', '.join(METHODS)}.")
    if method == AUTO:
        if changes:
            raise MuaptError(
                f"The method {AUTO} has no settings. Leave out --set, "
                f"or choose --method from: {', '.join(PUBLISHED)}."
            )
        return None
    kind = getattr(package_of(method), PUBLISHED[method])
    defaults, types = asdict(kind()), get_type_hints(kind)
    values = {}
    for name, value in (changes or {}).items():
        if name not in defaults:
            listed = ", ".join(_shown(*each) for each in defaults.items())
            raise MuaptError(f"The method {method} has no setting {name!r}. It has: {listed}.")
        values[name] = _parsed(name, str(value).strip().lower(), types[name], defaults[name])
    return kind(**values)


def run_label(method: str, changes: Changes | None = None) -> str:
    """Return a run's name in the history, with each setting that is not the default."""
    settings, words = settings_of(method, changes), [method]
    if changes:
        defaults = asdict(settings_of(method))
        words += [
            _shown(*each) for each in asdict(settings).items() if each not in defaults.items()
        ]
    return f"decompose ({', '.join(words)})"


def changes_in(assignments: list[str] | None) -> dict[str, str]:
    """Return the values by name, from words of the form NAME=VALUE."""
    changes = {}
    for assignment in assignments or ():
        name, equals, value = assignment.partition("=")
        if not equals:
            raise MuaptError(f"The setting {assignment!r} has no value. Give it as NAME=VALUE.")
        changes[name.strip().replace("-", "_")] = value
    return changes


def _shown(name: str, value: object) -> str:
    return f"{name}={str(value).lower()}"


def _parsed(name: str, text: str, kind: Any, default: object) -> object:
    """Return the text as a value of the setting's type, or raise `MuaptError`."""
    options = get_args(kind) or (kind,)
    choices: dict[str, object] = {"none": None} if type(None) in options else {}
    if get_origin(kind) is Literal:
        choices = {str(option).lower(): option for option in options}
    elif bool in options:
        choices.update(_WORDS)
    if text in choices:
        return choices[text]
    wanted = list(choices)
    for number, words in ((float, "a number from 0"), (int, "a whole number from 0")):
        if number in options:
            wanted.insert(0, words)
            try:
                if 0 <= (value := number(text)) < math.inf:
                    return value
            except ValueError:
                continue
    raise MuaptError(
        f"{name} cannot be {text!r}. Give {' or '.join(wanted)}, such as {_shown(name, default)}."
    )
