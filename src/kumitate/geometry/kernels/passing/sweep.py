"""The exact sweep: how far one body can move in a straight line before it meets another.

There are no time steps. Both shrunk surfaces are projected along the direction; where a triangle
that faces forward overlaps one that faces back, the gap between them is the distance to contact.
"""

import math

import numpy as np

from kumitate.geometry.kernels.bvh import (
    BOX,
    COUNT,
    FIRST,
    INNER,
    INNER_BOX,
    NORMAL,
    NORMAL_BOX,
    STACK,
    TRUE,
)
from kumitate.geometry.kernels.jit import allocator, kernel, plain, routine
from kumitate.geometry.kernels.polygon import clip_to_prism, polygon_table
from kumitate.geometry.kernels.vec import (
    along,
    at,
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
from kumitate.model.arrays import Bools, Floats, Vector

EDGE_ON = 1e-6  # a face this nearly parallel to the motion cannot be the first to hit
ANY, TRUE_CONTACT, SHADOWS = 0, 1, 2
SHORT = 1 - 1e-6  # a glancing stop keeps the shrunk faces just apart
# Columns of a shadow: its three corners on the mover's face, and how far the other face is ahead.
AHEAD, SHADOW_WIDTH = 9, 10
COSTLY = 4000  # triangles; a sweep of fewer takes less time than looking it up
_NO_ROWS = np.empty((0, 3))


@routine
def corners_of(
    triangles: Floats, row: int, column: int, pose: Floats
) -> tuple[Vector, Vector, Vector]:
    return (
        placed(pose, at(triangles, row, column)),
        placed(pose, at(triangles, row, column + 3)),
        placed(pose, at(triangles, row, column + 6)),
    )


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
def _apart(a: tuple[Vector, Vector, Vector], b: tuple[Vector, Vector, Vector], k: int) -> bool:
    return min(a[0][k], a[1][k], a[2][k]) > max(b[0][k], b[1][k], b[2][k])


@routine
def _gap(
    a: tuple[Vector, Vector, Vector], b: tuple[Vector, Vector, Vector], polygon: Floats
) -> tuple[float, float, int]:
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
def _cast(
    a: tuple[Vector, Vector, Vector], polygon: Floats, count: int, out: Floats, found: int
) -> int:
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


@kernel
def _sweep(
    triangles_a: Floats,
    nodes_a: Floats,
    pose_a: Floats,
    open_a: bool,
    dropped_a: Bools,
    triangles_b: Floats,
    nodes_b: Floats,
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

    polygon, stack = polygon_table(), np.empty((STACK, 2), dtype=np.int64)
    stack[0, 0] = stack[0, 1] = 0
    top, found, best, true_best = 1, plain(0), limit, np.inf
    box, column = (BOX, TRUE) if mode == SHADOWS else (INNER_BOX, INNER)
    while top:
        top -= 1
        i, j = stack[top, 0], stack[top, 1]
        facing = dot(at(nodes_a, i, NORMAL_BOX), forth) + reach(
            at(nodes_a, i, NORMAL_BOX + 3), forth
        )
        if facing <= edge_a:
            continue
        facing = dot(at(nodes_b, j, NORMAL_BOX), back) + reach(at(nodes_b, j, NORMAL_BOX + 3), back)
        if facing <= edge_b:
            continue
        offset = sub(placed(view_b, at(nodes_b, j, box)), placed(view_a, at(nodes_a, i, box)))
        half_a = turned_half(view_a, at(nodes_a, i, box + 3))
        half_b = turned_half(view_b, at(nodes_b, j, box + 3))
        half = along(half_a, half_b, 1.0)
        if abs(offset[0]) > half[0] or abs(offset[1]) > half[1] or offset[2] - half[2] >= best:
            continue
        if mode != SHADOWS and offset[2] + half[2] < 0:
            continue
        first_a, count_a = int(nodes_a[i, FIRST]), int(nodes_a[i, COUNT])
        first_b, count_b = int(nodes_b[j, FIRST]), int(nodes_b[j, COUNT])
        if not (count_a and count_b):
            split_a = not count_a and (count_b > 0 or half_a[0] + half_a[1] > half_b[0] + half_b[1])
            # The child that would be met sooner goes on top, and then prunes the other.
            nodes, first, onward = (
                (nodes_a, first_a, forth) if split_a else (nodes_b, first_b, back)
            )
            lead = dot(sub(at(nodes, first, box), at(nodes, first + 1, box)), onward)
            sooner = int(mode == TRUE_CONTACT and lead > 0)
            for child in range(2):
                stack[top, 0] = first_a + (child ^ sooner) if split_a else i
                stack[top, 1] = j if split_a else first_b + (child ^ sooner)
                top += 1
            continue
        for row_a in range(first_a, first_a + count_a):
            if dot(at(triangles_a, row_a, NORMAL), forth) <= edge_a or is_dropped(dropped_a, row_a):
                continue
            a = corners_of(triangles_a, row_a, column, view_a)
            for row_b in range(first_b, first_b + count_b):
                if dot(at(triangles_b, row_b, NORMAL), back) <= edge_b:
                    continue
                b = corners_of(triangles_b, row_b, column, view_b)
                clear = False
                for k in range(2):
                    clear = clear or _apart(a, b, k) or _apart(b, a, k)
                if clear or is_dropped(dropped_b, row_b):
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
                    if mode == TRUE_CONTACT:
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
