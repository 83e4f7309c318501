"""Phrases that the screens and the commands share, and numbers that the operator types."""

from ... import engine


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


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
