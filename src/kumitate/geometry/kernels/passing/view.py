"""Two solids seen along a direction, and the pairs of their triangles whose shadows overlap."""

import math

import numpy as np

from kumitate.geometry.kernels.jit import allocator, plain, routine
from kumitate.geometry.kernels.lanes import at_most
from kumitate.geometry.kernels.polygon import clip_to_prism
from kumitate.geometry.kernels.tree import (
    BOX,
    INNER,
    INNER_BOX,
    NORMAL,
    NORMAL_BOX,
    Box,
    Nodes,
    Walk,
    box_of,
    boxes_in,
    branch_out,
    child_of,
    is_dropped,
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
from kumitate.geometry.solid import Body
from kumitate.model.arrays import Bools, Floats, Vector

EDGE_ON = 1e-6  # a face this nearly parallel to the motion cannot be the first to hit
ROUNDING = 1e-9

Placed = tuple[Floats, Nodes, Floats, bool, Bools]  # triangles, nodes, pose, open, and dropped
# A solid in the view: its triangles and nodes, its place there, the way that its faces must look
# to meet the other, by how much, and those that are dropped.
Side = tuple[Floats, Nodes, Floats, Vector, float, Bools]
Span = tuple[float, float]  # the least and the greatest gap that is of interest


def placed_tables(body: Body) -> Placed:
    solid = body.solid
    return solid.triangles, solid.nodes, body.pose, solid.open, solid.dropped


@allocator
def viewed(a: Placed, b: Placed, way: Vector) -> tuple[Side, Side]:
    """In a frame at a's origin, whose z is the way."""
    # Its x follows one of a's own axes, which keeps a's boxes tight.
    own, pose = unturned(a[2], way), a[2]
    k = 0 if abs(own[0]) <= min(abs(own[1]), abs(own[2])) else 1 + int(abs(own[2]) < abs(own[1]))
    u = along((pose[0, k], pose[1, k], pose[2, k]), way, -own[k])
    u = scale(u, 1 / norm(u))
    frame, origin = (u, cross(way, u), way), (pose[0, 3], pose[1, 3], pose[2, 3])
    return _side(a, frame, origin, 1.0), _side(b, frame, origin, -1.0)


@allocator
def _side(solid: Placed, frame: Triangle, origin: Vector, sense: float) -> Side:
    triangles, nodes, pose, is_open, dropped = solid
    view = np.empty((3, 4))
    for k in range(3):
        put(view, k, 0, unturned(pose, frame[k]))
        view[k, 3] = dot(frame[k], sub((pose[0, 3], pose[1, 3], pose[2, 3]), origin))
    onward = scale(at(view, plain(2), 0), sense)
    return triangles, nodes, view, onward, -np.inf if is_open else EDGE_ON, dropped


@routine
def next_pair(
    a: Side, b: Side, column: int, span: Span, walk: Walk, top: int
) -> tuple[int, int, int]:
    """Walk both trees on to two triangles that face each other, and whose shadows may overlap.

    Returns the walk's new top, which is negative at its end, and their rows.
    """
    box = INNER_BOX if column == INNER else BOX
    while top:
        top -= 1
        i, j = plain(walk[0][top]), plain(walk[1][top])
        node_a, node_b = child_of(a[1], i), child_of(b[1], j)
        if not (node_a or node_b):
            row_a, row_b = rows_of(a[1], i)[0], rows_of(b[1], j)[0]
            if _counts(a, row_a) and _counts(b, row_b):
                one = corners_of(a[0], row_a, column, a[2])
                if _may_meet(one, corners_of(b[0], row_b, column, b[2]), span):
                    return top, row_a, row_b
            continue
        box_a, box_b = _seen(box_of(a[1], i, box), a[2]), _seen(box_of(b[1], j, box), b[2])
        if box_b[0][2] - box_b[1][2] - box_a[0][2] - box_a[1][2] > span[1]:
            continue
        wider = box_a[1][0] + box_a[1][1] > box_b[1][0] + box_b[1][1]
        split_a = node_a > 0 and (wider or not node_b)
        own, node, sense = (a, node_a, 1.0) if split_a else (b, node_b, -1.0)
        other, branch, seen = (b, j, box_b) if split_a else (a, i, box_a)
        chosen, boxes, gaps = _meeting(own, node, box, seen, sense, span)
        if chosen and not (node_a and node_b):
            row = rows_of(other[1], branch)[0]
            chosen &= _within(corners_of(other[0], row, column, other[2]), boxes)
        top = branch_out(walk, top, split_a, node, branch, chosen, gaps)
    return -1, 0, 0


@routine
def _counts(side: Side, row: int) -> bool:
    triangles, _, _, onward, edge, dropped = side
    return dot(at(triangles, row, NORMAL), onward) > edge and not is_dropped(dropped, row)


@routine
def _may_meet(a: Triangle, b: Triangle, span: Span) -> bool:
    (x, y, z), (u, v, w) = _leads(a, b), _leads(b, a)
    if max(x, y, u, v, w - span[1], z + span[0]) > 0:
        return False
    return not (_fenced_off(a, b) | _fenced_off(b, a))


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
def gap_between(a: Triangle, b: Triangle, polygon: Floats) -> tuple[float, float, int]:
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
def _meeting(
    side: Side, node: int, box: int, other: Box, sense: float, span: Span
) -> tuple[int, Box, float]:
    """A bit for each of the node's branches that faces the other box, a gap within `span` away.

    With that, their boxes and gaps. `sense` is 1 for the mover's branches, and -1 for the other's.
    """
    _, nodes, view, onward, edge, _ = side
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
