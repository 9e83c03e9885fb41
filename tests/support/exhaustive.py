"""The cheapest way to build a few parts, by trying every split of every subassembly."""

from functools import cache

from kumitate.planning.building.improving import searching
from kumitate.planning.building.joining import Joining
from kumitate.planning.building.tree import Node
from kumitate.planning.limits import Limits
from kumitate.planning.sequencing.draft import drafted


def least_cost(planning):
    """Either half may move. What a joining costs depends only on the last one's kind and tool."""
    draft = drafted(planning._piece(()), Limits(), open_units=False)
    search, _ = searching(draft, Limits().effort("building", 0))
    graph, pricing = search.graph, search.pricing

    @cache
    def best(mask):
        if not mask & mask - 1:
            return [Node(mask)]
        found, moved = {}, mask
        while moved := (moved - 1) & mask:
            joining = search.separations.of(Joining.of(graph, moved, mask ^ moved))
            if joining is None or not best(joining.moved.mask):
                continue
            cheapest = min(best(joining.moved.mask), key=lambda node: node.cost)
            for rest in best(joining.rest.mask):
                node = pricing.node(joining, cheapest, rest)
                other = found.get(key := (repr(joining.kind), node.tool), node)
                lying = tuple(map(min, node.lying, other.lying))
                found[key] = Node(mask, (), joining, lying, node.tool, min(lying))
        return list(found.values())

    return min(node.cost for node in best(graph.everything))
