"""Local search on a tree of joinings: prune a branch, and graft it on where that costs least."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from operator import sub
from typing import TypeAlias

from kumitate.planning.building.joining import Joining
from kumitate.planning.building.liaisons import Liaisons
from kumitate.planning.building.separation import Separations
from kumitate.planning.building.tree import Node, Pricing
from kumitate.planning.limits import Effort

CLIMBS = 14, 100  # levels that a branch may rise in one move; it may sink twice as far
TRIES = 8  # places for each branch that are priced in full
SLACK = 15.0  # seconds: the most that tools and turns could save at a place that looks dearer
IMPOSSIBLE = 1e6
BUILT = 6.0  # times its largest part: how unwilling one is to pick a built half up
_GAIN = 1e-3
_LIAISONS_A_UNIT = 150


@dataclass(slots=True, eq=False)
class Sketch:
    """A node that has not been priced, but for what is `hoped` before the geometry is asked."""

    mask: int
    halves: tuple[Tree, ...]
    hoped: Node | None = None


Tree: TypeAlias = Node | Sketch
Trail: TypeAlias = "tuple[Tree, Trail] | None"  # the siblings on the way up to the root


class Regrafting:
    """The geometry is asked last, and only of a tree that would be cheaper if it allowed it."""

    def __init__(self, graph: Liaisons, separations: Separations, effort: Effort) -> None:
        self.graph, self.separations, self.effort = graph, separations, effort
        self.pricing = Pricing(graph)
        self._joinings: dict[tuple[int, int], Joining | None] = {}
        self._estimates: dict[tuple[int, int], float] = {}
        self._unit = 1 + len(graph.all) / _LIAISONS_A_UNIT

    def improved(self, root: Node) -> Node:
        """Ends when no move of any branch saves anything, or the effort is spent."""
        near, far = CLIMBS
        root = self._settled(root, near)
        # A clip gains nothing until it has passed its panel, however far up that is.
        return self._settled(root, far) if root.mask.bit_count() > near else root

    def _settled(self, root: Node, climb: int) -> Node:
        settled: set[int] = set()
        while waiting := [n.mask for n in root.walk() if n is not root and n.mask not in settled]:
            for mask in sorted(waiting, key=int.bit_count):
                if self.effort.spent:
                    return root
                settled.add(mask)
                if better := self._moved(root, mask, climb):
                    old = {node.joining for node in root.walk()}
                    fresh = (node for node in better.walk() if node.joining not in old)
                    settled -= {
                        n.mask for node in fresh for h in node.halves for n in (h, *h.halves)
                    }
                    root = better
        return root

    def priced(self, tree: Tree, exact: bool = True) -> Node | None:
        """None if a joining is impossible; unless `exact`, only if that is known already."""
        if isinstance(tree, Node):
            return tree
        if tree.hoped and not exact:
            return tree.hoped
        one, other = tree.halves
        joining = self.joining(one.mask, other.mask, exact)
        first = joining and (one if isinstance(one, Node) else self.priced(one, exact))
        second = first and (other if isinstance(other, Node) else self.priced(other, exact))
        self.effort.left -= 0.3
        tree.hoped = (
            self.pricing.node(joining, first, second) if joining and first and second else None
        )
        return tree.hoped

    def joining(self, one: int, other: int, exact: bool = True) -> Joining | None:
        key = (one, other) if one < other else (other, one)
        if key not in self._joinings:
            swap = self._unwieldiness(key[1]) < self._unwieldiness(key[0])
            self._joinings[key] = Joining.of(self.graph, key[swap], key[not swap])
            self.effort.left -= self._unit
        found = self._joinings[key]
        if exact and found and not found.removals:
            self.effort.left -= 5 * self._unit
            found = self._joinings[key] = self.separations.of(found)
            self._estimates.pop(key, None)
        return found

    def _unwieldiness(self, mask: int) -> tuple[bool, float]:
        """A lid may be larger than what it closes; but of two built halves, the frame stays."""
        half = self.graph.half(mask)
        weight = BUILT * half.largest + half.bulk if half.built else half.bulk
        return bool(half.mask & self.graph.fixed), weight

    def _estimate(self, one: int, other: int) -> float:
        key = (one, other) if one < other else (other, one)
        if (known := self._estimates.get(key)) is None:
            joining = self.joining(one, other, exact=False)
            known = self._estimates[key] = self.pricing.estimate(joining) if joining else IMPOSSIBLE
        return known

    def _moved(self, root: Node, mask: int, climb: int) -> Node | None:
        path = [root]
        while path[-1].mask != mask:
            below = [half for half in path[-1].halves if half.mask & mask == mask]
            if not below:
                return None  # an earlier move has broken this branch up
            path += below
        branch, above = path[-1], path[-climb - 1 :]
        siblings = [a.halves[a.halves[0] is b] for a, b in pairwise(path)]
        pruned: Tree = siblings[-1]
        saving = sum(self._estimate(*(half.mask for half in node.halves)) for node in above[:-1])
        for sibling in reversed(siblings[-climb:-1]):
            saving -= self._estimate(pruned.mask, sibling.mask)
            pruned = Sketch(pruned.mask | sibling.mask, (pruned, sibling))
        trail: Trail = None
        for sibling in siblings[:-climb]:
            trail = sibling, trail
        places = sorted(self._places(pruned, mask, trail, climb), key=lambda place: place[0])
        options: list[tuple[float, Tree]] = []
        before = {node.mask: node for node in path}
        for cost, stock, trail in places:
            if cost - saving > SLACK or len(options) == TRIES:
                break
            if stock is not siblings[-1]:
                options += self._grafted(branch, stock, trail, before)
        for hope, tree in sorted(options, key=lambda option: option[0]):
            found = self.priced(tree) if hope < root.cost - _GAIN else None
            if found and found.cost < root.cost - _GAIN:
                return found
        return None

    def _places(
        self, tree: Tree, mask: int, trail: Trail, climb: int
    ) -> Iterator[tuple[float, Tree, Trail]]:
        """Each node that the branch touches, with what grafting it there adds to the estimate."""
        near, waiting = self.graph.near(mask), [(tree, 0.0, 0, trail)]
        while waiting:
            stock, added, depth, trail = waiting.pop()
            yield added + self._estimate(mask, stock.mask), stock, trail
            if not stock.halves or depth >= 3 * climb or added >= IMPOSSIBLE / 2:
                continue
            for half, other in (stock.halves, stock.halves[::-1]):
                if half.mask & near:
                    more = self._estimate(half.mask | mask, other.mask)
                    more -= self._estimate(half.mask, other.mask)
                    waiting.append((half, added + more, depth + 1, (other, trail)))

    def _grafted(
        self, branch: Node, stock: Tree, trail: Trail, before: Mapping[int, Node]
    ) -> Iterator[tuple[float, Tree]]:
        """The whole tree with its hoped cost, unless it is known to be impossible.

        Once a node is no cheaper than it was `before`, however it lies, none above it can be.
        """
        tree = Sketch(branch.mask | stock.mask, (branch, stock))
        while hoped := self.priced(tree, exact=False):
            if (old := before.get(tree.mask)) and _no_better(hoped, old):
                yield math.inf, tree
                return
            if trail is None:
                yield hoped.cost, tree
                return
            sibling, trail = trail
            tree = Sketch(tree.mask | sibling.mask, (tree, sibling))


def _no_better(new: Node, old: Node) -> bool:
    alike = new.joining is old.joining and new.tool == old.tool
    return alike and min(map(sub, new.lying, old.lying)) >= -_GAIN
