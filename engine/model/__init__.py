"""The nouns that every other part shares. All of them are immutable."""

from .arrays import Flags, Floats, Indices, Samples, Times
from .decomposition import Decomposition
from .edit import Edit
from .errors import CancelledError, MissingOptionError, MuaptError
from .progress import Progress, no_progress, part_of
from .query import Candidate, Match, Member, Query
from .recording import Channel, ChannelKind, Event, Origins, Recording
from .settings import Band, Settings
from .stretches import Stretches
from .timeline import ANY_UNIT, FindingKind, Findings, Firings, MarkKind, Marks
from .unit import Template, Unit

__all__ = [
    "ANY_UNIT",
    "Band",
    "CancelledError",
    "Candidate",
    "Channel",
    "ChannelKind",
    "Decomposition",
    "Edit",
    "Event",
    "FindingKind",
    "Findings",
    "Firings",
    "Flags",
    "Floats",
    "Indices",
    "MarkKind",
    "Marks",
    "Match",
    "Member",
    "MissingOptionError",
    "MuaptError",
    "Origins",
    "Progress",
    "Query",
    "Recording",
    "Samples",
    "Settings",
    "Stretches",
    "Template",
    "Times",
    "Unit",
    "no_progress",
    "part_of",
]
