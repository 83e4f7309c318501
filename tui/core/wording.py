"""Phrases that the screens and the commands share, and numbers that the operator types."""

import math

from ... import engine


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def time_left(seconds: float | None) -> str:
    """Round a forecast to about what it is worth."""
    if seconds is None:
        return ""
    if seconds < 55:
        return f"{max(5 * math.ceil(seconds / 5), 5)} s left"
    minutes = round(seconds / 60)
    return f"{minutes} min left" if minutes < 120 else f"{minutes / 60:.1f} h left"


def later(direction: int) -> str:
    return "later" if direction > 0 else "earlier"


def numbers_in(text: str, most: int) -> list[float]:
    """Return the numbers in a text, parted by blanks or commas, or raise `MuaptError`."""
    try:
        if len(numbers := [float(word) for word in text.replace(",", " ").split()]) <= most:
            return numbers
    except ValueError:
        pass
    raise engine.MuaptError(f"{text} is not understood. Give up to {most} numbers.")
