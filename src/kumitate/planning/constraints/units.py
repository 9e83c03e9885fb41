"""A bought unit stays whole."""

from collections.abc import Container, Iterable, Iterator, Set
from functools import cached_property

from kumitate.model.notice import Notice
from kumitate.planning.constraints.base import Constraint, Strictness
from kumitate.planning.removal import Removal


class CertainUnits(Constraint):
    """One that rests on more than its shape is not opened even to free a locked group."""

    def bonds(self, part: int, present: Container[int]) -> Iterable[int]:
        return self.problem.units.get(part, ()) if part in self._certain else ()

    @cached_property
    def _certain(self) -> set[int]:
        whole = not self.scene.assembly.solids_split
        return {
            part
            for unit in self.problem.product.units
            if unit.kind == "double"
            or (
                whole
                and (
                    unit.kind == "bodies" or not unit.evidence or unit.evidence.source != "geometry"
                )
            )
            for part in self.problem.numbers(unit.parts)
        }


class Units(Constraint):
    strictness = Strictness.UNITS

    def bonds(self, part: int, present: Container[int]) -> Iterable[int]:
        return self.problem.units.get(part, ())

    def cautions(self, removal: Removal, present: Set[int]) -> Iterator[Notice]:
        """The first step that opens a unit says so."""
        for unit in self._units:
            if not unit.isdisjoint(removal.parts) and not unit <= removal.parts and unit <= present:
                (one, *_), (other, *_) = map(
                    self.problem.names, (unit & removal.parts, unit - removal.parts)
                )
                message = f"{one} and {other} are of one bought unit, which opening may ruin."
                yield Notice("unit-opened", message, (one, other))

    @cached_property
    def _units(self) -> list[frozenset[int]]:
        units = ((unit, self.problem.numbers(unit.parts)) for unit in self.problem.product.units)
        units = ((unit, parts) for unit, parts in units if unit.kind == "bought")
        return [frozenset(parts) for unit, parts in units if len(parts) == len(unit.parts)]
