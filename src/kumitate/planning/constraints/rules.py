"""The user's own rules: parts that stay together, and parts that come off before others."""

from collections.abc import Container, Iterable, Set
from functools import cached_property

from kumitate.planning.constraints.base import Constraint


class UserRules(Constraint):
    def bonds(self, part: int, present: Container[int]) -> Iterable[int]:
        return (*self.problem.together.get(part, ()), *self._waits_for.get(part, ()))

    def permits(self, group: Set[int], present: Set[int]) -> bool:
        """A part is not freed early by taking all the others away from it, either."""
        if len(present) - len(group) > 1 or len(group) == 1:
            return True
        (left,) = present - group
        return present.isdisjoint(self._waits_for.get(left, ()))

    @cached_property
    def _waits_for(self) -> dict[int, list[int]]:
        result: dict[int, list[int]] = {}
        for pair in map(self.problem.numbers, self.problem.rules.before):
            if len(pair) == 2:
                result.setdefault(pair[1], []).append(pair[0])
        return result
