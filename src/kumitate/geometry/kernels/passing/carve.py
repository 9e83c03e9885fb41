"""Takes one body's material out of another, so that two which overlap only touch.

What is left is bounded by the body's shrunk surface outside the other's true one, and by that true
surface inside the shrunk one. The meshes need not be closed or manifold, as a boolean would ask.
"""

from dataclasses import replace

import numpy as np

from kumitate.geometry.kernels.jit import kernel, plain, routine
from kumitate.geometry.kernels.lanes import at_most
from kumitate.geometry.kernels.polygon import SPARE, clip, polygon_table
from kumitate.geometry.kernels.proximity import beside, beyond
from kumitate.geometry.kernels.queries import box_gaps, scratch, within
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
    scale,
    sub,
    turned,
    turned_half,
    unturned,
)
from kumitate.geometry.solid import Body, Solid
from kumitate.model.arrays import Bools, Floats, Ints, Vector

SOURCE = 9  # a piece has three corners, and then the row of the triangle that it came from


@routine
def _near(
    nodes: Nodes, box: int, around: Box, a: Triangle, tiny: float, stack: Ints, out: Ints
) -> int:
    """Fill `out` with the triangles whose boxes meet the one `around`; count them.

    Unless a has no area, they must lie beside that too.
    """
    stack[0], top, found = WHOLE, plain(1), 0
    while top and found < len(out):
        top -= 1
        node, row = child_of(nodes, plain(stack[top])), rows_of(nodes, plain(stack[top]))[0]
        if not node:
            out[found], found = row, found + 1
            continue
        centre, half = boxes_in(nodes, node, box)
        chosen = at_most(box_gaps(sub(centre, around[0]), along(half, around[1], 1.0)), 0.0)
        if chosen and a[0] != a[1]:
            chosen &= beside(a, (centre, half), tiny)
        top = push(stack, top, node, chosen)
    return found


@routine
def _cuts(polygon: Floats, count: int, b: Triangle, normal: Vector, tiny: float) -> bool:
    """Whether the triangle passes through the convex polygon."""
    low, high, ends = 0.0, 0.0, 0
    p = q = last = at(polygon, count - 1, 0)
    before = dot(sub(last, b[0]), normal)
    for row in range(count):
        this = at(polygon, row, 0)
        height = dot(sub(this, b[0]), normal)
        low, high = min(low, height), max(high, height)
        if (height < 0) != (before < 0):
            q = along(last, sub(this, last), before / (before - height))
            p, ends = (p if ends else q), ends + 1
        last, before = this, height
    if low > -tiny or high < tiny:
        return False
    start, end = 0.0, 1.0
    for k in range(3):
        inward = cross(normal, sub(b[(k + 1) % 3], b[k]))
        x, y = (dot(sub(p, b[k]), inward), dot(sub(q, b[k]), inward))
        x, y = x + tiny * norm(inward), y + tiny * norm(inward)
        if x < 0 and y < 0:
            return False
        if x < 0 or y < 0:
            share = x / (x - y)
            start, end = (max(start, share), end) if x < 0 else (start, min(end, share))
    return (end - start) * norm(sub(q, p)) > 4 * tiny


@routine
def _push(waiting: Floats, top: int, polygon: Floats, count: int, cutter: int) -> int:
    """A waiting polygon's last row holds its number of corners, and its next cutter.

    One that could outgrow its table goes in as two, cut along a diagonal.
    """
    start = 1
    while start + 1 < count:
        end = count // 2 if count - start > SPARE - 4 and start == 1 else count - 1
        put(waiting[top], 0, 0, at(polygon, 0, 0))
        for row in range(start, end + 1):
            put(waiting[top], 1 + row - start, 0, at(polygon, row, 0))
        waiting[top, SPARE, 0], waiting[top, SPARE, 1] = 2 + end - start, cutter
        top, start = top + 1, end
    return top


@routine
def _next_cut(
    piece: Floats, count: int, triangles: Floats, column: int, rows: Ints, first: int, tiny: float
) -> tuple[Vector, Vector, int]:
    """The plane of the next of these triangles to cut the piece, and where to go on from.

    Its normal is zero if none does.
    """
    for cutter in range(first, len(rows)):
        b = corners_at(triangles, plain(rows[cutter]), column)
        normal = cross(sub(b[1], b[0]), sub(b[2], b[0]))
        normal = scale(normal, 1 / max(norm(normal), 1e-300))
        if _cuts(piece, count, b, normal, tiny):
            return b[0], normal, cutter + 1
    return (0.0, 0.0, 0.0), (0.0, 0.0, 0.0), len(rows)


@routine
def _fan(piece: Floats, count: int, pose: Floats, source: int, out: Floats, found: int) -> int:
    """Add a polygon as triangles, in the frame that the pose starts from. Returns the new count."""
    shift = pose[0, 3], pose[1, 3], pose[2, 3]
    for k in range(2, count):
        if found < len(out):
            for slot, corner in enumerate((plain(0), k - 1, k)):
                put(out, found, 3 * slot, unturned(pose, sub(at(piece, corner, 0), shift)))
            out[found, SOURCE] = source
        found += 1
    return found


@kernel
def _divide(
    triangles_a: Floats,
    nodes_a: Nodes,
    column_a: int,
    pose: Floats,
    triangles_b: Floats,
    nodes_b: Nodes,
    column_b: int,
    keep_inside: bool,
    tiny: float,
    whole: Bools,
    out: Floats,
) -> int:
    """Keep what lies on one side of b. Marks the triangles of a that are kept `whole`.

    The kept pieces of the others go to `out`, in a's frame; all are counted, even with no room.
    """
    box_a, box_b = (INNER_BOX, BOX) if column_a == INNER else (BOX, INNER_BOX)
    stack, hits = scratch()
    walk, near = np.zeros(STACK, dtype=np.int32), np.empty(len(triangles_b), dtype=np.int32)
    polygon, piece = polygon_table(), polygon_table()
    waiting = np.empty((3 * len(triangles_b) + 4, SPARE + 1, 3))  # a cut adds three at most
    # A piece is judged by a point just within the material that is to be left.
    nudge = tiny if keep_inside else -tiny
    top, found, flat = plain(1), 0, (0.0, 0.0, 0.0)
    while top:
        top -= 1
        branch = plain(walk[top])
        node, (row, end), own = (
            child_of(nodes_a, branch),
            rows_of(nodes_a, branch),
            box_of(nodes_a, branch, box_a),
        )
        around = placed(pose, own[0]), along(turned_half(pose, own[1]), (1.0, 1.0, 1.0), 2 * tiny)
        if node and _near(nodes_b, box_b, around, (flat, flat, flat), tiny, stack, near[:1]):
            top = push(walk, top, node, at_most(0.0, boxes_in(nodes_a, node, box_a)[1][0]))
        elif node:
            side = within(triangles_b, nodes_b, around[0], stack, hits, column_b)
            whole[row:end] = side == keep_inside
        else:
            a, cutters = corners_of(triangles_a, row, column_a, pose), 0
            outward = turned(pose, at(triangles_a, row, NORMAL))
            for k in range(_near(nodes_b, box_b, around, a, tiny, stack, near)):
                b = corners_at(triangles_b, plain(near[k]), column_b)
                if not (beyond(a, b, tiny) or beyond(b, a, tiny)):
                    near[cutters] = near[k]
                    cutters += 1
            for k in range(3):
                put(polygon, k, 0, a[k])
            left, before, lost = _push(waiting, plain(0), polygon, plain(3), plain(0)), found, False
            while left:
                left -= 1
                count, cutter = int(waiting[left, SPARE, 0]), int(waiting[left, SPARE, 1])
                for k in range(count):  # its own place may be taken by a half
                    put(piece, k, 0, at(waiting[left], k, 0))
                point, normal, cutter = _next_cut(
                    piece, count, triangles_b, column_b, near[:cutters], cutter, tiny
                )
                if normal != flat:
                    for sense in (1.0, -1.0):
                        for k in range(count):
                            put(polygon, k, 0, at(piece, k, 0))
                        kept = clip(polygon, count, point, scale(normal, sense))
                        left = _push(waiting, left, polygon, kept, cutter)
                    continue
                middle = scale(outward, nudge)
                for k in range(count):
                    middle = along(middle, at(piece, k, 0), 1 / count)
                if within(triangles_b, nodes_b, middle, stack, hits, column_b) != keep_inside:
                    lost = True
                    continue
                found = _fan(piece, count, pose, row, out, found)
            whole[row] = not lost
            found = found if lost else before
    return found


def _divided(one: Body, column: int, other: Body, *, inside: bool) -> tuple[Bools, Floats]:
    """One's true or shrunk surface against the other kind of the other's."""
    a, b = one.solid, other.solid
    whole, out = np.zeros(len(a.triangles), np.bool_), np.empty((1 << 15, SOURCE + 1))
    tables = a.triangles, a.nodes, column, one.seen_from(other), b.triangles, b.nodes
    rest = TRUE + INNER - column, inside, 1e-4 * a.tolerance, whole
    while (count := _divide(*tables, *rest, out)) > len(out):
        out = np.empty((count, SOURCE + 1))
    return whole, out[:count]


def carved(body: Body, other: Body) -> tuple[Solid, ...]:
    """The body without the other, in its own frame: its whole triangles, and then the cut ones."""
    solid = body.solid
    whole, pieces = _divided(body, INNER, other, inside=False)
    source = solid.triangles[pieces[:, SOURCE].astype(np.intp)]
    inner, normals = pieces[:, :SOURCE].reshape(-1, 3, 3), source[:, None, NORMAL:]
    heights = ((source[:, None, TRUE : TRUE + 3] - inner) * normals).sum(axis=2, keepdims=True)
    skin = np.hstack([(inner + heights * normals).reshape(-1, 9), pieces[:, :9], normals[:, 0]])

    lining, pieces = _divided(other, TRUE, body, inside=True)
    rows = np.concatenate([np.flatnonzero(lining), pieces[:, SOURCE].astype(np.intp)])
    corners = np.vstack([other.solid.triangles[lining, TRUE:INNER], pieces[:, :SOURCE]])
    seen = Body(other.solid, other.seen_from(body))
    corners = seen.world(corners.reshape(-1, 3, 3)[:, ::-1]).reshape(-1, 9)
    normals = -other.solid.triangles[rows, NORMAL:] @ seen.pose[:3, :3].T
    table = np.vstack([skin, np.hstack([corners, corners, normals])])

    left = replace(solid, dropped=~whole, answers={})
    if not len(table):
        return (left,)
    patch = Solid.loose(table, solid.tolerance)
    return left, replace(patch, open=solid.open, dropped=np.zeros(len(table), np.bool_))
