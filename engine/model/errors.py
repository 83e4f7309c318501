"""Errors that an operator can act on."""

from collections.abc import Sequence
from typing import Self


class MuaptError(Exception):
    """A failure whose message is one line that names the cause and the remedy."""


class CancelledError(MuaptError):
    """Raised by a progress callback to stop the work that called it."""


class MissingOptionError(MuaptError):
    """A file does not say something that a read option must then give.

    The command line prints the message, which names the flag. A screen asks the question.
    """

    def __init__(
        self, message: str, option: str, question: str, choices: Sequence[str] = ()
    ) -> None:
        super().__init__(message)
        self.option = option  # a field of `ReadOptions`
        self.question = question
        self.choices = tuple(choices)  # none if the answer is typed freely

    def __reduce__(self) -> tuple[type[Self], tuple[object, ...]]:
        """Let it travel back from a worker process."""
        return type(self), (str(self), self.option, self.question, self.choices)
