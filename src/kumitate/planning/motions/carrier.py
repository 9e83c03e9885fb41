"""Checks the moves of some parts from wherever a search has taken them."""

from __future__ import annotations

from collections.abc import Set
from typing import TYPE_CHECKING

import numpy as np

from kumitate.model.arrays import Vector
from kumitate.model.plan import Move
from kumitate.model.pose import Pose
from kumitate.planning.limits import Effort
from kumitate.planning.removal import Group

if TYPE_CHECKING:
    from kumitate.planning.problem import Problem

DISTANCE_EFFORT = 20  # a distance query against a sweep


class Carrier:
    """`moved` go against the rest of their group, which stays still."""

    def __init__(self, problem: Problem, moved: Group, group: Set[int], effort: Effort) -> None:
        self.problem, self.scene, self.moved, self.effort = problem, problem.scene, moved, effort
        self.others = frozenset(group - moved)
        self.pairs = [(one, other) for one in sorted(moved) for other in sorted(self.others)]
        # Whatever is likeliest to stop a move at least cost is asked first.
        neighbours, overlapping = self.scene.neighbours, self.scene.overlapping
        self.pairs.sort(key=lambda pair: (overlapping(*pair), pair[1] not in neighbours[pair[0]]))
        self.stopper: int | None = None

    def share(self, start: Pose, move: Move, least: float = 0.0) -> float:
        """How much of the move is clear. `stopper` is then the part that ends it.

        With a `least` share for each advance it is quicker, but may be too much.
        """
        scene, share = self.scene, 1.0
        self.stopper = None
        for one, other in self.pairs:

            def go_on(pair: tuple[int, int] = (one, other)) -> bool:
                self.effort.charge(scene, pair, 1 if scene.overlapping(*pair) else DISTANCE_EFFORT)
                return not self.effort.spent

            found = scene.pair(one, other).moved(start).share(move, share, go_on, least)
            if found < share:
                share, self.stopper = found, other
            if not share:
                break
        return share

    def reach(self, start: Pose, way: Vector) -> float:
        """How far a straight move can go. `stopper` is then the part that ends it."""
        scene, reach = self.scene, np.inf
        for one, other in self.pairs:
            if self.effort.spent:
                return 0.0
            self.effort.charge(scene, (one, other))
            found = scene.pair(one, other).moved(start).travel(way, reach, scene.tolerance)
            if found < reach:
                reach, self.stopper = found, other
            if reach < 2 * scene.tolerance:
                break
        return reach

    def leaves(self, start: Pose, way: Vector) -> bool:
        scene = self.scene
        for one, other in self.pairs:
            self.effort.charge(scene, (one, other))
            if scene.pair(one, other).moved(start).hits(way):
                return False
        return True
