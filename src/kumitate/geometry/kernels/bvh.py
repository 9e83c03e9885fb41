"""Bounding volume hierarchies, over boxes, two branches to a node. A solid's own is in tree.py.

A tree is one table with a row per node, the root first. A box is a centre and three half sides.
"""

import numpy as np

from kumitate.geometry.kernels.jit import kernel, routine
from kumitate.geometry.kernels.vec import at
from kumitate.model.arrays import Floats, Ints, Vector

# Columns of a node. A leaf holds COUNT items from FIRST; any other node has COUNT 0, and its
# children are the rows FIRST and FIRST + 1.
FIRST, COUNT, BOX, NODE_WIDTH = 0, 1, 2, 8

LEAF = 4
BINS = 8
DEEPEST = 60
STACK = 4 * DEEPEST + 8  # enough to walk two trees at once


@routine
def _grow(box: Floats, row: int, other: Floats, source: int) -> None:
    for k in range(3):
        box[row, k] = min(box[row, k], other[source, k])
        box[row, k + 3] = max(box[row, k + 3], other[source, k + 3])


@routine
def _empty(box: Floats, row: int) -> None:
    for k in range(3):
        box[row, k], box[row, k + 3] = np.inf, -np.inf


@routine
def _surface(box: Floats, row: int) -> float:
    x, y, z = box[row, 3] - box[row, 0], box[row, 4] - box[row, 1], box[row, 5] - box[row, 2]
    return float(x * y + y * z + z * x)


@routine
def _best_cut(boxes: Floats, start: int, end: int, bins: Floats) -> tuple[int, float]:
    """The axis and doubled centre to cut at, by the surface area heuristic."""
    best, best_axis, best_cut = np.inf, 0, np.inf
    for axis in range(3):
        low, high = np.inf, -np.inf
        for item in range(start, end):
            centre = boxes[item, axis] + boxes[item, axis + 3]
            low, high = min(low, centre), max(high, centre)
        if not high > low:
            continue
        for slot in range(BINS + 1):
            _empty(bins, slot)
            bins[slot, 6] = 0
        for item in range(start, end, 1 + (end - start) // 256):
            share = (boxes[item, axis] + boxes[item, axis + 3] - low) / (high - low)
            slot = min(int(share * BINS), BINS - 1)
            _grow(bins, slot, boxes, item)
            bins[slot, 6] += 1
        count = 0.0
        for slot in range(BINS - 1, 0, -1):
            _grow(bins, BINS, bins, slot)
            count += bins[slot, 6]
            bins[slot, 7] = count * _surface(bins, BINS) if count else np.inf
        _empty(bins, BINS)
        count = 0.0
        for slot in range(BINS - 1):
            _grow(bins, BINS, bins, slot)
            count += bins[slot, 6]
            cost = count * _surface(bins, BINS) + bins[slot + 1, 7] if count else np.inf
            if cost < best:
                best, best_axis, best_cut = cost, axis, low + (high - low) * (slot + 1) / BINS
    return best_axis, best_cut


@routine
def divide(boxes: Floats, order: Ints, start: int, end: int, bins: Floats) -> int:
    """Sort a range of `boxes` and `order` into two; returns where the second starts."""
    (axis, cut), middle = _best_cut(boxes, start, end, bins), start
    for item in range(start, end):
        if boxes[item, axis] + boxes[item, axis + 3] < cut:
            for k in range(6):
                boxes[item, k], boxes[middle, k] = boxes[middle, k], boxes[item, k]
            order[item], order[middle] = order[middle], order[item]
            middle += 1
    return middle if start < middle < end else (start + end) // 2


def bin_table() -> Floats:
    """Working room for `divide`."""
    return np.empty((BINS + 1, 8))


@kernel
def _partition(boxes: Floats, order: Ints, links: Ints, bins: Floats) -> int:
    """Sort `boxes` and `order` into leaves, fill `links`, and count the nodes."""
    links[0, 0], links[0, 1], links[0, 2] = 0, len(order), 0
    node, total = 0, 1
    while node < total:
        start, count, level = int(links[node, 0]), int(links[node, 1]), int(links[node, 2])
        if count > LEAF and level < DEEPEST:
            left = divide(boxes, order, start, start + count, bins) - start
            links[node, 0], links[node, 1] = total, 0
            links[total, 0], links[total, 1] = start, left
            links[total + 1, 0], links[total + 1, 1] = start + left, count - left
            links[total, 2] = links[total + 1, 2] = level + 1
            total += 2
        node += 1
    return total


def build(boxes: Floats) -> tuple[Floats, Ints]:
    """Over rows of (low, high): the nodes, and the order of the leaves' items."""
    boxes, order = np.array(boxes, order="C"), np.arange(len(boxes), dtype=np.int32)
    links = np.empty((2 * len(boxes) + 1, 3), dtype=np.int32)
    nodes = np.zeros((_partition(boxes, order, links, bin_table()), NODE_WIDTH))
    nodes[:, :BOX] = links[: len(nodes), :BOX]
    _fit(nodes, boxes)
    return nodes, order


@kernel
def _fit(nodes: Floats, boxes: Floats) -> None:
    for node in range(len(nodes) - 1, -1, -1):
        first, count = int(nodes[node, FIRST]), int(nodes[node, COUNT])
        for k in range(3):
            low, high = np.inf, -np.inf
            for item in range(first, first + count):
                low, high = min(low, boxes[item, k]), max(high, boxes[item, k + 3])
            for child in range(first, first + 2 * (not count)):
                low = min(low, nodes[child, BOX + k] - nodes[child, BOX + 3 + k])
                high = max(high, nodes[child, BOX + k] + nodes[child, BOX + 3 + k])
            nodes[node, BOX + k], nodes[node, BOX + 3 + k] = (low + high) / 2, (high - low) / 2


@routine
def _entry(offset: Vector, half: Vector, direction: Vector, start: float, end: float) -> float:
    """When a point that sets out from the origin enters the box, within [start, end]; else inf."""
    for k in range(3):
        if abs(direction[k]) < 1e-12:
            if abs(offset[k]) > half[k]:
                return np.inf
        else:
            middle, spread = offset[k] / direction[k], half[k] / abs(direction[k])
            start, end = max(start, middle - spread), min(end, middle + spread)
    return start if start <= end else np.inf


@kernel
def _meeting(box: Floats, low: Vector, high: Vector, way: Vector, end: float, out: Floats) -> int:
    stack = np.empty(STACK, dtype=np.int64)
    stack[0], top, found = 0, 1, 0
    while top:
        top -= 1
        node = stack[top]
        c, h = at(box, node, BOX), at(box, node, BOX + 3)
        offset = (
            c[0] - (low[0] + high[0]) / 2,
            c[1] - (low[1] + high[1]) / 2,
            c[2] - (low[2] + high[2]) / 2,
        )
        half = (
            h[0] + (high[0] - low[0]) / 2,
            h[1] + (high[1] - low[1]) / 2,
            h[2] + (high[2] - low[2]) / 2,
        )
        when = _entry(offset, half, way, 0.0, end)
        if when == np.inf:
            continue
        first, count = int(box[node, FIRST]), int(box[node, COUNT])
        if count < 0:
            out[found, 0], out[found, 1] = when, first
            found += 1
            continue
        for child in range(first, first + (count or 2)):
            stack[top] = child
            top += 1
    return found


class BoxIndex:
    """Finds the boxes that another box meets, at rest or on its way."""

    def __init__(self, bounds: Floats) -> None:
        """`bounds` is (n, 2, 3): each item's lowest and highest corner."""
        nodes, order = build(bounds.reshape(-1, 6))
        # Each item is a row of its own below its leaf, marked by a negative count.
        nodes[nodes[:, COUNT] > 0, FIRST] += len(nodes)
        low, high = bounds[order, 0], bounds[order, 1]
        items = np.column_stack(
            [order, np.full(len(order), -1), (low + high) / 2, (high - low) / 2]
        )
        self._nodes = np.ascontiguousarray(np.vstack([nodes, items]))
        self._numbers = np.arange(len(order)).astype(object)  # so that all lists share their ints

    def meeting(
        self, low: Vector, high: Vector, way: Vector = (0.0, 0.0, 0.0), distance: float = np.inf
    ) -> list[int]:
        """The items that the box meets on moving along `way`, nearest first."""
        out = np.empty((len(self._nodes), 2))
        count = _meeting(self._nodes, low, high, way, distance, out)
        # As complex numbers, rows of (when, item) sort in one pass.
        found = np.sort(out[:count].view(np.complex128).ravel()).imag
        items: list[int] = self._numbers[found.astype(np.intp)].tolist()
        return items
