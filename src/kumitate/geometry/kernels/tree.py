"""The hierarchy over a solid's triangles: eight branches to a node, all tested at once.

A node is a block with a column for each branch, and branch 8 n + k is column k of node n. A branch
is one triangle, or leads to a node. Branch 0 is the whole solid. A box is a centre and three half
sides, rounded outward to single precision.
"""

import numpy as np
from numpy.typing import NDArray

from kumitate.geometry.kernels import bvh
from kumitate.geometry.kernels.jit import allocator, kernel, plain, routine, unsigned
from kumitate.geometry.kernels.lanes import WIDTH, Lanes, first_lane, lane_of, load
from kumitate.model.arrays import Bools, Floats, Ints, Vector

# Columns of a solid's triangle: three true corners, three shrunk ones, and the normal.
TRUE, INNER, NORMAL, TRIANGLE_WIDTH = 0, 9, 18, 21
# Rows of a node: the boxes round each of those. Then, as the bits of integers, the range of the
# branch's triangles, and its node or else 0.
BOX, INNER_BOX, NORMAL_BOX, START, END, CHILD, NODE_HEIGHT = 0, 6, 12, 18, 19, 20, 21
WHOLE = 0
UNUSED = -1e30  # the half sides of a branch that holds nothing, and so meets nothing
_UNEVEN = 12  # levels, below which triangles are just halved
STACK = 2 * WIDTH * (_UNEVEN + 12)  # enough to walk two trees at once

Nodes = NDArray[np.float32]
Box = tuple[Vector, Vector]
Walk = tuple[Ints, Ints]  # stacks of the pairs of branches that wait, in a walk through two trees


@kernel
def _partition(boxes: Floats, order: Ints, links: Ints, bins: Floats) -> int:
    """Sort `boxes` and `order`, fill each node's START, END and CHILD, and count the nodes."""
    links[0, 1, 0], node, total = len(order), 0, 1
    levels = np.zeros(len(links), np.int32)
    while node < total:
        for lane in range(WIDTH):
            start, end = int(links[node, 0, lane]), int(links[node, 1, lane])
            if end - start < 2:
                continue
            own, links[node, 2, lane], levels[total] = links[total], total, levels[node] + 1
            own[0, 0], own[1, 0], total = start, end, total + 1
            for fresh in range(1, min(end - start, WIDTH)):
                most = 0
                for other in range(fresh):
                    if own[1, other] - own[0, other] > own[1, most] - own[0, most]:
                        most = other
                low, high = int(own[0, most]), int(own[1, most])
                if end - start <= WIDTH:
                    middle = low + 1
                elif high - low <= WIDTH:
                    break
                elif levels[node] < _UNEVEN:
                    middle = bvh.divide(boxes, order, low, high, bins)
                else:
                    middle = (low + high) // 2
                own[1, most], own[0, fresh], own[1, fresh] = middle, middle, high
        node += 1
    return total


def build(boxes: Floats) -> tuple[Ints, Ints]:
    """Over rows of (low, high): the links of each node, and the order of the triangles."""
    order = np.arange(len(boxes), dtype=np.int32)
    links = np.zeros((len(boxes) + 1, NODE_HEIGHT - START, WIDTH), np.int32)
    total = _partition(np.array(boxes, order="C"), order, links, bvh.bin_table())
    return links[:total].copy(), order


def linked(links: Ints) -> Nodes:
    """Nodes whose boxes are yet to be fitted."""
    nodes = np.empty((len(links), NODE_HEIGHT, WIDTH), np.float32)
    nodes.view(np.int32)[:, START:] = links
    return nodes


@routine
def _integer(nodes: Nodes, branch: int, row: int) -> int:
    node, lane = unsigned(branch >> 3), unsigned(branch & 7)
    return plain(np.float32(nodes[node, row, lane]).view(np.int32))  # type: ignore[arg-type]


@routine
def child_of(nodes: Nodes, branch: int) -> int:
    """The node that it leads to; 0 if it is one triangle."""
    return _integer(nodes, branch, plain(CHILD))


@routine
def rows_of(nodes: Nodes, branch: int) -> tuple[int, int]:
    """Where its triangles start and end."""
    return _integer(nodes, branch, plain(START)), _integer(nodes, branch, plain(END))


@routine
def box_of(nodes: Nodes, branch: int, box: int) -> Box:
    own = nodes[unsigned(branch >> 3), box:, unsigned(branch & 7)]
    centre = np.float64(own[0]), np.float64(own[1]), np.float64(own[2])
    return centre, (np.float64(own[3]), np.float64(own[4]), np.float64(own[5]))


@routine
def boxes_in(nodes: Nodes, node: int, box: int) -> Box:
    """Those of all its branches, as lanes."""
    centre = load(nodes, node, box), load(nodes, node, box + 1), load(nodes, node, box + 2)
    half = load(nodes, node, box + 3), load(nodes, node, box + 4), load(nodes, node, box + 5)
    return centre, half


@routine
def push(stack: Ints, top: int, node: int, chosen: int) -> int:
    """Put the node's branches that have a bit on the stack; returns its new top."""
    while chosen:
        stack[unsigned(top)] = WIDTH * node + first_lane(chosen)
        top, chosen = top + 1, chosen & chosen - 1
    return top


@routine
def push_nearest_last(stack: Ints, top: int, node: int, chosen: int, gaps: Lanes) -> int:
    """The same with the least gap on top, since what is found there prunes the others."""
    least = np.inf
    while chosen:
        lane, slot = first_lane(chosen), unsigned(top)
        stack[slot] = WIDTH * node + lane
        if lane_of(gaps, lane) > least:
            stack[slot], stack[unsigned(top - 1)] = stack[unsigned(top - 1)], stack[slot]
        least, top, chosen = min(least, lane_of(gaps, lane)), top + 1, chosen & chosen - 1
    return top


@allocator
def new_walk() -> Walk:
    """With the two wholes waiting, at the bottom."""
    ones, others = np.empty(STACK, np.int32), np.empty(STACK, np.int32)
    ones[0] = others[0] = WHOLE
    return ones, others


@routine
def branch_out(
    walk: Walk, top: int, first: bool, node: int, other: int, chosen: int, gaps: Lanes
) -> int:
    """Pair the chosen branches of a node, in the `first` tree or the second, with the other."""
    end = push_nearest_last(walk[0] if first else walk[1], top, node, chosen, gaps)
    for place in range(top, end):
        (walk[1] if first else walk[0])[place] = other
    return end


@routine
def is_dropped(dropped: Bools, row: int) -> bool:
    return len(dropped) > 0 and bool(dropped[row])


@kernel
def fit(nodes: Nodes, box: int, triangles: Floats, column: int, points: int) -> None:
    """Fill one box of every branch around `points` three-vectors of each triangle."""
    ends = np.empty((len(nodes), 2, 3))
    for node in range(len(nodes) - 1, -1, -1):
        for k in range(3):
            ends[node, 0, k], ends[node, 1, k] = np.inf, -np.inf
        for lane in range(WIDTH):
            child, (row, end) = (
                child_of(nodes, WIDTH * node + lane),
                rows_of(nodes, WIDTH * node + lane),
            )
            for k in range(3):
                if row == end:
                    nodes[node, box + k, lane], nodes[node, box + 3 + k, lane] = 0.0, UNUSED
                    continue
                low, high = (ends[child, 0, k], ends[child, 1, k]) if child else (np.inf, -np.inf)
                for point in range(0 if child else points):
                    value = triangles[row, column + 3 * point + k]
                    low, high = min(low, value), max(high, value)
                ends[node, 0, k], ends[node, 1, k] = (
                    min(ends[node, 0, k], low),
                    max(ends[node, 1, k], high),
                )
                centre = np.float32((low + high) / 2)
                nodes[node, box + k, lane] = centre
                nodes[node, box + 3 + k, lane] = max(high - centre, centre - low) * (1 + 2e-7)
