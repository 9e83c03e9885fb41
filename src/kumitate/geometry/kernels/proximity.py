"""Two bodies at rest: the distance between them, and the faces on which they bear."""

import math

import numpy as np

from kumitate.geometry.kernels.jit import allocator, kernel, plain, routine
from kumitate.geometry.kernels.lanes import at_most
from kumitate.geometry.kernels.polygon import clip, clip_to_prism, polygon_table
from kumitate.geometry.kernels.queries import box_gaps, nearest_on_segment, nearest_on_triangle
from kumitate.geometry.kernels.tree import (
    BOX,
    INNER,
    INNER_BOX,
    NORMAL,
    TRUE,
    UNUSED,
    Box,
    Nodes,
    Walk,
    box_of,
    boxes_in,
    branch_out,
    child_of,
    is_dropped,
    new_walk,
    rows_of,
)
from kumitate.geometry.kernels.vec import (
    Triangle,
    along,
    at,
    corners_at,
    corners_of,
    cross,
    dot,
    norm,
    placed,
    put,
    reach,
    scale,
    sub,
    turned,
    turned_half,
    unturned,
)
from kumitate.geometry.solid import Body
from kumitate.model.arrays import Bools, Floats, Vector

MOST_NORMALS = 96
SAME_NORMAL = math.cos(math.radians(0.5))
CORNERS = 8
# Columns of a bearing: normal, area, two axes in its plane, then each corner with its score.
AREA, ACROSS, CORNER, BEARING_WIDTH = 3, 4, 10, 10 + 4 * CORNERS
_HALF = math.sqrt(0.5)
_COSINES = (1.0, _HALF, 0.0, -_HALF, -1.0, -_HALF, 0.0, _HALF)

Side = tuple[Floats, Nodes, Floats]  # a solid's triangles and nodes, and its pose in the other


@routine
def beside(b: Triangle, boxes: Box, margin: float) -> int:
    """A bit for each box that neither the triangle's plane nor an edge keeps beyond the margin."""
    normal, (centre, half) = cross(sub(b[1], b[0]), sub(b[2], b[0])), boxes
    height = abs(dot(sub(centre, b[0]), normal)) - reach(half, normal)
    chosen = at_most(height, margin * norm(normal))
    for start, end in ((b[0], b[1]), (b[1], b[2]), (b[2], b[0])):
        out = cross(sub(end, start), normal)
        chosen &= at_most(dot(sub(centre, start), out) - reach(half, out), margin * norm(out))
    return chosen


@routine
def _next_pair(
    a: Side, b: Side, column: int, margin: float, walk: Walk, top: int
) -> tuple[int, int, int]:
    """Walk both trees on to two triangles that may lie within the margin.

    Returns the walk's new top, which is negative at its end, and their rows.
    """
    box, margin = INNER_BOX if column == INNER else BOX, min(margin, -UNUSED / 10)
    while top:
        top -= 1
        i, j = plain(walk[0][top]), plain(walk[1][top])
        node_a, node_b = child_of(a[1], i), child_of(b[1], j)
        if not (node_a or node_b):
            return top, rows_of(a[1], i)[0], rows_of(b[1], j)[0]
        box_a, box_b = box_of(a[1], i, box), box_of(b[1], j, box)
        split_a = node_a > 0 and (not node_b or dot(box_a[1], box_a[1]) > dot(box_b[1], box_b[1]))
        own, node = (a, node_a) if split_a else (b, node_b)
        other, branch, lone = (b, j, box_b) if split_a else (a, i, box_a)
        # Either's own axes may be those that part them.
        centre, half = boxes_in(own[1], node, box)
        spread = along(half, turned_half(other[2], lone[1]), 1.0)
        gaps = box_gaps(sub(centre, placed(other[2], lone[0])), spread)
        chosen = at_most(gaps, margin * margin)
        if chosen and node_a and node_b:
            spread = along(turned_half(own[2], half), lone[1], 1.0)
            chosen &= at_most(
                box_gaps(sub(placed(own[2], centre), lone[0]), spread), margin * margin
            )
        elif chosen:
            corners = corners_of(other[0], rows_of(other[1], branch)[0], column, other[2])
            chosen &= beside(corners, (centre, half), margin)
        top = branch_out(walk, top, split_a, node, branch, chosen, gaps)
    return -1, 0, 0


@allocator
def _sides(
    triangles_a: Floats, nodes_a: Nodes, pose: Floats, triangles_b: Floats, nodes_b: Nodes
) -> tuple[Side, Side]:
    inverse = np.empty((3, 4))
    for k in range(3):
        put(inverse, k, 0, (pose[0, k], pose[1, k], pose[2, k]))
        inverse[k, 3] = -unturned(pose, (pose[0, 3], pose[1, 3], pose[2, 3]))[k]
    return (triangles_a, nodes_a, pose), (triangles_b, nodes_b, inverse)


@routine
def beyond(a: Triangle, b: Triangle, margin: float) -> bool:
    """Whether b's box, plane or one of its edges keeps a farther off than the margin."""
    for k in range(3):
        if min(a[0][k], a[1][k], a[2][k]) > max(b[0][k], b[1][k], b[2][k]) + margin:
            return True
    normal = cross(sub(b[1], b[0]), sub(b[2], b[0]))
    x, y, z = (
        dot(sub(a[0], b[0]), normal),
        dot(sub(a[1], b[0]), normal),
        dot(sub(a[2], b[0]), normal),
    )
    if max(min(x, y, z), -max(x, y, z)) > margin * norm(normal):
        return True
    for k in range(3):
        out = cross(sub(b[(k + 1) % 3], b[k]), normal)
        least = min(dot(a[0], out), dot(a[1], out), dot(a[2], out)) - dot(b[k], out)
        if least > margin * norm(out):
            return True
    return False


@routine
def _edge_gap(a: Triangle, b: Triangle) -> float:
    """The distance from a's edges to the triangle b."""
    normal = cross(sub(b[1], b[0]), sub(b[2], b[0]))
    best = np.inf
    for k in range(3):
        p, edge = a[k], sub(a[(k + 1) % 3], a[k])
        best = min(best, norm(sub(p, nearest_on_triangle(p, b[0], b[1], b[2]))))
        height, rise = dot(sub(p, b[0]), normal), dot(edge, normal)
        if height * (height + rise) < 0:
            q = along(p, edge, -height / rise)
            best = min(best, norm(sub(q, nearest_on_triangle(q, b[0], b[1], b[2]))))
        for m in range(3):
            other = sub(b[(m + 1) % 3], b[m])
            common = cross(edge, other)
            share = dot(cross(sub(b[m], p), other), common) / max(dot(common, common), 1e-300)
            if 0 < share < 1:
                q = along(p, edge, share)
                best = min(best, norm(sub(q, nearest_on_segment(q, b[m], b[(m + 1) % 3]))))
    return best


@kernel
def separation(
    triangles_a: Floats,
    nodes_a: Nodes,
    pose: Floats,
    triangles_b: Floats,
    nodes_b: Nodes,
    dropped_a: Bools,
    dropped_b: Bools,
    shrunk: bool,
    cap: float,
    enough: float,
) -> float:
    side_a, side_b = _sides(triangles_a, nodes_a, pose, triangles_b, nodes_b)
    walk, top, column, best = new_walk(), plain(1), INNER if shrunk else TRUE, cap
    while best > enough:
        top, row_a, row_b = _next_pair(side_a, side_b, column, best, walk, top)
        if top < 0:
            break
        if is_dropped(dropped_a, row_a) or is_dropped(dropped_b, row_b):
            continue
        a, b = corners_of(triangles_a, row_a, column, pose), corners_at(triangles_b, row_b, column)
        if not (beyond(a, b, best) or beyond(b, a, best)):
            best = min(best, _edge_gap(a, b), _edge_gap(b, a))
    return best


def distance(one: Body, other: Body, *, shrunk: bool, cap: float, enough: float = 0.0) -> float:
    """The distance between the surfaces, at most `cap`. The search ends at `enough` or less."""
    a, b = one.solid, other.solid
    tables = a.triangles, a.nodes, one.seen_from(other), b.triangles, b.nodes
    return separation(*tables, a.dropped, b.dropped, shrunk, cap, enough)


@routine
def _pressed(
    a: Triangle, b: Triangle, normal: Vector, gap: float, sunk: float, polygon: Floats
) -> int:
    """The piece of a that rests on b's face, if b's plane is what keeps the two apart."""
    count = clip_to_prism(polygon, a, b, normal)
    least = np.inf
    for row in range(count):
        least = min(least, dot(sub(at(polygon, row, 0), b[0]), normal))
    lowest = min(dot(a[0], normal), dot(a[1], normal), dot(a[2], normal)) - dot(b[0], normal)
    if least > gap or least < -sunk or lowest < least - 0.02 * gap:
        return 0
    return clip(polygon, count, along(b[0], normal, least + 0.25 * gap), scale(normal, -1.0))


@routine
def _record(
    out: Floats, total: int, normal: Vector, polygon: Floats, count: int, gap: float
) -> int:
    """Add a piece to the bearing with its normal, or open a new one; count the bearings."""
    area, longest, first = 0.0, 0.0, at(polygon, 0, 0)
    for row in range(1, count):
        side = sub(at(polygon, row, 0), first)
        longest = max(longest, norm(side))
        area += abs(dot(cross(sub(at(polygon, row - 1, 0), first), side), normal)) / 2
    if area <= 1e-3 * gap * max(longest, gap):
        return total  # the two faces only share an edge
    best, slot = -2.0, 0
    for row in range(total):
        match = dot(at(out, row, 0), normal)
        if match > best:
            best, slot = match, row
    # The fuller the table, the coarser it gets, so that late normals are not all lost.
    if best < SAME_NORMAL - 0.2 * (total / len(out)) ** 6 and total < len(out):
        slot, total = total, total + 1
        u = cross(normal, (1.0, 0.0, 0.0) if abs(normal[0]) < 0.9 else (0.0, 1.0, 0.0))
        put(out, slot, 0, normal)
        put(out, slot, ACROSS, scale(u, 1 / norm(u)))
        put(out, slot, ACROSS + 3, cross(normal, at(out, slot, ACROSS)))
        for k in range(CORNERS):
            out[slot, CORNER + 4 * k + 3] = -np.inf
    elif area > out[slot, AREA]:
        put(out, slot, 0, normal)  # the widest face has the truest normal
    out[slot, AREA] += area
    for row in range(count):
        p = at(polygon, row, 0)
        x, y = dot(p, at(out, slot, ACROSS)), dot(p, at(out, slot, ACROSS + 3))
        for k in range(CORNERS):
            score = x * _COSINES[k] + y * _COSINES[(k + 6) % CORNERS]
            if score > out[slot, CORNER + 4 * k + 3]:
                put(out, slot, CORNER + 4 * k, p)
                out[slot, CORNER + 4 * k + 3] = score
    return total


@kernel
def _bearings(
    triangles_a: Floats,
    nodes_a: Nodes,
    pose: Floats,
    triangles_b: Floats,
    nodes_b: Nodes,
    gap: float,
    sunk: float,
    out: Floats,
) -> int:
    side_a, side_b = _sides(triangles_a, nodes_a, pose, triangles_b, nodes_b)
    walk, polygon = new_walk(), polygon_table()
    top, total, column, margin = plain(1), plain(0), plain(TRUE), max(gap, sunk)
    while top:
        top, row_a, row_b = _next_pair(side_a, side_b, column, margin, walk, top)
        if top < 0:
            break
        normal_a, normal_b = (
            turned(pose, at(triangles_a, row_a, NORMAL)),
            at(triangles_b, row_b, NORMAL),
        )
        if dot(normal_a, normal_b) > -0.05:
            continue
        a, b = corners_of(triangles_a, row_a, column, pose), corners_at(triangles_b, row_b, column)
        if beyond(a, b, margin):
            continue
        normal, count = normal_b, _pressed(a, b, normal_b, gap, sunk, polygon)
        if not count:
            normal, count = scale(normal_a, -1.0), _pressed(b, a, normal_a, gap, sunk, polygon)
        if count:
            total = _record(out, total, normal, polygon, count, gap)
    return total


def bearings(base: Body, part: Body, gap: float, sunk: float) -> tuple[Floats, Floats, Floats]:
    """Normals, areas and corners (see Contact) in the base's frame, widest first.

    A face counts from `sunk` below the other to `gap` above it.
    """
    a, b, out = part.solid, base.solid, np.zeros((MOST_NORMALS, BEARING_WIDTH))
    pose = part.seen_from(base)
    rows = out[: _bearings(a.triangles, a.nodes, pose, b.triangles, b.nodes, gap, sunk, out)]
    rows = rows[np.argsort(-rows[:, AREA], kind="stable")]
    return rows[:, :3], rows[:, AREA], rows[:, CORNER:].reshape(-1, CORNERS, 4)[:, :, :3]
