"""Each unit's train, for the displays."""

from ...engine.analysis.firing import Train
from ...engine.model import Decomposition

__all__ = ["Train", "trains_of"]


def trains_of(decomposition: Decomposition) -> dict[int, Train]:
    return {unit: Train(decomposition.train(unit)) for unit in decomposition.units}
