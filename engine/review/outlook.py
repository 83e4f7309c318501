"""How likely a doubt is to be an error, how many errors remain, and whether to go on."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..analysis.accuracy.estimate import whole_quality
from ..model import Decomposition
from .doubt import Doubt, Remedy

STOP_SHARE = 0.001  # of the firings: fewer errors than this behind the doubts are not worth asking


def chance_of_error(remedy: Remedy) -> float:
    return remedy.doubt.severity


@dataclass(frozen=True, eq=False)
class Outlook:
    """The estimate of what is still wrong in a decomposition."""

    basis: Decomposition = field(repr=False)
    errors: float
    accuracy: float | None

    @classmethod
    def of(cls, decomposition: Decomposition) -> "Outlook":
        quality = whole_quality(decomposition)
        return cls(decomposition, quality.errors, quality.accuracy)

    def may_stop(self, doubts: Sequence[Doubt]) -> bool:
        """Tell whether answering all these doubts would gain next to nothing."""
        behind = sum(doubt.severity for doubt in doubts)
        few = behind < max(STOP_SHARE * len(self.basis.firings), 1)
        return few and all(doubt.is_local for doubt in doubts)
