"""A binding ties keys to an action. Dispatch, help and the footer all read the same table."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from operator import methodcaller
from typing import Any, Generic, TypeVar

from textual.keys import REPLACED_KEYS, key_to_character

Target = TypeVar("Target")

_SHORT_NAMES = {"escape": "esc", "pageup": "pgup", "pagedown": "pgdn", " ": "space"}
_EITHER = re.compile(r"(\w+)/(\w+)")
# An action that is added to an existing screen goes here, or its key may refuse a user's old file.
YIELDING = frozenset(
    {"graphics", "screen.graphics", "follow.graphics", "label", "exclude", "select", "renumber"}
    | {"tracking", "responses", "recruitment", "next_session", "correct"}
    | {"extent", "as_recorded", "hide_fit", "one_scale", "templates.one_scale"}
    | {"show_points", "show_correlograms"}
    | {"swap", "recover"}
    | {"sessions.done", "sessions.reject", "sessions.note"}
)


@lru_cache(maxsize=1024)
def key_name(key: str) -> str:
    """Return a key as the operator reads it: `?` for Textual's `question_mark`."""
    character = key_to_character(key) or key_to_character(REPLACED_KEYS.get(key, key))
    name = character if character and character.isascii() and character.isprintable() else key
    return _SHORT_NAMES.get(name, name)


@dataclass(frozen=True)
class Binding(Generic[Target]):
    id: str  # stable, so that a user's configuration can name it
    keys: tuple[str, ...]  # characters, or Textual's names; the footer shows the first
    run: Callable[[Target], object]
    help: str
    footer: str = ""  # its words in the footer; empty keeps it out

    @property
    def takes_digits(self) -> bool:
        return len(self.keys) > 2 and all(key.isdigit() for key in self.keys)

    @property
    def key_names(self) -> list[str]:
        if self.takes_digits:
            return [f"{self.keys[0]}-{self.keys[-1]}"]
        return [key_name(key) for key in self.keys]

    def answers_to(self, key: str) -> bool:
        return key_name(key) in map(key_name, self.keys)


@dataclass(frozen=True)
class KeyTable(Generic[Target]):
    groups: dict[str, Sequence[Binding[Target]]]  # by the heading that help gives them

    @staticmethod
    def of(heading: str, *bindings: Binding[Any]) -> "KeyTable[Any]":
        return KeyTable({heading: bindings})

    def plus(self, heading: str, *bindings: Binding[Target]) -> "KeyTable[Target]":
        return KeyTable({**self.groups, heading: bindings})

    @property
    def bindings(self) -> list[Binding[Target]]:
        return [binding for group in self.groups.values() for binding in group]

    def find(self, key: str) -> Binding[Target] | None:
        return next((binding for binding in self.bindings if binding.answers_to(key)), None)

    def rebound(self, keys_by_id: Mapping[str, tuple[str, ...]]) -> "KeyTable[Target]":
        """Return the table with the user's keys, which `YIELDING` actions give up."""
        chosen = {key_name(key) for each in self.bindings for key in keys_by_id.get(each.id, ())}

        def keys_of(binding: Binding[Target]) -> tuple[str, ...]:
            taken = chosen if binding.id in YIELDING else ()
            left = tuple(key for key in binding.keys if key_name(key) not in taken)
            return keys_by_id.get(binding.id, left)

        return KeyTable(
            {
                heading: [replace(each, keys=keys_of(each)) for each in group]
                for heading, group in self.groups.items()
            }
        )


def merge_keys(
    headings: Sequence[str], parts: Iterable[Mapping[str, Sequence[Binding[Target]]]]
) -> KeyTable[Target]:
    """Return one table of all the parts. An unlisted heading goes before the last listed one."""
    groups: dict[str, Sequence[Binding[Target]]] = dict.fromkeys(headings, ())
    for part in parts:
        for heading, bindings in part.items():
            groups[heading] = [*groups.get(heading, ()), *bindings]
    groups[headings[-1]] = groups.pop(headings[-1])
    return KeyTable(groups)


def both_ways(
    id_: str,
    keys: tuple[str, str],
    step: str | Callable[[Any, int], object],
    helps: tuple[str, str] | str,
    footer: str = "",
) -> list[Binding[Any]]:
    """Return the keys that call `step` with -1 and with 1. A string names a screen's method.

    One help may stand for both, as in "A page back/on".
    """
    if isinstance(helps, str):
        helps = _EITHER.sub(r"\1", helps), _EITHER.sub(r"\2", helps)
    return [
        Binding(f"{id_}_back", keys[:1], calling(step, -1), helps[0]),
        Binding(f"{id_}_on", keys[1:], calling(step, 1), helps[1], footer),
    ]


def calling(step: str | Callable[..., object], *arguments: object) -> Callable[[Any], object]:
    """Return an action that passes `arguments` to a function, or to the method of that name."""
    if isinstance(step, str):
        return methodcaller(step, *arguments)
    return lambda target: step(target, *arguments)
