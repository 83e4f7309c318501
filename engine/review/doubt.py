"""What the engine is unsure of, and what it proposes to do about it."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from ..model import ANY_UNIT, Candidate, Decomposition, Query

Kind: TypeAlias = Literal["unsure", "gap", "short", "residual", "recurring", "duplicate", "mixed"]


@dataclass(frozen=True)
class Doubt:
    """Two are equal if they ask the same thing, however it is weighed or worded."""

    kind: Kind
    unit: int  # or ANY_UNIT
    times_s: tuple[float, ...]  # a firing or peak, an interval's ends, or each place of a shape
    severity: float = field(compare=False)  # about how many errors lie behind it
    reason: str = field(compare=False)
    other: int = ANY_UNIT  # the unit that `unit` may repeat
    faint: bool = field(default=False, compare=False)  # a peak that is asked only if it recurs

    @property
    def time_s(self) -> float:
        """The time at which it is listed."""
        return sum(self.times_s) / 2 if self.is_interval else self.times_s[0]

    @property
    def is_interval(self) -> bool:
        return self.kind in ("gap", "short")

    @property
    def is_local(self) -> bool:
        """Whether it is about one place, rather than a whole train."""
        return self.kind not in ("recurring", "duplicate", "mixed")


@dataclass(frozen=True, eq=False, kw_only=True)
class Remedy(Query):
    """A doubt put as a query. Any answer to it settles a local doubt."""

    doubt: Doubt
    proposed: Candidate | None  # one of the candidates; what the close-up draws
    action: str  # what accepting does, such as "add 5"; empty if it is best left as it is
    basis: Decomposition = field(repr=False)  # the decomposition that it was worked out for
    outcome: Decomposition | None = field(default=None, repr=False)  # of a whole-train remedy
