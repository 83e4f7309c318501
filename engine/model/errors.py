"""Errors that an operator can act on."""


class MuaptError(Exception):
    """A failure whose message is one line that names the cause and the remedy."""


class CancelledError(MuaptError):
    """Raised by a progress callback to stop the work that called it."""
