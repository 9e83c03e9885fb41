"""A bought unit stays whole."""

from collections.abc import Container, Iterable

from kumitate.planning.constraints.base import Constraint, Strictness


class Units(Constraint):
    strictness = Strictness.UNITS

    def bonds(self, part: int, present: Container[int]) -> Iterable[int]:
        return self.problem.units.get(part, ())
