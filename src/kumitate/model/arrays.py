"""Names for the array types, and directions."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int32]
Indices: TypeAlias = NDArray[np.intp]
Bools: TypeAlias = NDArray[np.bool_]
Vector: TypeAlias = tuple[float, float, float]


def vector(values: Floats) -> Vector:
    """Three plain floats, with no negative zero."""
    return float(values[0]) + 0.0, float(values[1]) + 0.0, float(values[2]) + 0.0


def unit(values: Floats | Vector) -> Floats:
    array = np.asarray(values, dtype=np.float64)
    return array / float(np.sqrt(array @ array))


def frame_about(axis: Floats | Vector) -> Floats:
    """Rows u, v, w of a right-handed frame whose w is the axis."""
    x, y, z = (float(value) for value in unit(axis))
    a, b, c = unit((0.0, z, -y) if abs(x) < 0.9 else (-z, 0.0, x))
    return np.array([[a, b, c], [y * c - z * b, z * a - x * c, x * b - y * a], [x, y, z]])


def heading(way: Floats | Vector) -> Vector:
    """The direction as a unit vector, rounded so that equal directions are equal keys."""
    x, y, z = (round(value, 10) + 0.0 for value in unit(way).tolist())
    return x, y, z


def opposite(way: Vector) -> Vector:
    return 0.0 - way[0], 0.0 - way[1], 0.0 - way[2]
