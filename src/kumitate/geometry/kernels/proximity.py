"""Two bodies at rest: the distance between them, and the faces on which they bear."""

import math

import numpy as np

from kumitate.geometry.kernels.bvh import BOX, COUNT, FIRST, INNER, INNER_BOX, NORMAL, STACK, TRUE
from kumitate.geometry.kernels.jit import kernel, plain, routine
from kumitate.geometry.kernels.passing.sweep import corners_of, is_dropped
from kumitate.geometry.kernels.polygon import clip, clip_to_prism, polygon_table
from kumitate.geometry.kernels.queries import nearest_on_segment, nearest_on_triangle
from kumitate.geometry.kernels.vec import (
    along,
    at,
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
from kumitate.geometry.solid import Body
from kumitate.model.arrays import Bools, Floats, Ints, Vector

Triangle = tuple[Vector, Vector, Vector]

MOST_NORMALS = 96
SAME_NORMAL = math.cos(math.radians(0.5))
CORNERS = 8
# Columns of a bearing: normal, area, two axes in its plane, then each corner with its score.
AREA, ACROSS, CORNER, BEARING_WIDTH = 3, 4, 10, 10 + 4 * CORNERS
_HALF = math.sqrt(0.5)
_COSINES = (1.0, _HALF, 0.0, -_HALF, -1.0, -_HALF, 0.0, _HALF)
_STILL = np.eye(4)


@routine
def _next_leaves(
    nodes_a: Floats, pose: Floats, nodes_b: Floats, box: int, margin: float, stack: Ints, top: int
) -> int:
    """Walk both trees to the next two leaves within the margin: they end up in row `result`."""
    while top:
        top -= 1
        i, j = int(stack[top, 0]), int(stack[top, 1])
        offset = sub(placed(pose, at(nodes_a, i, box)), at(nodes_b, j, box))
        own_a, half_b = at(nodes_a, i, box + 3), at(nodes_b, j, box + 3)
        half, total, clear = along(turned_half(pose, own_a), half_b, 1.0), 0.0, False
        seen = unturned(pose, offset)
        for k in range(3):
            total += max(abs(offset[k]) - half[k], 0.0) ** 2
            spread = abs(pose[0, k]) * half_b[0] + abs(pose[1, k]) * half_b[1]
            clear = clear or abs(seen[k]) > own_a[k] + spread + abs(pose[2, k]) * half_b[2] + margin
        if clear or total > margin * margin:
            continue
        leaf_a, leaf_b = nodes_a[i, COUNT] > 0, nodes_b[j, COUNT] > 0
        if leaf_a and leaf_b:
            return top
        split_a = not leaf_a and (leaf_b or dot(own_a, own_a) > dot(half_b, half_b))
        for child in range(2):
            stack[top, 0] = int(nodes_a[i, FIRST]) + child if split_a else i
            stack[top, 1] = j if split_a else int(nodes_b[j, FIRST]) + child
            top += 1
    return -1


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
    nodes_a: Floats,
    pose: Floats,
    triangles_b: Floats,
    nodes_b: Floats,
    still: Floats,
    dropped_a: Bools,
    dropped_b: Bools,
    shrunk: bool,
    cap: float,
    enough: float,
) -> float:
    box, column = (INNER_BOX, INNER) if shrunk else (BOX, TRUE)
    stack = np.zeros((STACK, 2), dtype=np.int32)
    top, best = plain(1), cap
    while top:
        top = _next_leaves(nodes_a, pose, nodes_b, box, best, stack, top)
        if top < 0:
            break
        i, j = stack[top, 0], stack[top, 1]
        for row_a in range(int(nodes_a[i, FIRST]), int(nodes_a[i, FIRST] + nodes_a[i, COUNT])):
            a = corners_of(triangles_a, row_a, column, pose)
            for row_b in range(int(nodes_b[j, FIRST]), int(nodes_b[j, FIRST] + nodes_b[j, COUNT])):
                if is_dropped(dropped_a, row_a) or is_dropped(dropped_b, row_b):
                    continue
                b = corners_of(triangles_b, row_b, column, still)
                if not (beyond(a, b, best) or beyond(b, a, best)):
                    best = min(best, _edge_gap(a, b), _edge_gap(b, a))
                    if best <= enough:
                        return best
    return best


def distance(one: Body, other: Body, *, shrunk: bool, cap: float, enough: float = 0.0) -> float:
    """The distance between the surfaces, at most `cap`. The search ends at `enough` or less."""
    a, b = one.solid, other.solid
    tables = a.triangles, a.nodes, one.seen_from(other), b.triangles, b.nodes, _STILL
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
    nodes_a: Floats,
    pose: Floats,
    triangles_b: Floats,
    nodes_b: Floats,
    still: Floats,
    gap: float,
    sunk: float,
    out: Floats,
) -> int:
    stack, polygon = np.zeros((STACK, 2), dtype=np.int32), polygon_table()
    top, total, box, column = plain(1), plain(0), plain(BOX), plain(TRUE)
    margin = max(gap, sunk)
    while top:
        top = _next_leaves(nodes_a, pose, nodes_b, box, margin, stack, top)
        if top < 0:
            break
        i, j = stack[top, 0], stack[top, 1]
        for row_a in range(int(nodes_a[i, FIRST]), int(nodes_a[i, FIRST] + nodes_a[i, COUNT])):
            a = corners_of(triangles_a, row_a, column, pose)
            normal_a = turned(pose, at(triangles_a, row_a, NORMAL))
            for row_b in range(int(nodes_b[j, FIRST]), int(nodes_b[j, FIRST] + nodes_b[j, COUNT])):
                normal_b = at(triangles_b, row_b, NORMAL)
                if dot(normal_a, normal_b) > -0.05:
                    continue
                b = corners_of(triangles_b, row_b, column, still)
                if beyond(a, b, margin):
                    continue
                normal, count = normal_b, _pressed(a, b, normal_b, gap, sunk, polygon)
                if not count:
                    normal = scale(normal_a, -1.0)
                    count = _pressed(b, a, normal_a, gap, sunk, polygon)
                if count:
                    total = _record(out, total, normal, polygon, count, gap)
    return total


def bearings(base: Body, part: Body, gap: float, sunk: float) -> tuple[Floats, Floats, Floats]:
    """Normals, areas and corners (see Contact) in the base's frame, widest first.

    A face counts from `sunk` below the other to `gap` above it.
    """
    a, b, out = part.solid, base.solid, np.zeros((MOST_NORMALS, BEARING_WIDTH))
    pose = part.seen_from(base)
    rows = out[
        : _bearings(a.triangles, a.nodes, pose, b.triangles, b.nodes, _STILL, gap, sunk, out)
    ]
    rows = rows[np.argsort(-rows[:, AREA], kind="stable")]
    return rows[:, :3], rows[:, AREA], rows[:, CORNER:].reshape(-1, CORNERS, 4)[:, :, :3]
