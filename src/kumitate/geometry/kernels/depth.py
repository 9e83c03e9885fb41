"""How deep two bodies are in each other at rest.

Depth is the distance from a point of one surface, inside the other body, to that body's surface.
"""

import numpy as np

from kumitate.geometry.kernels.jit import kernel, plain
from kumitate.geometry.kernels.queries import closest, inside, nearest_on, scratch
from kumitate.geometry.kernels.tree import Nodes
from kumitate.geometry.kernels.vec import along, at, placed, put, sub
from kumitate.geometry.solid import Body
from kumitate.model.arrays import Floats

MOST_POINTS, MOST_FEET = 2000, 400
KEPT = 40  # points of an overlap, from each of four rounds
CLIMBERS, CLIMBS = 24, 16


@kernel
def _depths(triangles: Floats, nodes: Nodes, points: Floats, feet: Floats, every: bool) -> Floats:
    """Each point's depth; `feet` gets the nearest surface point.

    A point outside gets 0 and no foot, unless `every` one is asked for; its depth is then negative.
    """
    stack, hits = scratch()
    result, nearest = np.zeros(len(points)), plain(0)
    for row in range(len(points)):
        p = at(points, row, 0)
        sunk = inside(triangles, nodes, p, stack, hits)
        if sunk or every:
            gap, nearest = closest(triangles, nodes, p, nearest, stack)
            result[row] = gap if sunk else -gap
            put(feet, row, 0, nearest_on(triangles, nearest, p))
    return result


def depths(body: Body, points: Floats) -> tuple[Floats, Floats]:
    """How deep each world point lies in the body, and the surface points nearest those inside."""
    feet = np.zeros((len(points), 3))
    result = _depths(body.solid.triangles, body.solid.nodes, body.local(points), feet, False)
    return result, body.world(feet[result > 0])


def signed(body: Body, points: Floats) -> tuple[Floats, Floats]:
    """The same, negative outside, and with the surface point nearest each in the body's frame."""
    feet = np.zeros((len(points), 3))
    return _depths(body.solid.triangles, body.solid.nodes, body.local(points), feet, True), feet


@kernel
def _climb(
    triangles_a: Floats,
    nodes_a: Nodes,
    triangles_b: Floats,
    nodes_b: Nodes,
    b_from_a: Floats,
    a_from_b: Floats,
    points: Floats,
) -> Floats:
    """Walk each point over a's surface, away from b's, while it gets deeper in b; its depth."""
    stack, hits = scratch()
    result, nearest, under = np.empty(len(points)), plain(0), plain(0)
    for row in range(len(points)):
        p = at(points, row, 0)
        depth, nearest = closest(triangles_b, nodes_b, p, nearest, stack)
        reach = 4.0
        for _ in range(CLIMBS):
            aim = placed(a_from_b, along(p, sub(p, nearest_on(triangles_b, nearest, p)), reach))
            under = closest(triangles_a, nodes_a, aim, under, stack)[1]
            q = placed(b_from_a, nearest_on(triangles_a, under, aim))
            deeper, next_nearest = closest(triangles_b, nodes_b, q, nearest, stack)
            if deeper > depth * 1.001 and inside(triangles_b, nodes_b, q, stack, hits):
                p, depth, nearest = q, deeper, next_nearest
            else:
                reach /= 2
        put(points, row, 0, p)
        result[row] = depth
    return result


def overlap(one: Body, other: Body) -> tuple[float, Floats]:
    """The depth at rest, and world points spread over the overlap, the deepest first."""
    best, kept = 0.0, [one.bounds.mean(axis=0, keepdims=True)]
    for probe, target in ((one, other), (other, one)):
        mesh = probe.solid.mesh
        centres = probe.solid.triangles[:, :9].reshape(-1, 3, 3).mean(axis=1)
        points = probe.world(np.vstack([mesh.vertices, centres]))
        points = points[((points > target.bounds[0]) & (points < target.bounds[1])).all(axis=1)]
        points = points[:: 1 + len(points) // MOST_POINTS]
        points = np.vstack([probe.world(probe.solid.samples), points])
        # The feet are samples of the target's surface just where the two meet.
        for owner, body in ((probe, target), (target, probe)):
            found, feet = depths(body, points)
            sunk = points[np.argsort(-found)[: np.count_nonzero(found)]]
            kept.append(sunk[:: 1 + len(sunk) // KEPT])
            local, a, b = body.local(sunk[:CLIMBERS]), owner.solid, body.solid
            poses = owner.seen_from(body), body.seen_from(owner)
            found = _climb(a.triangles, a.nodes, b.triangles, b.nodes, *poses, local)
            if len(found) and found.max() > best:
                best, kept[0] = float(found.max()), body.world(local[[found.argmax()]])
            points = feet[:: 1 + len(feet) // MOST_FEET]
    return best, np.vstack(kept)


def contains(outer: Body, inner: Body) -> bool:
    """Whether the one lies in the other's material, given that their shrunk surfaces are apart."""
    if (inner.bounds[0] > outer.bounds[1]).any() or (inner.bounds[1] < outer.bounds[0]).any():
        return False
    table = inner.solid.triangles[:: 1 + len(inner.solid.triangles) // 12]
    centres = (table[:, 9:12] + table[:, 12:15] + table[:, 15:18]) / 3
    return bool(np.count_nonzero(depths(outer, inner.world(centres))[0]) * 2 > len(centres))
