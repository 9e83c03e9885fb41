"""The interface of a constraint."""

from __future__ import annotations

from collections.abc import Container, Iterable, Set
from enum import IntEnum
from typing import TYPE_CHECKING

from kumitate.model.notice import Notice
from kumitate.planning.removal import Removal

if TYPE_CHECKING:
    from kumitate.planning.problem import Problem


class Strictness(IntEnum):
    """How much of what was recognised binds. The planner relaxes it only to open a locked group."""

    RULES = 0  # the geometry and the user's rules alone
    THREADS = 1
    CLAMPS = 2
    UNITS = 3


class Constraint:
    """A kind overrides the questions that concern it. Its bonds hold from `strictness` upward."""

    strictness = Strictness.RULES

    def __init__(self, problem: Problem) -> None:
        self.problem, self.scene = problem, problem.scene

    def bonds(self, part: int, present: Container[int]) -> Iterable[int]:
        """The parts that, if present, go wherever this one goes, whatever the direction.

        With fewer parts present, there may be fewer of them, but no others.
        """
        return ()

    def permits(self, group: Set[int], present: Set[int]) -> bool:
        """Whether the group may be split from the rest at all."""
        return True

    def cautions(self, removal: Removal, present: Set[int]) -> Iterable[Notice]:
        """What makes the step awkward. A fastener with a caution waits, in case that passes."""
        return ()
