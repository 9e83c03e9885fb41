"""Points and lines against one solid, in the solid's own frame."""

import math

import numpy as np

from kumitate.geometry.kernels.bvh import (
    BOX,
    COUNT,
    FIRST,
    INNER,
    INNER_BOX,
    NORMAL,
    STACK,
    TRUE,
    entry,
)
from kumitate.geometry.kernels.jit import allocator, plain, routine
from kumitate.geometry.kernels.vec import along, at, cross, dot, norm, scale, sub
from kumitate.model.arrays import Floats, Ints, Vector

MOST_CROSSINGS = 512
# Lines in no special position, for the vote on whether a point is inside.
SKEW = ((0.5377, 0.6412, 0.5475), (-0.7231, 0.2614, 0.6394), (0.3122, -0.8517, 0.4209))


@allocator
def scratch() -> tuple[Ints, Floats]:
    """A stack and a table of crossings, which the queries here share."""
    return np.empty(STACK, dtype=np.int32), np.empty((MOST_CROSSINGS, 2))


@routine
def nearest_on_segment(p: Vector, a: Vector, b: Vector) -> Vector:
    edge = sub(b, a)
    return along(a, edge, min(max(dot(sub(p, a), edge) / max(dot(edge, edge), 1e-300), 0.0), 1.0))


@routine
def nearest_on_triangle(p: Vector, a: Vector, b: Vector, c: Vector) -> Vector:
    normal = cross(sub(b, a), sub(c, a))
    size = dot(normal, normal)
    best, nearest = np.inf, a
    for start, end in ((a, b), (b, c), (c, a)):
        if size < 1e-300 or dot(cross(sub(end, start), sub(p, start)), normal) < 0:
            q = nearest_on_segment(p, start, end)
            gap = dot(sub(p, q), sub(p, q))
            if gap < best:
                best, nearest = gap, q
    if best == np.inf:
        nearest = along(p, normal, -dot(sub(p, a), normal) / size)
    return nearest


@routine
def nearest_on(triangles: Floats, row: int, p: Vector) -> Vector:
    a, b, c = at(triangles, row, TRUE), at(triangles, row, TRUE + 3), at(triangles, row, TRUE + 6)
    return nearest_on_triangle(p, a, b, c)


@routine
def box_gap(nodes: Floats, node: int, p: Vector) -> float:
    total = 0.0
    for k in range(3):
        total += max(abs(p[k] - nodes[node, BOX + k]) - nodes[node, BOX + 3 + k], 0.0) ** 2
    return total


@routine
def closest(triangles: Floats, nodes: Floats, p: Vector, stack: Ints) -> tuple[float, int]:
    """The distance to the surface, and the triangle at that distance."""
    best, best_row = np.inf, 0
    stack[0], top = 0, 1
    while top:
        top -= 1
        node = int(stack[top])
        if box_gap(nodes, node, p) >= best:
            continue
        first, count = int(nodes[node, FIRST]), int(nodes[node, COUNT])
        for row in range(first, first + count):
            if dot(sub(p, at(triangles, row, TRUE)), at(triangles, row, NORMAL)) ** 2 > best:
                continue  # even its plane is farther off
            offset = sub(p, nearest_on(triangles, row, p))
            gap = dot(offset, offset)
            if gap < best:
                best, best_row = gap, row
        if not count:
            nearer = int(box_gap(nodes, first + 1, p) < box_gap(nodes, first, p))
            stack[top], stack[top + 1] = first + 1 - nearer, first + nearer
            top += 2
    return math.sqrt(best), best_row


@routine
def _insert(rows: Floats, count: int, t: float, sense: float) -> None:
    slot = count
    while slot and rows[slot - 1, 0] > t:
        rows[slot, 0], rows[slot, 1] = rows[slot - 1, 0], rows[slot - 1, 1]
        slot -= 1
    rows[slot, 0], rows[slot, 1] = t, sense


@routine
def turn_about(rows: Floats, count: int) -> None:
    """Make a line's crossings those of the same line run the other way."""
    for row in range(count):
        _insert(rows, row, -rows[row, 0], -rows[row, 1])


@routine
def crossings(
    triangles: Floats,
    nodes: Floats,
    p: Vector,
    way: Vector,
    extent: float,
    stack: Ints,
    out: Floats,
) -> int:
    """Where p + t way crosses the true surface: see `_crossings`."""
    return _crossings(triangles, nodes, p, way, extent, stack, out, plain(TRUE))


@routine
def _crossings(
    triangles: Floats,
    nodes: Floats,
    p: Vector,
    way: Vector,
    extent: float,
    stack: Ints,
    out: Floats,
    column: int,
) -> int:
    """Where p + t way crosses the surface for |t| <= extent: sorted rows (t, +1 out or -1 in).

    A line through an edge is counted for both triangles, never for neither.
    """
    stack[0], top, found = 0, 1, plain(0)
    box = INNER_BOX if column == INNER else BOX
    while top:
        top -= 1
        node = int(stack[top])
        half = along(at(nodes, node, box + 3), (1.0, 1.0, 1.0), 1e-9)
        if entry(sub(at(nodes, node, box), p), half, way, -extent, extent) == np.inf:
            continue
        first, count = int(nodes[node, FIRST]), int(nodes[node, COUNT])
        if not count:
            stack[top], stack[top + 1] = first, first + 1
            top += 2
        for row in range(first, first + count):
            normal, a = at(triangles, row, NORMAL), sub(at(triangles, row, column), p)
            b, c = sub(at(triangles, row, column + 3), p), sub(at(triangles, row, column + 6), p)
            if column == INNER:  # shrinking can tilt a triangle, or turn it over
                normal = cross(sub(b, a), sub(c, a))
                normal = scale(normal, 1 / max(norm(normal), 1e-300))
            facing = dot(normal, way)
            if abs(facing) < 1e-9 or found == len(out):
                continue
            ahead = scale(way, math.copysign(1.0, facing))
            u, v, w = dot(cross(a, b), ahead), dot(cross(b, c), ahead), dot(cross(c, a), ahead)
            t = dot(a, normal) / facing
            if min(u, v, w) < -1e-12 * (u + v + w) or abs(t) > extent:
                continue
            _insert(out, found, t, math.copysign(1.0, facing))
            found += 1
    return found


@routine
def inside(triangles: Floats, nodes: Floats, p: Vector, stack: Ints, out: Floats) -> bool:
    return within(triangles, nodes, p, stack, out, plain(TRUE))


@routine
def within(
    triangles: Floats, nodes: Floats, p: Vector, stack: Ints, out: Floats, column: int
) -> bool:
    """Whether the true or the shrunk surface surrounds p. Three lines vote, in case of a crack."""
    votes = 0
    for k in range(3):
        ahead = behind = 0.0
        for row in range(_crossings(triangles, nodes, p, SKEW[k], np.inf, stack, out, column)):
            if out[row, 0] > 0:
                ahead += out[row, 1]
            else:
                behind -= out[row, 1]
        votes += ahead > 0 and behind > 0
        if k == 1 and votes != 1:
            break
    return votes >= 2
