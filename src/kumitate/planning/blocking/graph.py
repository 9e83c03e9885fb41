"""The blocking graph of every direction, with each edge worked out when it is first needed."""

from __future__ import annotations

from collections.abc import Callable, Collection, Container, Iterable, Iterator, Set
from functools import cached_property, partial
from itertools import filterfalse
from typing import TYPE_CHECKING

from kumitate.model.arrays import Vector
from kumitate.planning.blocking.closure import closure
from kumitate.planning.blocking.coherence import orphans
from kumitate.planning.constraints.base import Constraint, Strictness
from kumitate.planning.removal import Group

if TYPE_CHECKING:
    from kumitate.planning.problem import Problem

Excuse = Callable[[int, int], bool]  # whether an edge, from a mover to another part, is ignored
Bonds = Callable[[int, Container[int]], Iterable[int]]
STAGES = range(3)


class Blocking:
    """An edge is a collision on the way out, or a constraint's bond."""

    def __init__(self, problem: Problem, strictness: Strictness) -> None:
        self.problem, self.strictness, self.scene = problem, strictness, problem.scene
        self._binding = [
            constraint.bonds
            for constraint in problem.constraints
            if constraint.strictness <= strictness
            and type(constraint).bonds is not Constraint.bonds
        ]
        self._near: dict[int, tuple[list[int], list[int]]] = {}

    @cached_property
    def _binding_on(self) -> list[list[Bonds]]:
        """Most constraints bind few parts, even with all present."""
        parts = range(len(self.scene.ids))
        return [[own for own in self._binding if any(True for _ in own(p, parts))] for p in parts]

    def bonds(self, part: int, present: Container[int]) -> list[int]:
        """The other present parts that go wherever this one goes, whatever the direction."""
        return [
            other
            for bonds in self._binding_on[part]
            for other in bonds(part, present)
            if other in present and other != part
        ]

    def bonded(self, seeds: Iterable[int], present: Container[int]) -> Group:
        def more(part: int, group: Container[int]) -> Iterator[int]:
            return filterfalse(group.__contains__, self.bonds(part, present))

        return closure(seeds, [more], set()) or frozenset()

    def obstacles(
        self,
        group: Collection[int],
        way: Vector,
        present: Container[int],
        excuse: Excuse | None = None,
    ) -> Iterator[int]:
        """What stops the group, the quickest to find first. A part may come more than once."""
        for stage in STAGES:
            for part in group:
                yield from self._edges(stage, way, present, excuse, part, group)

    def obstacle(
        self,
        group: Collection[int],
        way: Vector,
        present: Container[int],
        excuse: Excuse | None = None,
    ) -> int | None:
        return next(self.obstacles(group, way, present, excuse), None)

    def combined(
        self,
        seeds: Iterable[int],
        way: Vector,
        present: Container[int],
        anchored: set[int],
        excuse: Excuse | None = None,
    ) -> Group | None:
        """The smallest group around the seeds that can leave without an `anchored` part."""
        stages = [partial(self._edges, stage, way, present, excuse) for stage in STAGES]
        return closure(seeds, stages, anchored)

    def whole(
        self,
        seeds: Iterable[int],
        way: Vector,
        present: Set[int],
        anchored: set[int],
        base: int,
        excuse: Excuse | None = None,
    ) -> Group | None:
        """The combined group, with what it would leave in mid-air if that can go along too."""
        smallest = group = self.combined(seeds, way, present, anchored, excuse)
        while group and (left := orphans(self.scene, group, present, base)):
            group = self.combined(group | left, way, present, anchored, excuse)
        return group or smallest

    def _edges(
        self,
        stage: int,
        way: Vector,
        present: Container[int],
        excuse: Excuse | None,
        part: int,
        group: Container[int],
    ) -> Iterator[int]:
        """By what they cost to find: bonded or touching, distant, then overlapping."""
        scene = self.scene
        if part not in self._near:
            near = sorted(scene.neighbours[part])
            sunk = [other for other in near if scene.overlapping(part, other)]
            self._near[part] = [other for other in near if other not in sunk], sunk
        if stage == 0 and self._binding_on[part]:
            for other in self.bonds(part, present):
                if other not in group and not (excuse and excuse(part, other)):
                    yield other
        if stage == 1:
            others: Iterable[int] = filterfalse(
                scene.neighbours[part].__contains__, scene.ahead(part, way)
            )
        elif not (others := self._near[part][stage // 2]):
            return
        known = scene.known_blocks(part, way)
        for other in filter(present.__contains__, others):
            if (blocks := known.get(other)) is False or other in group:
                continue
            if not (excuse and excuse(part, other)) and (blocks or scene.blocks(part, other, way)):
                yield other
