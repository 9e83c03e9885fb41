"""One straight move."""

from __future__ import annotations

from collections.abc import Set
from typing import TYPE_CHECKING

from kumitate.model.arrays import Vector
from kumitate.planning.blocking.graph import Blocking
from kumitate.planning.motions.base import Motion
from kumitate.planning.removal import Group, Removal

if TYPE_CHECKING:
    from kumitate.planning.search import Search

# Tried in the ordinary course; a search gets all the directions that there are.
PART_WAYS, GROUP_WAYS = 14, 8


class Slide(Motion):
    ordinary = True

    def removal(
        self, group: Group, present: Set[int], blocking: Blocking, watch: list[int]
    ) -> Removal | None:
        tool = None
        if len(group) == 1:
            (part,) = group
            if bonds := blocking.bonds(part, present):
                # A clamp also lets go when what its fastener engages has gone.
                watch += [bonds[0], *(o for bond in bonds for o in self.problem.threads[bond])]
                return None
            # A ring or a pin needs its tool; a loose screw does not.
            tool = None if self.problem.hardware[part].driven else self.problem.hardware[part].tool
        for way in self._ways(group, present):
            if (obstacle := blocking.obstacle(group, way, present)) is None:
                return Removal(group, way, tool=tool)
            watch.append(obstacle)
        return None

    def search(self, search: Search) -> Removal | None:
        if search.sliding_groups:
            return min(search.sliding_groups, key=lambda removal: len(removal.parts))
        search.note(f"one straight move of any subgroup in {len(search.wide_ways)} directions")
        seeds = ((part, way) for way in search.wide_ways for part in search.seeds)
        return search.smallest(search.slides(seeds))

    def _ways(self, group: Group, present: Set[int]) -> list[Vector]:
        ways = self.problem.ways(group, present)
        if len(group) > 1:
            return ways[:GROUP_WAYS]
        return list(dict.fromkeys([*ways[:PART_WAYS], *self.scene.directions.own(min(group))]))
