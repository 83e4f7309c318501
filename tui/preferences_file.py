"""Reading and checking the configuration file."""

import os
import tomllib
from collections.abc import Iterable
from pathlib import Path
from textwrap import shorten
from typing import Any

from platformdirs import user_config_path

from ..engine.model import MuaptError
from ..engine.readers import excerpt
from .core.preferences import Preferences

CHOICES: dict[str, tuple[object, ...]] = {
    "graphics": ("auto", "kitty", "sixel", "braille", "ascii"),
    "ascii": (True, False),
    "mouse": (True, False),
    "colours": (0, 16, 256),
    "background": ("dark", "light"),
}


def read_preferences(graphics: str | None = None) -> Preferences:
    """Read the file that MUAPT_CONFIG names, or else the usual one if it is there.

    `graphics` overrules the file.
    """
    named = os.environ.get("MUAPT_CONFIG")
    path = Path(named) if named else user_config_path("muapt") / "config.toml"
    try:
        given = tomllib.loads(path.read_text("utf-8-sig")) if named or path.exists() else {}
        if graphics:
            given.pop("ascii", None)
        return _checked(given | ({"graphics": graphics} if graphics else {}))
    except OSError as error:
        raise MuaptError(
            f"{path} cannot be read: {error.strerror}. Name another file in MUAPT_CONFIG."
        ) from error
    except (ValueError, RecursionError) as error:  # also a huge integer, or endless nesting
        cause = shorten(str(error), 200)
        raise MuaptError(f"{path} is not valid TOML: {cause}. Mend or remove it.") from error
    except MuaptError as error:
        raise MuaptError(f"{path}: {error}") from error


def _checked(given: dict[str, Any]) -> Preferences:
    keys = given.pop("keys", {})
    for name, value in given.items():
        if name not in CHOICES:
            raise MuaptError(
                f"There is no setting {excerpt(name)}. Use {', '.join(CHOICES)} or [keys]."
            )
        if not any(value == each and type(value) is type(each) for each in CHOICES[name]):
            allowed = " or ".join(repr(each).lower() for each in CHOICES[name])
            raise MuaptError(f"{name} cannot be {shorten(repr(value), 60)}. Use {allowed}.")
    if not isinstance(keys, dict):
        raise MuaptError('keys must be a table. Write [keys], and under it lines like skip = "j".')
    keys_by_id = dict(_flattened(keys))
    if keys_by_id:
        from .key_tables import check_rebinding  # loads every screen

        check_rebinding(keys_by_id)
    return Preferences(**given, keys=keys_by_id)


def _flattened(table: dict[str, Any], prefix: str = "") -> Iterable[tuple[str, tuple[str, ...]]]:
    """TOML reads an id with a dot in it as a table within a table."""
    for name, value in table.items():
        keys = value if isinstance(value, list) else [value]
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        elif all(isinstance(key, str) for key in keys):
            yield prefix + name, tuple(keys)
        else:
            raise MuaptError(
                f'{excerpt(prefix + name)} needs keys in quotes, such as "j" or ["j", "f2"].'
            )
