"""A tree of joinings and its cost, with the work lying as is cheapest for each."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from kumitate.model.hardware import Tool
from kumitate.planning.building.joining import Joining
from kumitate.planning.building.liaisons import Liaisons
from kumitate.planning.costs import COSTS, TIMES
from kumitate.planning.costs.base import WAYS_UP, Cost


@dataclass(slots=True, eq=False)  # not frozen, which would double the time to make one
class Node:
    """The building of some elements. `halves` are what is moved, and what stays on the bench.

    `lying` has the least cost for each way up of the last joining, and `cost` the least of
    those. `tool` was used last.
    """

    mask: int
    halves: tuple[Node, ...] = ()
    joining: Joining | None = None
    lying: tuple[float, ...] = (0.0,) * WAYS_UP
    tool: Tool | None = None
    cost: float = 0.0

    def walk(self) -> Iterator[Node]:
        """Each node before those below it."""
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += node.halves


class Pricing:
    """Adds up the costs. Each is asked only the questions that it answers."""

    def __init__(self, graph: Liaisons, terms: list[Cost] | None = None) -> None:
        times = {**TIMES, **graph.problem.rules.times}
        self.graph, self.terms = graph, terms or [kind(times, graph) for kind in COSTS]
        self._joining, self._lying, self._following, self._turning = (
            [getattr(term, name) for term in self.terms if term.answers(name)]
            for name in ("joining", "lying", "following", "turning")
        )
        self._estimates: dict[Joining, float] = {}
        self._known: dict[Joining, tuple[list[float], float]] = {}

    def only(self, kind: type[Cost]) -> Pricing:
        return Pricing(self.graph, [term for term in self.terms if isinstance(term, kind)])

    def estimate(self, joining: Joining) -> float:
        """The share that depends neither on what came before, nor on how the work lies."""
        if (total := self._estimates.get(joining)) is None:
            total = 0.0
            for term in self._joining:
                total += term(joining)
            self._estimates[joining] = total
        return total

    def node(self, joining: Joining, one: Node, other: Node) -> Node:
        moved, rest = (one, other) if one.mask == joining.moved.mask else (other, one)
        own, turn = self._known.get(joining) or self._own(joining)
        before, turned = self._after(joining, rest) + moved.cost, rest.cost + turn
        (a, b, c, d, e, f), (u, v, w, x, y, z) = own, rest.lying
        lying = (  # written out, since the search spends much of its time here
            before + a + (u if u < turned else turned),
            before + b + (v if v < turned else turned),
            before + c + (w if w < turned else turned),
            before + d + (x if x < turned else turned),
            before + e + (y if y < turned else turned),
            before + f + (z if z < turned else turned),
        )
        tool = joining.tools[-1] if joining.tools else rest.tool
        return Node(joining.whole.mask, (moved, rest), joining, lying, tool, min(lying))

    def _after(self, joining: Joining, rest: Node) -> float:
        total = 0.0
        for term in self._following:
            total += term(joining, rest.joining, rest.tool)
        return total

    def ups(self, root: Node) -> dict[Node, int]:
        """The way up for each joining that gives the tree its cost."""
        chosen: dict[Node, int] = {}
        for node in root.walk():
            if node.joining:
                up, rest = chosen.setdefault(node, node.lying.index(node.cost)), node.halves[1]
                if rest.joining and rest.lying[up] <= rest.cost + self._own(node.joining)[1]:
                    chosen[rest] = up
        return chosen

    def share(self, node: Node, ups: dict[Node, int]) -> float:
        """What the node's own joining adds to the cost."""
        assert node.joining is not None
        rest, (own, turn) = node.halves[1], self._own(node.joining)
        before = self._after(node.joining, rest)
        return own[ups[node]] + before + turn * (ups.get(rest, ups[node]) != ups[node])

    def _own(self, joining: Joining) -> tuple[list[float], float]:
        if (known := self._known.get(joining)) is None:
            plain = [self.estimate(joining)] * WAYS_UP
            columns = zip(plain, *[term(joining) for term in self._lying], strict=True)
            turn = sum([term(joining) for term in self._turning])
            known = self._known[joining] = list(map(sum, columns)), turn
        return known
