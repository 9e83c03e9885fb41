"""Three-vectors as tuples, which compiled code keeps in registers."""

import math

from kumitate.geometry.kernels.jit import routine, unsigned
from kumitate.model.arrays import Floats, Vector

Triangle = tuple[Vector, Vector, Vector]


@routine
def at(table: Floats, row: int, column: int) -> Vector:
    own = table[unsigned(row)]
    return own[unsigned(column)], own[unsigned(column + 1)], own[unsigned(column + 2)]


@routine
def corners_at(table: Floats, row: int, column: int) -> Triangle:
    return at(table, row, column), at(table, row, column + 3), at(table, row, column + 6)


@routine
def put(table: Floats, row: int, column: int, a: Vector) -> None:
    own = table[unsigned(row)]
    own[unsigned(column)], own[unsigned(column + 1)], own[unsigned(column + 2)] = a


@routine
def sub(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@routine
def scale(a: Vector, k: float) -> Vector:
    return a[0] * k, a[1] * k, a[2] * k


@routine
def along(a: Vector, b: Vector, k: float) -> Vector:
    """a + k b."""
    return a[0] + k * b[0], a[1] + k * b[1], a[2] + k * b[2]


@routine
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@routine
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@routine
def norm(a: Vector) -> float:
    return math.sqrt(dot(a, a))


@routine
def reach(half: Vector, a: Vector) -> float:
    """How far a box with these half sides extends along `a`."""
    return half[0] * abs(a[0]) + half[1] * abs(a[1]) + half[2] * abs(a[2])


@routine
def turned(pose: Floats, a: Vector) -> Vector:
    return dot(at(pose, 0, 0), a), dot(at(pose, 1, 0), a), dot(at(pose, 2, 0), a)


@routine
def unturned(pose: Floats, a: Vector) -> Vector:
    return along(along(scale(at(pose, 0, 0), a[0]), at(pose, 1, 0), a[1]), at(pose, 2, 0), a[2])


@routine
def placed(pose: Floats, a: Vector) -> Vector:
    x, y, z = turned(pose, a)
    return x + pose[0, 3], y + pose[1, 3], z + pose[2, 3]


@routine
def corners_of(table: Floats, row: int, column: int, pose: Floats) -> Triangle:
    a, b, c = corners_at(table, row, column)
    return placed(pose, a), placed(pose, b), placed(pose, c)


@routine
def turned_half(pose: Floats, half: Vector) -> Vector:
    """The half sides of the upright box around a turned one."""
    return reach(half, at(pose, 0, 0)), reach(half, at(pose, 1, 0)), reach(half, at(pose, 2, 0))
