"""A threaded pair comes apart only by unscrewing."""

from collections.abc import Container, Iterable

from kumitate.planning.constraints.base import Constraint, Strictness


class Threads(Constraint):
    strictness = Strictness.THREADS

    def bonds(self, part: int, present: Container[int]) -> Iterable[int]:
        return self.problem.threads[part]
