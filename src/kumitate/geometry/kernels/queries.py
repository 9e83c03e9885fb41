"""Points and lines against one solid, in the solid's own frame."""

import math

import numpy as np

from kumitate.geometry.kernels.jit import allocator, plain, routine
from kumitate.geometry.kernels.lanes import Lanes, at_most, greater, lesser
from kumitate.geometry.kernels.tree import (
    BOX,
    INNER,
    INNER_BOX,
    NORMAL,
    STACK,
    TRUE,
    WHOLE,
    Box,
    Nodes,
    box_of,
    boxes_in,
    child_of,
    push,
    push_nearest_last,
    rows_of,
)
from kumitate.geometry.kernels.vec import along, at, corners_at, cross, dot, norm, scale, sub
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
    a, b, c = corners_at(triangles, row, plain(TRUE))
    return nearest_on_triangle(p, a, b, c)


@routine
def box_gap(nodes: Nodes, branch: int, p: Vector) -> float:
    """Squared."""
    centre, (u, v, w) = box_of(nodes, branch, plain(BOX))
    x, y, z = sub(p, centre)
    return max(abs(x) - u, 0.0) ** 2 + max(abs(y) - v, 0.0) ** 2 + max(abs(z) - w, 0.0) ** 2


@routine
def box_gaps(offset: Vector, half: Vector) -> Lanes:
    """The same for lanes of boxes, from the origin."""
    x, y, z = abs(offset[0]) - half[0], abs(offset[1]) - half[1], abs(offset[2]) - half[2]
    outside = greater(x, 0.0), greater(y, 0.0), greater(z, 0.0)
    return dot(outside, outside)


@routine
def _may_be_within(triangles: Floats, row: int, p: Vector, square: float) -> bool:
    """False if the triangle's plane and the line of one edge show it to be farther off."""
    a, b, c = corners_at(triangles, row, plain(TRUE))
    normal = at(triangles, row, NORMAL)
    left = square - dot(sub(p, a), normal) ** 2
    near = left >= 0
    for start, end in ((a, b), (b, c), (c, a)):
        edge = sub(end, start)
        near &= min(dot(cross(edge, sub(p, start)), normal), 0.0) ** 2 <= left * dot(edge, edge)
    return near


@routine
def closest(
    triangles: Floats, nodes: Nodes, p: Vector, guess: int, stack: Ints
) -> tuple[float, int]:
    """The distance to the surface, and the triangle at that distance. A good `guess` saves time."""
    offset = sub(p, nearest_on(triangles, guess, p))
    best, best_row = dot(offset, offset), guess
    stack[0], top = WHOLE, plain(1)
    while top:
        top -= 1
        branch = plain(stack[top])
        if box_gap(nodes, branch, p) >= best:
            continue
        node, row = child_of(nodes, branch), rows_of(nodes, branch)[0]
        if node:
            centre, half = boxes_in(nodes, node, plain(BOX))
            gaps = box_gaps(sub(centre, p), half)
            top = push_nearest_last(stack, top, node, at_most(gaps, best), gaps)
        elif _may_be_within(triangles, row, p, best):
            offset = sub(p, nearest_on(triangles, row, p))
            if dot(offset, offset) < best:
                best, best_row = dot(offset, offset), row
    return math.sqrt(best), best_row


@routine
def _insert(rows: Floats, count: int, t: float, sense: float) -> None:
    """A line that enters and leaves at one place enters first, whichever was found first."""
    slot = count
    while slot and (rows[slot - 1, 0], rows[slot - 1, 1]) > (t, sense):
        rows[slot, 0], rows[slot, 1] = rows[slot - 1, 0], rows[slot - 1, 1]
        slot -= 1
    rows[slot, 0], rows[slot, 1] = t, sense


@routine
def turn_about(rows: Floats, count: int) -> None:
    """Make a line's crossings those of the same line run the other way."""
    for row in range((count + 1) // 2):
        other = count - 1 - row
        for k in range(2):
            rows[row, k], rows[other, k] = -rows[other, k], -rows[row, k]


@routine
def crossings(
    triangles: Floats,
    nodes: Nodes,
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
    nodes: Nodes,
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
    box = INNER_BOX if column == INNER else BOX
    slow = _slowness(way[0]), _slowness(way[1]), _slowness(way[2])
    stack[0], top, found = WHOLE, plain(1), plain(0)
    while top:
        top -= 1
        node, row = child_of(nodes, plain(stack[top])), rows_of(nodes, plain(stack[top]))[0]
        if node:
            top = push(stack, top, node, _passed(boxes_in(nodes, node, box), p, slow, extent))
            continue
        a, b, c = corners_at(triangles, row, column)
        a, b, c = sub(a, p), sub(b, p), sub(c, p)
        u, v, w = dot(cross(a, b), way), dot(cross(b, c), way), dot(cross(c, a), way)
        if max(min(u, v, w), -max(u, v, w)) < -1e-12 * abs(u + v + w):
            continue
        normal = at(triangles, row, NORMAL)
        if column == INNER:  # shrinking can tilt a triangle, or turn it over
            normal = cross(sub(b, a), sub(c, a))
            normal = scale(normal, 1 / max(norm(normal), 1e-300))
        facing = dot(normal, way)
        sense = math.copysign(1.0, facing)
        if abs(facing) < 1e-9 or found == len(out) or sense * (u + v + w) < 0:
            continue
        t = dot(a, normal) / facing
        if abs(t) > extent:
            continue
        _insert(out, found, t, sense)
        found += 1
    return found


@routine
def _slowness(speed: float) -> float:
    return 1 / speed if abs(speed) >= 1e-12 else 1e100


@routine
def _passed(boxes: Box, p: Vector, slow: Vector, extent: float) -> int:
    """A bit for each box that the line goes through."""
    (x, y, z), (u, v, w) = sub(boxes[0], p), boxes[1]
    x, y, z = x * slow[0], y * slow[1], z * slow[2]
    u, v, w = (u + 1e-9) * abs(slow[0]), (v + 1e-9) * abs(slow[1]), (w + 1e-9) * abs(slow[2])
    start = greater(greater(x - u, y - v), greater(z - w, -extent))
    return at_most(start, lesser(lesser(x + u, y + v), lesser(z + w, extent)))


@routine
def inside(triangles: Floats, nodes: Nodes, p: Vector, stack: Ints, out: Floats) -> bool:
    return within(triangles, nodes, p, stack, out, plain(TRUE))


@routine
def within(
    triangles: Floats, nodes: Nodes, p: Vector, stack: Ints, out: Floats, column: int
) -> bool:
    """Whether the true or the shrunk surface surrounds p. Three lines vote, in case of a crack."""
    centre, half = box_of(nodes, plain(WHOLE), INNER_BOX if column == INNER else BOX)
    (x, y, z), votes = sub(p, centre), 0
    if abs(x) >= half[0] or abs(y) >= half[1] or abs(z) >= half[2]:
        return False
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
