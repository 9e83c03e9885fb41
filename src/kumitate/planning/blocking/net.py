"""The procedural net of Yamada, Abe and Tsuji: a node for each part and direction.

A node needs all its obstacles gone (AND), and an obstacle can go by any of its own nodes (OR).
"""

from collections.abc import Container, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from kumitate.model.arrays import Vector
from kumitate.planning.blocking.graph import Blocking
from kumitate.planning.removal import Group

WAYS = 6


@dataclass(frozen=True)
class Node:
    part: int
    way: Vector
    needs: Group


class Net:
    """It grows as it is searched, since a route meets few of its nodes."""

    def __init__(self, blocking: Blocking) -> None:
        self.blocking, self.problem = blocking, blocking.problem

    def nodes(self, part: int, present: Group) -> list[Node]:
        """The part's ways out, those that need least first."""
        ways = self.problem.ways([part], present)[:WAYS]
        return sorted((self.node(part, way, present) for way in ways), key=lambda n: len(n.needs))

    def node(self, part: int, way: Vector, present: Group) -> Node:
        """A fastener needs room to turn, but not that what it is screwed into go first."""
        problem, group = self.problem, frozenset([part])
        needs = set(self.obstacles(group, way, present))
        if problem.hardware[part].driven:
            needs |= self.in_the_swing(group, way, present)
            mates = {
                o for o, t in problem.threads[part].items() if abs(np.dot(t.axis, way)) > 0.999
            }
            needs -= mates.difference(problem.turned_before(part, present))
        return Node(part, way, frozenset(needs))

    def obstacles(
        self, group: Group, way: Vector, present: Container[int], nearest: int | None = None
    ) -> Iterator[int]:
        """All that the group is bonded to or would hit; with `nearest`, of so many in each path."""
        bonded = {other for part in group for other in self.blocking.bonds(part, present)}
        yield from bonded - group
        yield from self.in_the_path(group, way, present, nearest, bonded)

    def in_the_path(
        self,
        group: Group,
        way: Vector,
        present: Container[int],
        nearest: int | None = None,
        known: Container[int] = (),
    ) -> Iterator[int]:
        """The needs that the geometry gives, which hold whatever else is present.

        Those that are `known` anyway are left out, since a screw in its thread is slow to sweep.
        """
        scene = self.problem.scene
        for part in group:
            ahead = filter(present.__contains__, islice(scene.ahead(part, way), nearest))
            others = (other for other in ahead if other not in group and other not in known)
            yield from (other for other in others if scene.blocks(part, other, way))

    def in_the_swing(self, group: Group, way: Vector, present: Container[int]) -> set[int]:
        """What stops the group from turning as it goes."""
        motions = self.problem.motions
        return {other for motion in motions for other in motion.obstacles(group, way, present)}
