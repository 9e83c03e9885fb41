"""The exact sweep: how far one body can move in a straight line before it meets another.

There are no time steps. Both shrunk surfaces are projected along the direction; where a triangle
that faces forward overlaps one that faces back, the gap between them is the distance to contact.
"""

import math

import numpy as np

from kumitate.geometry.kernels.jit import allocator, kernel, plain, routine
from kumitate.geometry.kernels.lanes import at_most
from kumitate.geometry.kernels.polygon import clip_to_prism, polygon_table
from kumitate.geometry.kernels.tree import (
    BOX,
    INNER,
    INNER_BOX,
    NORMAL,
    NORMAL_BOX,
    STACK,
    TRUE,
    WHOLE,
    Box,
    Nodes,
    box_of,
    boxes_in,
    child_of,
    push_nearest_last,
    rows_of,
)
from kumitate.geometry.kernels.vec import (
    Triangle,
    along,
    at,
    corners_of,
    cross,
    dot,
    norm,
    placed,
    put,
    reach,
    scale,
    sub,
    turned_half,
    unturned,
)
from kumitate.geometry.memory import remembered
from kumitate.geometry.solid import Body
from kumitate.model.arrays import Bools, Floats, Ints, Vector

EDGE_ON = 1e-6  # a face this nearly parallel to the motion cannot be the first to hit
ANY, TRUE_CONTACT, SHADOWS = 0, 1, 2
SHORT = 1 - 1e-6  # a glancing stop keeps the shrunk faces just apart
# Columns of a shadow: its three corners on the mover's face, and how far the other face is ahead.
AHEAD, SHADOW_WIDTH = 9, 10
COSTLY = 4000  # triangles; a sweep of fewer takes less time than looking it up
ROUNDING = 1e-9
_NO_ROWS = np.empty((0, 3))

# A solid in the view: its triangles, nodes and place there; the way that its faces must look to
# meet the other, and by how much.
Side = tuple[Floats, Nodes, Floats, Vector, float]


@routine
def is_dropped(dropped: Bools, row: int) -> bool:
    return len(dropped) > 0 and bool(dropped[row])


@allocator
def _view(pose: Floats, frame: Floats, origin: Vector) -> Floats:
    result = np.empty((3, 4))
    for k in range(3):
        put(result, k, 0, unturned(pose, at(frame, k, 0)))
        result[k, 3] = dot(at(frame, k, 0), sub((pose[0, 3], pose[1, 3], pose[2, 3]), origin))
    return result


@routine
def _seen(box: Box, view: Floats) -> Box:
    return placed(view, box[0]), turned_half(view, box[1])


@routine
def _leads(a: Triangle, b: Triangle) -> Vector:
    """How far all of a lies beyond all of b, along each axis."""
    return (
        min(a[0][0], a[1][0], a[2][0]) - max(b[0][0], b[1][0], b[2][0]),
        min(a[0][1], a[1][1], a[2][1]) - max(b[0][1], b[1][1], b[2][1]),
        min(a[0][2], a[1][2], a[2][2]) - max(b[0][2], b[1][2], b[2][2]),
    )


@routine
def _fenced_off(a: Triangle, b: Triangle) -> bool:
    """Whether an edge of b's shadow has all of a's clearly outside it."""
    turn, found = math.copysign(1.0, cross(sub(b[1], b[0]), sub(b[2], b[0]))[2]), False
    for start, end in ((b[0], b[1]), (b[1], b[2]), (b[2], b[0])):
        edge = scale(sub(end, start), turn)
        x, y = cross(edge, sub(a[0], start))[2], cross(edge, sub(a[1], start))[2]
        found |= max(x, y, cross(edge, sub(a[2], start))[2]) < -1e-9 * dot(edge, edge)
    return found


@routine
def _gap(a: Triangle, b: Triangle, polygon: Floats) -> tuple[float, float, int]:
    """The least and greatest height of b above a where their shadows overlap, and its corners."""
    normal, other = cross(sub(b[1], b[0]), sub(b[2], b[0])), cross(sub(a[1], a[0]), sub(a[2], a[0]))
    sign = 1.0
    if abs(other[2]) * norm(normal) > abs(normal[2]) * norm(other):
        # Heights are read off the flatter triangle, where they are well conditioned.
        a, b, normal, sign = b, a, other, -1.0
    if abs(normal[2]) < 1e-200:
        return np.inf, -np.inf, 0
    count = clip_to_prism(polygon, a, b, (0.0, 0.0, math.copysign(1.0, normal[2])))
    lowest, highest = min(b[0][2], b[1][2], b[2][2]), max(b[0][2], b[1][2], b[2][2])
    least, most = np.inf, -np.inf
    for row in range(count):
        p = at(polygon, row, 0)
        height = min(max(p[2] + dot(sub(b[0], p), normal) / normal[2], lowest), highest)
        least, most = min(least, sign * (height - p[2])), max(most, sign * (height - p[2]))
    return least, most, count


@routine
def _cast(a: Triangle, polygon: Floats, count: int, out: Floats, found: int) -> int:
    """Write the polygon, laid on a, as a fan of triangles; count them all, even with no room."""
    normal = cross(sub(a[1], a[0]), sub(a[2], a[0]))
    for row in range(count):
        height = polygon[row, 2] + dot(sub(a[0], at(polygon, row, 0)), normal) / normal[2]
        low, high = min(a[0][2], a[1][2], a[2][2]), max(a[0][2], a[1][2], a[2][2])
        polygon[row, 2] = max(height, low) if height < high else high
    for row in range(2, count):
        first = at(polygon, 0, 0)
        u, v = sub(at(polygon, row - 1, 0), first), sub(at(polygon, row, 0), first)
        if cross(u, v)[2] ** 2 > 1e-14 * max(u[0] ** 2 + u[1] ** 2, v[0] ** 2 + v[1] ** 2):
            if found < len(out):
                put(out, found, 0, first)
                put(out, found, 3, at(polygon, row - 1, 0))
                put(out, found, 6, at(polygon, row, 0))
            found += 1
    return found


@routine
def _meeting(
    side: Side, node: int, box: int, other: Box, sense: float, span: tuple[float, float]
) -> tuple[int, Box, float]:
    """A bit for each of the node's branches that faces the other box, a gap within `span` away.

    With that, their boxes and gaps. `sense` is 1 for the mover's branches, and -1 for the other's.
    """
    _, nodes, view, onward, edge = side
    own, normals = _seen(boxes_in(nodes, node, box), view), boxes_in(nodes, node, plain(NORMAL_BOX))
    (x, y, z), (u, v, w) = sub(other[0], own[0]), along(own[1], other[1], 1.0)
    chosen = at_most(abs(x), u) & at_most(abs(y), v)
    chosen &= at_most(z * sense - w, span[1]) & at_most(span[0], z * sense + w)
    chosen &= at_most(edge, dot(normals[0], onward) + reach(normals[1], onward))
    return chosen, own, z * sense - w


@routine
def _within(b: Triangle, boxes: Box) -> int:
    """A bit for each box whose shadow no edge of the triangle's has wholly outside it."""
    turn, chosen = math.copysign(1.0, cross(sub(b[1], b[0]), sub(b[2], b[0]))[2]), plain(-1)
    for start, end in ((b[0], b[1]), (b[1], b[2]), (b[2], b[0])):
        x, y, _ = scale(sub(end, start), turn)
        offset = sub(boxes[0], start)
        inward = offset[1] * x - offset[0] * y + boxes[1][1] * abs(x) + boxes[1][0] * abs(y)
        chosen &= at_most(-ROUNDING * (x * x + y * y), inward)
    return chosen


@routine
def _next_pair(
    a: Side, b: Side, column: int, span: tuple[float, float], ones: Ints, others: Ints, top: int
) -> int:
    """Walk both trees to the next two triangles that may meet; their place in the stacks."""
    box = INNER_BOX if column == INNER else BOX
    while top:
        top -= 1
        i, j = plain(ones[top]), plain(others[top])
        node_a, node_b = child_of(a[1], i), child_of(b[1], j)
        if not (node_a or node_b):
            return top
        box_a, box_b = _seen(box_of(a[1], i, box), a[2]), _seen(box_of(b[1], j, box), b[2])
        if box_b[0][2] - box_b[1][2] - box_a[0][2] - box_a[1][2] > span[1]:
            continue
        wider = box_a[1][0] + box_a[1][1] > box_b[1][0] + box_b[1][1]
        if node_a and (wider or not node_b):
            own, node, stack, sense, other, branch, waiting, seen = (
                a,
                node_a,
                ones,
                1.0,
                b,
                j,
                others,
                box_b,
            )
        else:
            own, node, stack, sense, other, branch, waiting, seen = (
                b,
                node_b,
                others,
                -1.0,
                a,
                i,
                ones,
                box_a,
            )
        chosen, boxes, gaps = _meeting(own, node, box, seen, sense, span)
        if chosen and not (node_a and node_b):
            row = rows_of(other[1], branch)[0]
            chosen &= _within(corners_of(other[0], row, column, other[2]), boxes)
        before, top = top, push_nearest_last(stack, top, node, chosen, gaps)
        for place in range(before, top):
            waiting[place] = branch
    return -1


@kernel
def _sweep(
    triangles_a: Floats,
    nodes_a: Nodes,
    pose_a: Floats,
    open_a: bool,
    dropped_a: Bools,
    triangles_b: Floats,
    nodes_b: Nodes,
    pose_b: Floats,
    open_b: bool,
    dropped_b: Bools,
    way: Vector,
    limit: float,
    enough: float,
    mode: int,
    out: Floats,
) -> float:
    # The view's u axis follows one of a's own, which keeps its boxes tight.
    frame = np.empty((3, 3))
    own = unturned(pose_a, way)
    k = 0 if abs(own[0]) <= min(abs(own[1]), abs(own[2])) else 1 + int(abs(own[2]) < abs(own[1]))
    u = along((pose_a[0, k], pose_a[1, k], pose_a[2, k]), way, -own[k])
    u = scale(u, 1 / norm(u))
    put(frame, 0, 0, u)
    put(frame, 1, 0, cross(way, u))
    put(frame, 2, 0, way)
    origin = (pose_a[0, 3], pose_a[1, 3], pose_a[2, 3])
    view_a, view_b = _view(pose_a, frame, origin), _view(pose_b, frame, origin)
    forth, back = at(view_a, 2, 0), scale(at(view_b, 2, 0), -1.0)
    edge_a, edge_b = -np.inf if open_a else EDGE_ON, -np.inf if open_b else EDGE_ON

    side_a, side_b = (
        (triangles_a, nodes_a, view_a, forth, edge_a),
        (triangles_b, nodes_b, view_b, back, edge_b),
    )
    column, behind = (TRUE, -np.inf) if mode == SHADOWS else (INNER, -ROUNDING)
    polygon, ones, others = polygon_table(), np.empty(STACK, np.int32), np.empty(STACK, np.int32)
    ones[0] = others[0] = WHOLE
    top, found, best, true_best = plain(1), plain(0), limit, np.inf
    while top:
        top = _next_pair(side_a, side_b, column, (behind, best + ROUNDING), ones, others, top)
        if top < 0:
            break
        row_a, row_b = (
            rows_of(nodes_a, plain(ones[top]))[0],
            rows_of(nodes_b, plain(others[top]))[0],
        )
        if dot(at(triangles_a, row_a, NORMAL), forth) <= edge_a or is_dropped(dropped_a, row_a):
            continue
        if dot(at(triangles_b, row_b, NORMAL), back) <= edge_b or is_dropped(dropped_b, row_b):
            continue
        a, b = (
            corners_of(triangles_a, row_a, column, view_a),
            corners_of(triangles_b, row_b, column, view_b),
        )
        (x, y, z), (u, v, w) = _leads(a, b), _leads(b, a)
        if max(x, y, u, v, w - best - ROUNDING, z + behind) > 0 or _fenced_off(a, b) | _fenced_off(
            b, a
        ):
            continue
        least, most, count = _gap(a, b, polygon)
        if mode == SHADOWS:
            before, found = found, _cast(a, polygon, count * (least < best), out, found)
            for row in range(before, min(found, len(out))):
                out[row, AHEAD] = most
        elif most >= 0 and least < best:
            best = max(least, 0.0)
            if mode == ANY:
                return best
            if best <= enough:
                return 0.0
            true_a = corners_of(triangles_a, row_a, plain(TRUE), view_a)
            true_b = corners_of(triangles_b, row_b, plain(TRUE), view_b)
            true_best = min(max(_gap(true_a, true_b, polygon)[0], 0.0), best * SHORT)
    if mode == SHADOWS:
        for row in range(min(found, len(out))):
            for k in range(0, AHEAD, 3):
                put(out, row, k, along(origin, unturned(frame, at(out, row, k)), 1.0))
        return float(found)
    if mode == TRUE_CONTACT:
        return true_best
    return best if best < limit else np.inf


def _run(
    mover: Body,
    still: Body,
    way: Vector,
    limit: float,
    mode: int,
    out: Floats,
    enough: float = -1.0,
) -> float:
    a, b = mover.solid, still.solid
    return _sweep(
        a.triangles, a.nodes, mover.pose, a.open, a.dropped,
        b.triangles, b.nodes, still.pose, b.open, b.dropped,
        way, limit, enough, mode, out,
    )  # fmt: skip


def hits(mover: Body, still: Body, way: Vector, distance: float = np.inf) -> bool:
    """Whether the shrunk surfaces meet within the distance. `way` is a unit vector."""

    def swept() -> bool:
        return _run(mover, still, way, distance, ANY, _NO_ROWS) < np.inf

    a, b = mover.solid, still.solid
    if min(len(a.triangles), len(b.triangles)) < COSTLY or len(a.dropped) or len(b.dropped):
        return swept()
    return remembered(mover, still, ("hits", way, float(distance)), swept)


def true_contact(
    mover: Body, still: Body, way: Vector, within: float = np.inf, play: float = -1.0
) -> float:
    """The distance at which the true faces meet whose shrunk ones meet first, or inf.

    A move that ends against a face takes its length from here, or the shrinkage would add up.
    It is inf too if they do not meet `within` a distance, and may be 0 if it is under `play`:
    to find the nearest of many faces that touch takes long.
    """
    return _run(mover, still, way, float(within), TRUE_CONTACT, _NO_ROWS, float(play))


def shadows(mover: Body, still: Body, way: Vector, distance: float = np.inf) -> Floats:
    """Triangles that cover each overlap of a true forward face and a backward one, in the world."""
    out = np.empty((4096, SHADOW_WIDTH))
    while (count := int(_run(mover, still, way, distance, SHADOWS, out))) > len(out):
        out = np.empty((count, SHADOW_WIDTH))
    return out[:count]
