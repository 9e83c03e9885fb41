"""Works backward from the target: clear its way, and first the way of what is in it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from kumitate.model.arrays import Vector, opposite
from kumitate.planning.problem import DRIVEN, Group
from kumitate.planning.removal import Cut, Removal
from kumitate.planning.selective.pruning import Pruning

TARGET_WAYS, WAYS, TRIED_WAYS = 4, 6, 2
DEEPEST = 12
TRIES, QUICK_TRIES = 60, 20  # parts looked at, for each way out of the target


class BackwardSearch:
    """It looks only at the parts that matter, so it is quick at any size, but it can fail."""

    def __init__(self, pruning: Pruning) -> None:
        self.pruning, self.removals, self.problem = pruning, pruning.removals, pruning.problem
        self.target, self.strictness = pruning.target, pruning.strictness
        self.blocking = self.removals.blocking[self.strictness]
        self._tries = 0
        self._anchored: dict[tuple[Group, Vector], set[int]] = {}
        self._at_once = cache(self._leaving)

    def routes(self, present: Group, rides: int = 2) -> Iterator[list[Cut]]:
        """One for each way out; then those on which the target first leaves within a group."""
        for way, _ in self._ways(self.target, present, frozenset())[:TARGET_WAYS]:
            self._tries = TRIES
            if cuts := self._along(self.target, way, present, frozenset()):
                yield cuts
        groups = []
        for way in self.removals.ways([self.target], present)[:WAYS] if rides else ():
            group = frozenset(self.blocking.combine([self.target], way, present, set()) or present)
            if 1 < len(group) < len(present) and self.pruning.is_tidy(group, present):
                groups.append(Removal(group, way))
        if ride := min(groups, key=lambda removal: len(removal.parts), default=None):
            for cuts in self.routes(ride.parts, rides - 1):
                yield [Cut(present, ride), *cuts]

    def other_way(self, last: Cut) -> list[list[Cut]]:
        """The route, if any, on which the target leaves opposite to the way of this last cut."""
        removal, self._tries = last.removal, QUICK_TRIES
        if removal.parts != {self.target} or removal.prelude:
            return []
        cuts = self._along(self.target, opposite(removal.way), self.pruning.start, frozenset())
        return [cuts] if cuts else []

    def _free(self, part: int, present: Group, waiting: Group) -> list[Cut] | None:
        """Cuts after which the part is gone. The `waiting` parts cannot go before it."""
        self._tries -= 1
        if self._tries < 0 or len(waiting) > DEEPEST:
            return None
        if cut := self._at_once(part, present):
            return [cut]
        for way, obstacles in self._ways(part, present, waiting)[:TRIED_WAYS]:
            if obstacles and (cuts := self._along(part, way, present, waiting)):
                return cuts
        return None

    def _along(self, part: int, way: Vector, present: Group, waiting: Group) -> list[Cut] | None:
        cuts: list[Cut] = []
        while part in present and len(present) > 1:
            if cut := self._at_once(part, present):
                return [*cuts, cut]
            obstacles = self._obstacles(part, way, present)
            # The farthest first: it is likeliest to be free, and to take others along.
            order = sorted(
                obstacles - waiting, key=lambda o: (-self.problem.scene.bounds[o].sum(0) @ way, o)
            )
            found = (self._free(other, present, waiting | {part}) for other in order[:2])
            if not (more := next(filter(None, found), None)):
                return None
            cuts += more
            present = cuts[-1].kept(self.target)
        return cuts

    def _leaving(self, part: int, present: Group) -> Cut | None:
        """The part's leaving, alone or with a group, if it leaves nothing in mid-air."""
        pruning, removals, target = self.pruning, self.removals, self.target
        alone = pruning.alone(part, present)
        if part == target or (
            alone and self.problem.cost([part], ()) <= self.problem.costs["other"]
        ):
            return alone
        for way in removals.ways([part], present)[:WAYS]:
            anchored = self._anchored.setdefault((present, way), {target})
            group = removals.whole([part], way, present, self.strictness, anchored, target)
            if group and len(group) > 1 and pruning.is_tidy(group, present):
                return Cut(present, Removal(group, way))
        return alone

    def _ways(self, part: int, present: Group, waiting: Group) -> list[tuple[Vector, set[int]]]:
        """The part's ways out with their obstacles, the least obstructed first."""
        ways = self.removals.ways([part], present)[:WAYS]
        found = [(way, self._obstacles(part, way, present)) for way in ways]
        return sorted(
            (row for row in found if row[1].isdisjoint(waiting)), key=lambda row: len(row[1])
        )

    def _obstacles(self, part: int, way: Vector, present: Group) -> set[int]:
        """With what would be left in mid-air; but a fastener's own thread does not hold it."""
        found = self.blocking.obstacles([part], way, present)
        hardware = self.problem.hardware
        if hardware[part].role in DRIVEN:
            found -= {
                o for o in self.problem.threads[part] if not self.removals.yields_to_mate(part, [o])
            }
        base = self.target if part != self.target else self.pruning.base
        if found or not self.pruning.coherent:
            return found
        return self.removals.orphans({part}, present, base) - {self.target}
