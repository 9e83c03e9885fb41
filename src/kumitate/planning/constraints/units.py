"""A bought unit stays whole."""

from collections.abc import Container, Iterable, Iterator, Set
from functools import cached_property

from kumitate.model.notice import Notice
from kumitate.planning.constraints.base import Constraint, Strictness
from kumitate.planning.removal import Removal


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
        return [frozenset(parts) for unit, parts in units if len(parts) == len(unit.parts)]
