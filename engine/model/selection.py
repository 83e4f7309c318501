"""Which units and which time count in a report or an export, and in what order."""

import math
from dataclasses import dataclass, replace
from typing import Self

from .errors import MuaptError
from .stretches import within

ORDERS = ("number", "recruitment", "size")
EXAMPLE = "1,3 accepted from 2 to 5 by size renumber"


@dataclass(frozen=True)
class Selection:
    """By default every unit counts, over the whole record. It changes no session."""

    units: tuple[int, ...] | None = None
    accepted: bool = False  # only the units that have that label
    from_s: float | None = None
    to_s: float | None = None
    order: str | None = None  # one of `ORDERS`
    renumber: bool = False  # from 1, in that order

    def __post_init__(self) -> None:
        if self.order not in (None, *ORDERS):
            raise MuaptError(
                f"Units cannot be ordered by {self.order!r}. Give {', '.join(ORDERS)}."
            )

    @classmethod
    def parsed(cls, text: str) -> Self:
        """Return the selection that words such as `EXAMPLE` describe."""
        chosen, words = cls(), iter(text.lower().replace("--", "").replace(", ", ",").split())
        try:
            for word in words:
                if word == "accepted":
                    chosen = replace(chosen, accepted=True)
                elif word == "renumber":
                    chosen = replace(chosen, renumber=True)
                elif word == "from":
                    chosen = replace(chosen, from_s=float(next(words)))
                elif word == "to":
                    chosen = replace(chosen, to_s=float(next(words)))
                elif word in ("by", "order"):
                    chosen = replace(chosen, order=next(words))
                elif word not in ("units", "s"):
                    chosen = replace(chosen, units=tuple(map(int, word.split(","))))
        except (ValueError, StopIteration):
            raise MuaptError(f"{text} is not understood. Type some of: {EXAMPLE}") from None
        return chosen

    def __str__(self) -> str:
        """Return the words that `parsed` takes, which are none for the default."""
        words = (
            self.units and f"units {','.join(map(str, self.units))}",
            self.accepted and "accepted",
            self.from_s is not None and f"from {self.from_s:.12g}",
            self.to_s is not None and f"to {self.to_s:.12g}",
            self.order and f"by {self.order}",
            self.renumber and "renumber",
        )
        return " ".join(word for word in words if isinstance(word, str))

    def range_s(self, duration_s: float) -> tuple[float, float]:
        return within(duration_s, self.from_s or 0.0, math.inf if self.to_s is None else self.to_s)


EVERYTHING = Selection()
