"""What the engine is unsure of, and what it proposes to do about it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, TypeAlias, get_args

from ..editing.previews import Preview
from ..model import ANY_UNIT, Candidate, Decomposition, Query, no_progress

# In the order of asking: the remedy of one kind often settles doubts of the later ones.
TrainKind: TypeAlias = Literal[
    "artefact", "locked", "pieces", "swapped", "changed", "mixed", "lost", "recurring"
]
Kind: TypeAlias = TrainKind | Literal["unsure", "gap", "short", "residual"]
TRAIN_KINDS: tuple[str, ...] = get_args(TrainKind)


@dataclass(frozen=True)
class Doubt:
    """Two are equal if they ask the same thing, however it is weighed or worded."""

    kind: Kind
    unit: int  # or ANY_UNIT
    times_s: tuple[float, ...]  # a firing or peak, an interval's ends, or each place of a shape
    severity: float = field(compare=False)  # about how many errors lie behind it
    reason: str = field(compare=False)
    other: int = ANY_UNIT  # the unit that `unit` may be a part of, or have changed places with
    faint: bool = field(default=False, compare=False)  # a peak that is asked only if it recurs
    weighed: bool = field(default=False, compare=False)  # `severity` is a refitted place's chance
    nats: float = field(default=0.0, compare=False)  # the judge's, for a merger or a swap
    lag_s: float | None = field(default=None, compare=False)  # of a merger, if the judge knows it
    action: str = field(default="", compare=False)  # of a weighed place's remedy
    place_s: float = field(default=0.0, compare=False)  # where that remedy acts

    @property
    def is_certain(self) -> bool:
        """Whether it will be asked. A place that has not been refitted may yet be dropped."""
        return self.weighed or not self.is_local

    @property
    def time_s(self) -> float:
        """The time at which it is listed."""
        return sum(self.times_s) / 2 if self.is_interval else self.times_s[0]

    @property
    def is_interval(self) -> bool:
        return self.kind in ("gap", "short")

    @cached_property
    def is_local(self) -> bool:
        """Whether it is about one place, rather than a whole train."""
        return self.kind not in TRAIN_KINDS

    @cached_property
    def rank(self) -> tuple[float, ...]:
        """The key that sorts the queue: whole trains by kind and the surest first, then places.

        Those that are best kept as they are come last.
        """
        kind = len(TRAIN_KINDS) if self.is_local else TRAIN_KINDS.index(self.kind)
        return (
            kind,
            self.weighed and not self.action,
            -self.nats,
            -self.severity,
            self.times_s[0],
            self.unit,
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Remedy(Query):
    """A doubt put as a query. Any answer to it settles a local doubt."""

    doubt: Doubt
    proposed: Candidate | None  # one of the candidates; what the close-up draws
    action: str  # what accepting does, such as "add 5"; empty if it is best left as it is
    basis: Decomposition = field(repr=False)  # the decomposition that it was worked out for
    preview: Preview | None = field(default=None, repr=False)  # of a whole-train remedy
    margin_nats: float = 0.0  # of a place: by how much its firings beat any that mend the doubt

    @cached_property
    def outcome(self) -> Decomposition | None:
        """What a whole-train remedy gives."""
        return self.preview.apply(no_progress) if self.preview else None
