"""Moves a surface inward, so that parts which only touch no longer meet."""

import numpy as np

from kumitate.geometry.kernels.jit import allocator, kernel, routine
from kumitate.geometry.kernels.queries import crossings, scratch
from kumitate.geometry.kernels.tree import INNER, NORMAL, TRUE, Nodes
from kumitate.geometry.kernels.vec import along, at, cross, dot, norm, put, scale, sub
from kumitate.model.arrays import Floats, Ints, Vector

FARTHEST = 3.0  # a sharp tip moves at most this many times as far as a face


@allocator
def _allowances(triangles: Floats, nodes: Nodes, amount: float) -> Floats:
    """How far each triangle may move: a third of the wall behind it. A sliver gets no say (-1)."""
    stack, hits = scratch()
    result = np.empty(len(triangles))
    for row in range(len(triangles)):
        a, b = at(triangles, row, TRUE), at(triangles, row, TRUE + 3)
        ab, ac = sub(b, a), sub(at(triangles, row, TRUE + 6), a)
        if norm(cross(ab, ac)) <= 1e-4 * amount * max(norm(ab), norm(ac)):
            result[row] = -1.0
            continue
        centre = along(along(a, ab, 1 / 3), ac, 1 / 3)
        inward = scale(at(triangles, row, NORMAL), -1.0)
        result[row] = amount
        for hit in range(crossings(triangles, nodes, centre, inward, 3 * amount, stack, hits)):
            if hits[hit, 1] > 0 and hits[hit, 0] > 1e-4 * amount:
                result[row] = hits[hit, 0] / 3
                break
    return result


@routine
def _offset(planes: Floats, count: int, amount: float) -> tuple[Vector, bool]:
    """The shortest shift behind each row's (normal, depth), by Hildreth's method; and if found."""
    shift = (0.0, 0.0, 0.0)
    for row in range(count):
        planes[row, 4] = 0.0
    for _ in range(40):
        worst = 0.0
        for row in range(count):
            normal = at(planes, row, 0)
            push = max(dot(normal, shift) + planes[row, 3], -planes[row, 4])
            planes[row, 4] += push
            shift = along(shift, normal, -push)
            worst = max(worst, abs(push))
        if worst < 0.01 * amount:
            break
    length = norm(shift)
    if length > FARTHEST * amount:
        shift = scale(shift, FARTHEST * amount / length)
    sound = True
    for row in range(count):
        sound = sound and dot(at(planes, row, 0), shift) <= -0.5 * planes[row, 3]
    return shift, sound


@routine
def _convex_with(triangles: Floats, row: int, other: int, corner: Vector) -> bool:
    """Whether the triangle lies behind the other's plane, as across a convex edge."""
    normal = at(triangles, other, NORMAL)
    if dot(normal, at(triangles, row, NORMAL)) < -0.999:
        return False
    for k in range(3):
        side = sub(at(triangles, row, TRUE + 3 * k), corner)
        if dot(normal, side) > 1e-6 * norm(side):
            return False
    return True


@allocator
def _by_vertex(vertices: Ints) -> tuple[Ints, Ints]:
    """`corners[starts[v]:starts[v + 1]]` are 3 row + k at vertex v."""
    corners, count = np.empty(vertices.size, np.int32), 0
    for corner in range(vertices.size):
        count = max(count, vertices[corner // 3, corner % 3] + 1)
    starts = np.zeros(count + 2, np.int32)
    for corner in range(vertices.size):
        starts[vertices[corner // 3, corner % 3] + 2] += 1
    for vertex in range(count):
        starts[vertex + 2] += starts[vertex + 1]
    for corner in range(vertices.size):
        place = vertices[corner // 3, corner % 3] + 1
        corners[starts[place]] = corner
        starts[place] += 1
    return corners, starts[: count + 1]


@kernel
def shrink(triangles: Floats, nodes: Nodes, vertices: Ints, amount: float) -> None:
    """Fill the shrunk corners. `vertices` numbers the corners of each triangle.

    A vertex moves behind all its faces at once. Where none can, as where two blocks share only
    an edge, each triangle's corner moves on its own; the crack is too narrow to pass.
    """
    allowed = _allowances(triangles, nodes, amount)
    corners, starts = _by_vertex(vertices)
    planes = np.empty((len(corners), 5))
    for vertex in range(len(starts) - 1):
        shift, shared = (0.0, 0.0, 0.0), False
        for slot in range(starts[vertex], starts[vertex + 1]):
            row, k = divmod(int(corners[slot]), 3)
            corner = at(triangles, row, TRUE + 3 * k)
            for alone in range(int(slot > starts[vertex]), 2):
                if shared:
                    break
                count = 0
                for other_slot in range(starts[vertex], starts[vertex + 1]):
                    other = int(corners[other_slot]) // 3
                    if allowed[other] < 0:
                        continue
                    if not alone or other == row or _convex_with(triangles, row, other, corner):
                        put(planes, count, 0, at(triangles, other, NORMAL))
                        planes[count, 3] = allowed[other]
                        count += 1
                shift, sound = _offset(planes, count, amount)
                shared = sound and not alone
            moved = along(corner, shift, 1.0)
            if not shared:
                # It also draws back from the vertex, where other parts' corners meet too.
                ends = along(at(triangles, row, TRUE), at(triangles, row, TRUE + 3), 1.0)
                inward = along(along(ends, at(triangles, row, TRUE + 6), 1.0), corner, -3.0)
                moved = along(
                    moved, inward, min(0.1, max(allowed[row], 0.0) / (norm(inward) + 1e-300))
                )
            put(triangles, row, INNER + 3 * k, moved)
