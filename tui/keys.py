"""A binding ties keys to an action. Dispatch, help and the footer all read the same table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

Target = TypeVar("Target")

_KEY_NAMES = {"question_mark": "?", "escape": "esc", "pageup": "pgup", "pagedown": "pgdn"}


@dataclass(frozen=True)
class Binding(Generic[Target]):
    id: str  # stable, so that a user's configuration can name it
    keys: tuple[str, ...]  # as Textual names them; the footer shows the first
    run: Callable[[Target], object]
    help: str
    footer: str = ""  # its words in the footer; empty keeps it out

    @property
    def key_names(self) -> list[str]:
        if len(self.keys) > 2 and all(key.isdigit() for key in self.keys):
            return [f"{self.keys[0]}-{self.keys[-1]}"]
        return [_KEY_NAMES.get(key, key) for key in self.keys]


@dataclass(frozen=True)
class KeyTable(Generic[Target]):
    groups: dict[str, Sequence[Binding[Target]]]  # by the heading that help gives them

    @property
    def bindings(self) -> list[Binding[Target]]:
        return [binding for group in self.groups.values() for binding in group]

    def find(self, key: str) -> Binding[Target] | None:
        return next((binding for binding in self.bindings if key in binding.keys), None)
