"""A split that failed when it was replayed is not made again while the same two parts meet."""

from collections.abc import Set

from kumitate.planning.constraints.base import Constraint


class Refuted(Constraint):
    def permits(self, group: Set[int], present: Set[int]) -> bool:
        for moved, pair in self.problem.refuted:
            half, ends = set(self.problem.numbers(moved)), self.problem.numbers(pair)
            if len(ends) == len(pair) and present >= set(ends) and half in (group, present - group):
                return False
        return True
