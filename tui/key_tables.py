"""The keys of all screens together: checking new ones, and writing the manual's page of them."""

import difflib
import pkgutil
import re
from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any

from textual.keys import Keys

from ..engine.model import MuaptError
from ..engine.readers import excerpt
from . import features
from .app import MAIN_KEYS
from .core.keyed_screen import KeyedScreen
from .core.keys import Binding, KeyTable, key_name

_NAMED_KEYS = {key_name(key.value) for key in Keys if key.value[0] != "<"} | {"space"}
_UNUSABLE = {
    "ctrl+c": "always quits",
    "ctrl+h": "is backspace",
    "ctrl+i": "is tab",
    "ctrl+m": "is enter",
}
INTRODUCTION = """# Keys

`?` shows the keys of the screen that you are on, and `:` finds one by its words. The id is for
[changing a key](setup.md#configuration). `make keys` writes this page from the bindings.
"""


def all_tables() -> list[KeyTable[Any]]:
    """Return the table of each screen, the main one first."""
    for module in pkgutil.walk_packages(features.__path__, f"{features.__name__}."):
        if module.name.endswith("screen"):
            import_module(module.name)
    found = {each for each in _descendants(KeyedScreen) if each.__module__.startswith("muapt.")}
    ordered = sorted(found, key=lambda each: (each.__name__ != "MainScreen", each.__name__))
    return [each.default_keys(MAIN_KEYS) for each in ordered]


def _descendants(screen: type[KeyedScreen]) -> Iterator[type[KeyedScreen]]:
    for each in screen.__subclasses__():
        yield each
        yield from _descendants(each)


def check_rebinding(keys_by_id: Mapping[str, tuple[str, ...]]) -> None:
    """Refuse an unknown id or key, and a key that would do two things on one screen."""
    tables = all_tables()
    known = {each.id: each for table in tables for each in table.bindings}
    for id_, keys in keys_by_id.items():
        if id_ not in known:
            near = difflib.get_close_matches(id_, known, 1)
            hint = f"Did you mean {near[0]}?" if near else "docs/keys.md lists them."
            raise MuaptError(f"No action has the id {excerpt(id_)}. {hint}")
        if known[id_].takes_digits:
            raise MuaptError(f"{id_} takes a number, so it keeps the digits. Remove its line.")
        for key in keys:
            _check_key(id_, key)
    for table in tables:
        owners: dict[str, str] = {}
        for binding in table.rebound(keys_by_id).bindings:
            for key in map(key_name, binding.keys):
                owner = owners.setdefault(key, binding.id)
                if owner != binding.id and keys_by_id.keys() & {owner, binding.id}:
                    raise MuaptError(
                        f"{key} would be the key of both {owner} and {binding.id}. "
                        "Give one of them another key, or none with []."
                    )


def _check_key(id_: str, key: str) -> None:
    name = key_name(key)
    if name in _UNUSABLE:
        raise MuaptError(f"{id_} cannot have {name}, which {_UNUSABLE[name]}. Choose another key.")
    if not (name in _NAMED_KEYS or (re.fullmatch(r"(alt\+)?.", name) and name.isprintable())):
        raise MuaptError(
            f"{id_} has the unknown key {excerpt(key)}. "
            "Write one character, or a name such as f2, ctrl+x, shift+left or pgdn."
        )


def manual() -> str:
    """Return docs/keys.md. A group that several screens share is listed once."""
    rows: dict[str, dict[str, str]] = {}
    for table in all_tables():
        for heading, group in table.groups.items():
            lines = rows.setdefault(heading, {})
            for binding in group:  # a screen may have taken one of a common binding's keys
                lines[binding.id] = max(lines.get(binding.id, ""), _row(binding), key=len)
    return INTRODUCTION + "".join(
        f"\n## {heading}\n\n| Key | Action | Id |\n|---|---|---|\n{''.join(lines.values())}"
        for heading, lines in rows.items()
    )


def _row(binding: Binding[Any]) -> str:
    cells = ", ".join(f"`{key}`" for key in binding.key_names), binding.help, f"`{binding.id}`"
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |\n"


if __name__ == "__main__":
    print(manual(), end="")
