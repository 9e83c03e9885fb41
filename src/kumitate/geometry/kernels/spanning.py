"""Some nodes of a graph, given as bits: the edges among them, and the forest that spans them."""

import numpy as np

from kumitate.geometry.kernels.jit import kernel
from kumitate.model.arrays import Floats, Indices

# Of a node's figures, the first are added up; of each other, the greatest counts.
SUMMED, COLUMNS = 2, 9


@kernel
def spanned(
    members: bytes, ends: Indices, weights: Floats, figures: Floats, inside: bytearray
) -> tuple[int, float, tuple[float, ...]]:
    """The forest's number of trees and its weight, and the members' figures taken together.

    An edge is a row of `ends`, filled up with -1, and the lightest come first (Kruskal).
    `inside` gets a bit for each edge whose ends are all members.
    """
    leader, whole = np.full(len(figures), -1), np.full(COLUMNS, -np.inf)
    whole[:SUMMED], trees, weight = 0.0, 0, 0.0
    for node in range(len(figures)):
        if members[node >> 3] >> (node & 7) & 1:
            leader[node], trees = node, trees + 1
            for k in range(COLUMNS):
                own = figures[node, k]
                whole[k] = whole[k] + own if k < SUMMED else max(whole[k], own)
    for edge in range(len(ends)):
        count = 0
        while count < ends.shape[1] and ends[edge, count] >= 0 and leader[ends[edge, count]] >= 0:
            count += 1
        if count < ends.shape[1] and ends[edge, count] >= 0:
            continue
        inside[edge >> 3] |= 1 << (edge & 7)
        first = -1
        for k in range(count):
            end = ends[edge, k]
            while leader[end] != end:
                leader[end] = leader[leader[end]]
                end = leader[end]
            if first < 0:
                first = end
            elif end != first:
                leader[end], trees, weight = first, trees - 1, weight + weights[edge]
    a, b, c, d, e, f, g, h, i = whole
    return trees, weight, (a, b, c, d, e, f, g, h, i)
