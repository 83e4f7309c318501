"""A place that needs an answer, with the candidates that might explain it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from .arrays import Samples
from .timeline import Firings


@dataclass(frozen=True)
class Member:
    """One firing that a candidate proposes."""

    unit: int
    time_s: float


@dataclass(frozen=True)
class Match:
    """How a waveform compares with a template, in multiples of the template's norm."""

    gain: float  # A in LeFever and De Luca (1982): the part along the template
    shape_error: float  # XN: the part at right angles to it

    @property
    def error(self) -> float:
        """The squared distance from the template, over the template's energy."""
        return (self.gain - 1) ** 2 + self.shape_error**2


@dataclass(frozen=True, eq=False)
class Candidate:
    """One unit, or several superposed, as the explanation of a waveform."""

    members: tuple[Member, ...]  # by unit
    match: Match
    due: bool | None  # whether every member is expected now; None while too little is known
    cost: float  # the error less the weighted log prior; the least ranks first
    acceptable: bool  # inside the acceptance region, and no member has only just fired
    make_fit: Callable[[], Samples] = field(repr=False)
    prior: float = 1.0  # P: the product of the members' hazards, each over its unit's mean rate
    may_fire: bool = True  # no member has only just fired, or is rejected here
    objection: str = ""  # why it is not acceptable, in words that follow its label

    @cached_property
    def fit(self) -> Samples:
        """The members' templates, over the query's samples. Few candidates are ever drawn."""
        return self.make_fit()

    @property
    def units(self) -> tuple[int, ...]:
        return tuple(member.unit for member in self.members)

    @property
    def label(self) -> str:
        return "+".join(map(str, self.units)) or "none"


@dataclass(frozen=True, eq=False)
class Query:
    """A waveform with its neighbours subtracted. `waveform - candidate.fit` is what would stay."""

    time_s: float
    start_s: float  # of the waveform's first sample
    waveform: Samples = field(repr=False)  # mV by (channel, sample), at the recording's rate
    candidates: tuple[Candidate, ...] = ()  # best first; every unit has one of its own
    firings: Firings = field(default_factory=Firings)  # those here now, which an answer replaces

    @property
    def members(self) -> tuple[Member, ...]:
        """The firings that are here now."""
        return tuple(map(Member, self.firings.unit.tolist(), self.firings.time_s.tolist()))

    def candidate_of(self, unit: int) -> Candidate | None:
        """Return the candidate that is this unit alone."""
        return next((each for each in self.candidates if each.units == (unit,)), None)
