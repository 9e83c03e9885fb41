"""The interface of a kind of motion."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Set
from functools import partial
from typing import TYPE_CHECKING

from kumitate.model.arrays import Vector
from kumitate.planning.removal import Group, Removal

if TYPE_CHECKING:
    from kumitate.planning.blocking.graph import Blocking
    from kumitate.planning.problem import Problem
    from kumitate.planning.search import Search

Stage = Callable[[], Removal | None]


class Motion:
    """A kind must have `search`. One that is quick enough to try everywhere has the rest too.

    An `ordinary` motion is tried before a step that leaves parts in mid-air, and again with
    fewer constraints. One that `forces` is allowed only where nothing else opens the group.
    """

    ordinary = forces = False

    def __init__(self, problem: Problem) -> None:
        self.problem, self.scene = problem, problem.scene

    def search(self, search: Search) -> Removal | None:
        """Any split of the search's parts that it wants."""
        raise NotImplementedError

    def stages(self, search: Search) -> list[Stage]:
        """What `search` tries in turn. Each may run in a fork, so none may need another."""
        return [partial(self.search, search)]

    def removal(
        self, group: Group, present: Set[int], blocking: Blocking, watch: list[int]
    ) -> Removal | None:
        """Exactly this group, in a natural direction. What prevents it is added to `watch`."""
        return None

    def concerns(self, part: int, present: Set[int]) -> bool:
        """Whether `removal` may take the part off where it cannot slide."""
        return False

    def groups(self, present: Set[int], blocking: Blocking) -> Iterable[Removal]:
        """The groups that come off so as a matter of course, where they cannot slide."""
        return ()

    def obstacles(self, group: Group, way: Vector, present: Container[int]) -> Iterable[int]:
        """What stops this motion along a direction, besides what stops a slide."""
        return ()
