"""How deep two bodies are in each other, at rest or during a straight move.

Depth is the distance from a point of one surface, inside the other body, to that body's surface.
It serves the pairs that a sweep cannot judge: those drawn overlapping, and those under a waiver.
"""

from typing import Any

import numpy as np

from kumitate.geometry.cores import core_count, in_parallel
from kumitate.geometry.kernels.bvh import BOX
from kumitate.geometry.kernels.jit import kernel, routine
from kumitate.geometry.kernels.queries import (
    closest,
    crossings,
    inside,
    nearest_on,
    scratch,
    turn_about,
)
from kumitate.geometry.kernels.sweep import shadows
from kumitate.geometry.kernels.vec import along, at, norm, placed, put, scale, sub, turned
from kumitate.geometry.memory import shared
from kumitate.geometry.solid import Body
from kumitate.model.arrays import Floats, Ints, Vector, frame_about, vector

FIRST_LINES = 400
LONE_LINES = 64  # followed before other threads are started
MOST_LINES = 2500
MOST_POINTS = 2000
CLIMBERS, CLIMBS = 24, 16
ANY, EARLIEST, DEEPEST = 0, 1, 2


@kernel
def _depths(triangles: Floats, nodes: Floats, points: Floats, feet: Floats) -> Floats:
    """Each point's depth (0 outside); for those inside, `feet` gets the nearest surface point."""
    stack, hits = scratch()
    result = np.zeros(len(points))
    for row in range(len(points)):
        p = at(points, row, 0)
        offset, half = sub(p, at(nodes, 0, BOX)), at(nodes, 0, BOX + 3)
        if abs(offset[0]) >= half[0] or abs(offset[1]) >= half[1] or abs(offset[2]) >= half[2]:
            continue
        if inside(triangles, nodes, p, stack, hits):
            result[row], nearest = closest(triangles, nodes, p, stack)
            put(feet, row, 0, nearest_on(triangles, nearest, p))
    return result


def depths(body: Body, points: Floats) -> tuple[Floats, Floats]:
    """How deep each world point lies in the body, and the surface points nearest those inside."""
    local = np.ascontiguousarray((points - body.pose[:3, 3]) @ body.pose[:3, :3])
    feet = np.zeros_like(local)
    result = _depths(body.solid.triangles, body.solid.nodes, local, feet)
    return result, _world(body, feet[result > 0])


@kernel
def _climb(
    triangles_a: Floats,
    nodes_a: Floats,
    triangles_b: Floats,
    nodes_b: Floats,
    b_from_a: Floats,
    a_from_b: Floats,
    points: Floats,
) -> Floats:
    """Walk each point over a's surface, away from b's, while it gets deeper in b; its depth."""
    stack, hits = scratch()
    result = np.empty(len(points))
    for row in range(len(points)):
        p = at(points, row, 0)
        depth, nearest = closest(triangles_b, nodes_b, p, stack)
        reach = 4.0
        for _ in range(CLIMBS):
            aim = placed(a_from_b, along(p, sub(p, nearest_on(triangles_b, nearest, p)), reach))
            under = closest(triangles_a, nodes_a, aim, stack)[1]
            q = placed(b_from_a, nearest_on(triangles_a, under, aim))
            deeper, next_nearest = closest(triangles_b, nodes_b, q, stack)
            if deeper > depth * 1.001 and inside(triangles_b, nodes_b, q, stack, hits):
                p, depth, nearest = q, deeper, next_nearest
            else:
                reach /= 2
        put(points, row, 0, p)
        result[row] = depth
    return result


def overlap(one: Body, other: Body) -> tuple[float, Vector]:
    """The depth at rest, and the world point that is deepest."""
    best, where = 0.0, vector(one.bounds.mean(axis=0))
    for probe, target in ((one, other), (other, one)):
        mesh = probe.solid.mesh
        centres = probe.solid.triangles[:, :9].reshape(-1, 3, 3).mean(axis=1)
        points = _world(probe, np.vstack([mesh.vertices, centres]))
        points = points[((points > target.bounds[0]) & (points < target.bounds[1])).all(axis=1)]
        points = points[:: 1 + len(points) // MOST_POINTS]
        points = np.vstack([_world(probe, probe.solid.samples), points])
        # The feet are samples of the target's surface just where the two meet.
        for owner, body in ((probe, target), (target, probe)):
            found, feet = depths(body, points)
            starts = points[np.argsort(-found)[: min(CLIMBERS, np.count_nonzero(found))]]
            local = np.ascontiguousarray((starts - body.pose[:3, 3]) @ body.pose[:3, :3])
            a, b = owner.solid, body.solid
            poses = owner.seen_from(body), body.seen_from(owner)
            found = _climb(a.triangles, a.nodes, b.triangles, b.nodes, *poses, local)
            if len(found) and found.max() > best:
                best, where = float(found.max()), vector(_world(body, local[found.argmax()]))
            points = feet[:: 1 + len(feet) // FIRST_LINES]
    return best, where


def sampled(one: Body, other: Body) -> float:
    """A quicker and rougher depth at rest, from the solids' samples alone."""
    pairs = ((one, other), (other, one))
    return max(float(depths(b, _world(a, a.solid.samples))[0].max()) for a, b in pairs)


def contains(outer: Body, inner: Body) -> bool:
    """Whether the one lies in the other's material, given that their shrunk surfaces are apart."""
    if (inner.bounds[0] > outer.bounds[1]).any() or (inner.bounds[1] < outer.bounds[0]).any():
        return False
    table = inner.solid.triangles[:: 1 + len(inner.solid.triangles) // 12]
    centres = (table[:, 9:12] + table[:, 12:15] + table[:, 15:18]) / 3
    return bool(np.count_nonzero(depths(outer, _world(inner, centres))[0]) * 2 > len(centres))


@routine
def _dig(
    triangles: Floats,
    nodes: Floats,
    p: Vector,
    way: Vector,
    start: float,
    end: float,
    limit: float,
    fine: float,
    raising: bool,
    stack: Ints,
    hits: Floats,
) -> tuple[float, float]:
    """The first t in a stretch at which p + t way is deeper than the limit (or inf), and the limit.

    With `raising` the limit rises to the greatest depth instead. Distance to one triangle is
    convex along a line, so a stretch whose two ends are near the same triangle is near it all over.
    """
    t, stride, known_inside = start, end - start, False
    while t <= end:
        depth, nearest = closest(triangles, nodes, along(p, way, t), stack)
        if depth > limit:
            if not (known_inside or inside(triangles, nodes, along(p, way, t), stack, hits)):
                break
            if not raising:
                return t, limit
            known_inside, limit = True, depth
        safe = max(limit - depth, fine)
        stride = min(4 * stride, end - t)
        while stride > safe:
            q = along(p, way, t + stride)
            if norm(sub(q, nearest_on(triangles, nearest, q))) <= limit + raising * fine / 4:
                break
            stride /= 2
        stride = max(stride, safe)
        t += stride
    return np.inf, limit


@routine
def _settled(mode: int, earliest: float, limit: float, fine: float, give_up: float) -> bool:
    if mode == DEEPEST:
        return limit > give_up
    return earliest < (np.inf if mode == ANY else limit + 3 * fine)  # as good as at once


@kernel
def _trace(
    triangles_a: Floats,
    nodes_a: Floats,
    triangles_b: Floats,
    nodes_b: Floats,
    b_from_a: Floats,
    lines: Floats,
    way: Vector,
    distance: float,
    limit: float,
    fine: float,
    mode: int,
    give_up: float,
    settled: Floats,
) -> float:
    """Follow lines through both solids, in a's frame, as a moves along them.

    Threads that share the lines tell each other by `settled` when one has the answer.
    """
    stack, hits = scratch()
    ones, others = scratch()[1], scratch()[1]
    earliest = np.inf
    for line in range(len(lines)):
        if settled[0]:
            break
        # First a's surface runs on through b; then b's surface runs back through a.
        p = at(lines, line, 0)
        solid, nodes, q, onward = triangles_b, nodes_b, placed(b_from_a, p), turned(b_from_a, way)
        walls = crossings(solid, nodes, q, onward, np.inf, stack, others)
        probes = crossings(triangles_a, nodes_a, p, way, np.inf, stack, ones) if walls else 0
        for side in range(2 if probes else 0):
            if side:
                solid, nodes, q, onward = triangles_a, nodes_a, p, scale(way, -1.0)
                ones, others, probes, walls = others, ones, walls, probes
                turn_about(ones, probes)
                turn_about(others, walls)
            for wall in range(walls - 1):
                if others[wall, 1] > 0 and others[wall + 1, 1] < 0:
                    continue
                for probe in range(probes):
                    # The path beyond the next probe's start is that probe's, and it is sooner.
                    origin = ones[probe, 0]
                    end = min(others[wall + 1, 0], origin + min(distance, earliest))
                    if probe + 1 < probes:
                        end = min(end, ones[probe + 1, 0])
                    start = max(others[wall, 0] + limit, origin)
                    if start > min(end, others[wall + 1, 0] - limit):
                        continue
                    t, limit = _dig(
                        solid,
                        nodes,
                        q,
                        onward,
                        start,
                        end,
                        limit,
                        fine,
                        mode == DEEPEST,
                        stack,
                        hits,
                    )
                    earliest = min(earliest, t - origin)
                    if _settled(mode, earliest, limit, fine, give_up):
                        settled[0] = 1.0
                        return limit if mode == DEEPEST else earliest
    return limit if mode == DEEPEST else earliest


def goes_deeper(
    mover: Body, still: Body, way: Vector, limit: float, fine: float, distance: float = np.inf
) -> bool:
    """Whether the move makes the two deeper than the limit. `fine` is the resolution."""
    return _follow(mover, still, way, distance, limit, fine, ANY, np.inf) < np.inf


def first_deeper(mover: Body, still: Body, way: Vector, limit: float, fine: float) -> float:
    """The distance at which the two first get deeper than the limit, or inf."""
    return _follow(mover, still, way, np.inf, limit, fine, EARLIEST, np.inf)


def deepest(
    mover: Body, still: Body, way: Vector, floor: float, fine: float, give_up: float
) -> float:
    """The greatest depth on an endless move, at least `floor`; inf once it passes `give_up`."""
    found = _follow(mover, still, way, np.inf, floor, fine, DEEPEST, give_up)
    return found if found <= give_up else np.inf


def trace(mover: Body, still: Body, points: Floats, way: Vector, *bounds: Any) -> float:
    """Follow the lines through these world points; `bounds` are `_trace`'s from `distance` on."""
    a, b, turn = mover.solid, still.solid, mover.pose[:3, :3]
    lines, settled = (points - mover.pose[:3, 3]) @ turn, np.zeros(1)
    tables = a.triangles, a.nodes, b.triangles, b.nodes, mover.seen_from(still)
    own_way = vector(np.array(way) @ turn)

    def followed(some: Floats) -> float:
        return _trace(*tables, np.ascontiguousarray(some), own_way, *bounds, settled)  # type: ignore[call-arg]

    # Only a yes or no is the same however the lines are shared out.
    if bounds[3] != ANY or len(lines) <= LONE_LINES:
        return followed(lines)
    if (found := followed(lines[:LONE_LINES])) < np.inf:
        return found
    cores = core_count()
    return min(in_parallel(followed, [lines[LONE_LINES + k :: cores] for k in range(cores)]))


def _follow(mover: Body, still: Body, way: Vector, *bounds: Any) -> float:
    plain = tuple(map(float, bounds))
    return shared(mover, still, way, plain, lambda: _followed(mover, still, way, *bounds))


def _followed(
    mover: Body,
    still: Body,
    way: Vector,
    distance: float,
    limit: float,
    fine: float,
    mode: int,
    give_up: float,
) -> float:
    a, b = mover.solid, still.solid

    def followed(points: Floats, limit: float) -> float:
        return trace(mover, still, points, way, distance, limit, fine, mode, give_up)

    # Samples settle most blocked moves at once. The shadows then reach every pair of faces
    # that could meet, however small.
    spread = np.stack(
        [_world(mover, a.samples[:FIRST_LINES]), _world(still, b.samples[:FIRST_LINES])], axis=1
    )
    result = followed(spread.reshape(-1, 3), limit)
    at_once = np.inf if mode == ANY else limit + 3 * fine
    if result > give_up if mode == DEEPEST else result < at_once:
        return result
    lines = _thinned(shadows(mover, still, way), way, max(limit / 2, fine))
    return followed(lines, result) if mode == DEEPEST else min(result, followed(lines, limit))


def _thinned(points: Floats, way: Vector, cell: float) -> Floats:
    """One point in each cell of a grid across the direction, made coarser until they are few."""
    across = points @ frame_about(way)[:2].T
    while len(points):
        cells = np.floor((across - across[0]) / cell).astype(np.int64)
        kept = np.unique(cells[:, 0] * (1 << 31) + cells[:, 1], return_index=True)[1]
        points, across, cell = points[kept], across[kept], cell * 1.5
        if len(points) <= MOST_LINES:
            break
    return points


def _world(body: Body, points: Floats) -> Floats:
    return np.asarray(points @ body.pose[:3, :3].T + body.pose[:3, 3])
