"""Phrases that the screens and the commands share."""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def later(direction: int) -> str:
    return "later" if direction > 0 else "earlier"
