"""A motor unit, with its template through time."""

from bisect import bisect_right
from dataclasses import dataclass, replace

import numpy as np

from .arrays import Samples


@dataclass(frozen=True, eq=False)
class Template:
    """A unit's potential from `from_s` until its next template begins.

    `wave` is mV by (channel, sample), at the recording's rate and in the settings' band. Its
    length is odd, and its middle sample lies at the firing time.
    """

    from_s: float
    wave: Samples
    count: int = 1  # of the waveforms averaged into it

    def __post_init__(self) -> None:
        wave = np.array(self.wave, dtype=np.float32, order="C")
        if wave.ndim != 2 or wave.shape[1] % 2 == 0:
            raise ValueError(f"A template needs the shape (channels, odd), not {wave.shape}.")
        wave.flags.writeable = False
        object.__setattr__(self, "wave", wave)

    @classmethod
    def blank(cls, channels: int) -> "Template":
        """Return a template of zeros, for a unit whose potentials are yet to be averaged."""
        return cls(0.0, np.zeros((channels, 1), np.float32))

    def __hash__(self) -> int:
        return hash((self.from_s, self.count, self.wave.item(len(self.wave) // 2, self.half)))

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Template)
            and (self.from_s, self.count) == (other.from_s, other.count)
            and np.array_equal(self.wave, other.wave)
        )

    @property
    def half(self) -> int:
        """The number of samples on each side of the middle one."""
        return int(self.wave.shape[1] // 2)


@dataclass(frozen=True)
class Unit:
    id: int  # from 1; the number that the operator sees
    templates: tuple[Template, ...]  # at least one, by time; the first also holds before it
    name: str = ""
    accepted: bool = False  # the operator vouches for its whole train
    by_operator: bool = False  # the operator made or shaped it, so a rerun keeps it
    unmixed: bool = False  # the operator has said that it is one unit, not two
    distinct_from: tuple[int, ...] = ()  # and that it is none of these look-alikes
    spread: float = 0.1  # the standard deviation of its potentials' size, over its template's
    flaw: str = ""  # "rejected" or "mixed", if the operator has labelled it so
    note: str = ""  # the operator's
    genuine: bool = False  # the operator has said that it is no artefact
    vouched_s: tuple[float, ...] = ()  # and that its train rightly goes on, or ends, at these times

    def __post_init__(self) -> None:
        object.__setattr__(self, "distinct_from", tuple(self.distinct_from))  # JSON gives a list
        object.__setattr__(self, "vouched_s", tuple(self.vouched_s))

    @property
    def label(self) -> str:
        """The operator's judgement: "accepted", "rejected", "mixed", or none."""
        return "accepted" if self.accepted else self.flaw

    def template_at(self, time_s: float) -> Template:
        index = bisect_right(self.templates, time_s, key=lambda template: template.from_s)
        return self.templates[max(index - 1, 0)]

    def with_template(self, template: Template) -> "Unit":
        """Add a template, in place of one that begins at the same time."""
        others = [t for t in self.templates if t.from_s != template.from_s]
        return replace(self, templates=tuple(sorted([*others, template], key=lambda t: t.from_s)))
