"""Names for the array types, and directions."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int32]
Indices: TypeAlias = NDArray[np.intp]
Bools: TypeAlias = NDArray[np.bool_]
Vector: TypeAlias = tuple[float, float, float]

_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])


def vector(values: Floats) -> Vector:
    """Three plain floats, with no negative zero."""
    return float(values[0]) + 0.0, float(values[1]) + 0.0, float(values[2]) + 0.0


def unit(values: Floats | Vector) -> Floats:
    array = np.asarray(values, dtype=np.float64)
    return array / math.sqrt(array.dot(array))


def cross(one: Floats, other: Floats) -> Floats:
    """Of vectors or rows of them. `np.cross` takes several times as long on a few."""
    ahead, behind = (
        one.take(_NEXT, -1) * other.take(_LAST, -1),
        one.take(_LAST, -1) * other.take(_NEXT, -1),
    )
    return np.asarray(ahead - behind)


def frame_about(axis: Floats | Vector) -> Floats:
    """Rows u, v, w of a right-handed frame whose w is the axis."""
    x, y, z = unit(axis).tolist()
    a, b, c = unit((0.0, z, -y) if abs(x) < 0.9 else (-z, 0.0, x)).tolist()
    return np.array([[a, b, c], [y * c - z * b, z * a - x * c, x * b - y * a], [x, y, z]])


def heading(way: Floats | Vector) -> Vector:
    """The direction as a unit vector, rounded so that equal directions are equal keys."""
    x, y, z = unit(way).tolist()
    return round(x, 10) + 0.0, round(y, 10) + 0.0, round(z, 10) + 0.0


def opposite(way: Vector) -> Vector:
    return 0.0 - way[0], 0.0 - way[1], 0.0 - way[2]
