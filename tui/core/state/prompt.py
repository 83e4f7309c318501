"""A line of text while it is typed. Its keys share the queue of all others, so keep their order."""

from collections.abc import Callable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Prompt:
    label: str
    then: Callable[[str], object]
    before: str = ""  # the text before the caret
    after: str = ""
    suggested: bool = False  # the text is untouched, and typing replaces it

    @property
    def text(self) -> str:
        return self.before + self.after

    def edited(self, key: str) -> "Prompt":
        """Return the prompt after a key, named as by `key_name`. Other keys change nothing."""
        before, after = "" if self.suggested and len(key) == 1 else self.before, self.after
        before, after = {
            "space": (before + " ", after),
            "backspace": (before[:-1], after),
            "delete": (before, after[1:]),
            "left": (before[:-1], before[-1:] + after),
            "right": (before + after[:1], after[1:]),
            "home": ("", self.text),
            "ctrl+a": ("", self.text),
            "end": (self.text, ""),
            "ctrl+e": (self.text, ""),
            "ctrl+u": ("", after),
            "ctrl+k": (before, ""),
            "ctrl+w": (before[: before.rstrip().rfind(" ") + 1], after),
        }.get(key, (before + key * (len(key) == 1), after))
        return replace(self, before=before, after=after, suggested=False)
