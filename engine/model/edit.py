"""One invertible change to a decomposition."""

from dataclasses import dataclass, replace

from .decomposition import Decomposition
from .unit import Unit

TIMELINES = ("firings", "marks", "findings")  # the fields of a decomposition that are rows in time


@dataclass(frozen=True)
class Edit:
    """The difference between two decompositions, so no operation needs an undo of its own.

    `removed` and `added` are fragments. Each holds the rows of the timelines that only its side
    has, and the units that differ, with only the templates that differ. Its other fields are whole.
    """

    removed: Decomposition
    added: Decomposition

    @classmethod
    def between(cls, before: Decomposition, after: Decomposition) -> "Edit":
        old, new = {}, {}
        for name in TIMELINES:
            old[name], new[name] = getattr(before, name)._changes_to(getattr(after, name))
        return cls(
            replace(before, units=_own_units(before, after), **old),
            replace(after, units=_own_units(after, before), **new),
        )

    @property
    def changes_nothing(self) -> bool:
        return self.removed == self.added

    def inverse(self) -> "Edit":
        return Edit(self.added, self.removed)

    def apply(self, before: Decomposition) -> Decomposition:
        units = {id_: unit for id_, unit in before.units.items() if id_ not in self.removed.units}
        for id_, unit in self.added.units.items():
            templates = list(unit.templates)
            if id_ in self.removed.units:
                gone = {template.from_s for template in self.removed.units[id_].templates}
                templates += [t for t in before.units[id_].templates if t.from_s not in gone]
            units[id_] = replace(unit, templates=tuple(sorted(templates, key=lambda t: t.from_s)))
        rows = {
            name: getattr(before, name)
            .minus(getattr(self.removed, name))
            .plus(getattr(self.added, name))
            for name in TIMELINES
        }
        return replace(self.added, units=dict(sorted(units.items())), **rows)


def _own_units(side: Decomposition, other: Decomposition) -> dict[int, Unit]:
    own = {}
    for id_, unit in side.units.items():
        twin = other.units.get(id_)
        if twin is None:
            own[id_] = unit
        elif twin is not unit and twin != unit:
            shared = {template.from_s: template for template in twin.templates}
            differing = tuple(t for t in unit.templates if shared.get(t.from_s) != t)
            own[id_] = replace(unit, templates=differing)
    return own
