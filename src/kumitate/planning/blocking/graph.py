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

    def bonds(self, part: int, present: Container[int]) -> list[int]:
        """The other present parts that go wherever this one goes, whatever the direction."""
        always, varying = self._bonds[part]
        found = list(filter(present.__contains__, always))
        for bonds in varying:
            found += [other for other in bonds(part, present) if other in present and other != part]
        return found

    def lasting_bonds(self, part: int) -> list[int]:
        """Those that hold for as long as the two are present."""
        return self._bonds[part][0]

    @cached_property
    def _bonds(self) -> list[tuple[list[int], list[Bonds]]]:
        """For each part, the bonds that hold whatever is present, and whom to ask for more."""
        parts, result = range(len(self.scene.ids)), []
        for part in parts:
            always, varying = dict[int, None](), list[Bonds]()
            for own in self._binding:
                least = dict.fromkeys(own(part, ()))
                always |= least
                varying += [own] * any(other not in least for other in own(part, parts))
            always.pop(part, None)
            result.append((list(always), varying))
        return result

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
        clear: Container[int] = (),
    ) -> Group | None:
        """The smallest group around the seeds that can leave without an `anchored` part."""
        stages = [partial(self._edges, stage, way, present, excuse) for stage in STAGES]
        return closure(seeds, stages, anchored, clear)

    def whole(
        self,
        seeds: Iterable[int],
        way: Vector,
        present: Set[int],
        anchored: set[int],
        base: int,
        excuse: Excuse | None = None,
        clear: Container[int] = (),
    ) -> Group | None:
        """The combined group, with what it would leave in mid-air if that can go along too."""
        smallest = group = self.combined(seeds, way, present, anchored, excuse, clear)
        while group and (left := orphans(self.scene, group, present, base)):
            group = self.combined(group | left, way, present, anchored, excuse, group)
        return group or smallest

    def far_from(self, others: Group, group: Group, way: Vector, present: Group) -> set[int]:
        """The parts of the group that have no edge to the others, as is seen with no sweep."""
        scene, apart = self.scene, others.isdisjoint
        return {
            part
            for part in group
            if apart(scene.ahead(part, way))
            and apart(scene.neighbours[part])
            and apart(self.bonds(part, present))
        }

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
        if stage == 0 and any(self._bonds[part]):
            for other in filterfalse(group.__contains__, self.bonds(part, present)):
                if not (excuse and excuse(part, other)):
                    yield other
        if stage == 1:
            others: Iterable[int] = filterfalse(
                scene.neighbours[part].__contains__, scene.ahead(part, way)
            )
        elif not (others := self._near[part][stage // 2]):
            return
        known = scene.known_blocks(part, way)
        for other in filterfalse(group.__contains__, filter(present.__contains__, others)):
            if (blocks := known.get(other)) is False or (excuse and excuse(part, other)):
                continue
            if blocks or scene.blocks(part, other, way):
                yield other
