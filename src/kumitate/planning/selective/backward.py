"""Searches the procedural net backward: to free the target, first free what its node needs."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from kumitate.model.arrays import Vector, opposite
from kumitate.planning.blocking.coherence import orphans
from kumitate.planning.blocking.net import WAYS, Net, Node
from kumitate.planning.removal import Cut, Group, Removal
from kumitate.planning.selective.pruning import Pruning

TARGET_WAYS, TRIED_WAYS = 4, 2
DEEPEST = 12
TRIES, QUICK_TRIES = 60, 20  # parts looked at, for each way out of the target


class BackwardSearch:
    """It looks only at the parts that matter, so it is quick at any size, but it can fail."""

    def __init__(self, pruning: Pruning) -> None:
        self.pruning, self.problem, self.target = pruning, pruning.problem, pruning.target
        self.blocking, self.net = pruning.blocking, Net(pruning.blocking)
        self._tries = 0
        self._anchored: dict[tuple[Group, Vector], set[int]] = {}
        self._at_once = cache(self._leaving)

    def routes(self, present: Group, rides: int = 2) -> Iterator[list[Cut]]:
        """One for each way out; then those on which the target first leaves within a group."""
        for node in self._nodes(self.target, present, frozenset())[:TARGET_WAYS]:
            self._tries = TRIES
            if cuts := self._along(self.target, node.way, present, frozenset()):
                yield cuts
        groups = []
        for way in self.problem.ways([self.target], present)[:WAYS] if rides else ():
            group = self.blocking.combined([self.target], way, present, set()) or present
            if 1 < len(group) < len(present) and self.pruning.admits(group, present):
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
        for node in self._nodes(part, present, waiting)[:TRIED_WAYS]:
            if node.needs and (cuts := self._along(part, node.way, present, waiting)):
                return cuts
        return None

    def _along(self, part: int, way: Vector, present: Group, waiting: Group) -> list[Cut] | None:
        cuts: list[Cut] = []
        while part in present and len(present) > 1:
            if cut := self._at_once(part, present):
                return [*cuts, cut]
            obstacles = self._with_orphans(self.net.node(part, way, present), present).needs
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
        pruning, target, cost = self.pruning, self.target, self.problem.cost
        alone = pruning.alone(part, present)
        if part == target or (alone and cost([part], ()) <= cost((), ())):
            return alone
        for way in self.problem.ways([part], present)[:WAYS]:
            anchored = self._anchored.setdefault((present, way), {target})
            group = self.blocking.whole([part], way, present, anchored, target)
            if group and len(group) > 1 and pruning.admits(group, present):
                return Cut(present, Removal(group, way))
        return alone

    def _nodes(self, part: int, present: Group, waiting: Group) -> list[Node]:
        """Those of the part's nodes that need no waiting part, the least obstructed first."""
        nodes = (self._with_orphans(node, present) for node in self.net.nodes(part, present))
        return sorted((n for n in nodes if n.needs.isdisjoint(waiting)), key=lambda n: len(n.needs))

    def _with_orphans(self, node: Node, present: Group) -> Node:
        """A part with a clear way still waits for what it would leave in mid-air."""
        if node.needs or not self.pruning.coherent:
            return node
        base = self.target if node.part != self.target else self.pruning.base
        left = orphans(self.problem.scene, {node.part}, present, base)
        return replace(node, needs=frozenset(left - {self.target}))
