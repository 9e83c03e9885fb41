"""What a fastener clamps stays with it, for as long as its thread is engaged."""

from collections.abc import Container, Iterable
from functools import cached_property

from kumitate.planning.constraints.base import Constraint, Strictness


class Clamps(Constraint):
    strictness = Strictness.CLAMPS

    def bonds(self, part: int, present: Container[int]) -> Iterable[int]:
        return [fastener for fastener, engaged in self._clamped_by[part] if engaged in present]

    @cached_property
    def _clamped_by(self) -> list[list[tuple[int, int]]]:
        result: list[list[tuple[int, int]]] = [[] for _ in self.scene.ids]
        for fastener, clamps in enumerate(self.problem.clamps):
            for part, engaged in clamps:
                result[part].append((fastener, engaged))
        return result
