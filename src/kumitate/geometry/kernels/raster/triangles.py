"""The depth buffer. Pixel (row, column) samples the point (column, row); a greater z is nearer."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kumitate.geometry.kernels.jit import allocator, routine
from kumitate.model.arrays import Floats, Ints

Depths = NDArray[np.float32]
Bytes = NDArray[np.uint8]

FAR = -1e30
_SEAM = 1e-7  # pixels by which neighbours overlap, so that rounding leaves no crack between them


@allocator
def carried(vertices: Floats, matrix: Floats) -> Floats:
    """Through the first three rows of an affine matrix."""
    points = np.empty((len(vertices), 3))
    for n in range(len(vertices)):
        x, y, z = vertices[n, 0], vertices[n, 1], vertices[n, 2]
        for k in range(3):
            points[n, k] = matrix[k, 0] * x + matrix[k, 1] * y + matrix[k, 2] * z + matrix[k, 3]
    return points


@routine
def winding(points: Floats, a: int, b: int, c: int) -> float:
    """Twice the triangle's area, positive if it turns from x towards y."""
    area = (points[b, 0] - points[a, 0]) * (points[c, 1] - points[a, 1])
    return float(area - (points[b, 1] - points[a, 1]) * (points[c, 0] - points[a, 0]))


@routine
def plane(points: Floats, corners: Any, first: float, second: float, third: float) -> Any:
    """The linear function with these values at three points: its value at 0, and its slopes."""
    a, b, c = corners
    ux, uy = points[b, 0] - points[a, 0], points[b, 1] - points[a, 1]
    vx, vy = points[c, 0] - points[a, 0], points[c, 1] - points[a, 1]
    area = ux * vy - uy * vx
    along_x = ((second - first) * vy - (third - first) * uy) / area
    along_y = ((third - first) * ux - (second - first) * vx) / area
    return first - along_x * points[a, 0] - along_y * points[a, 1], along_x, along_y


@routine
def fill(points: Floats, corners: Any, depths: Depths, owners: Ints, mark: int, tie: float) -> bool:
    """Marks the pixels where the triangle is nearest by more than `tie`; whether there were any."""
    a, b, c = corners
    if points[a, 1] > points[b, 1]:
        a, b = b, a
    if points[b, 1] > points[c, 1]:
        b, c = c, b
    if points[a, 1] > points[b, 1]:
        a, b = b, a
    xa, ya, xb, yb = points[a, 0], points[a, 1], points[b, 0], points[b, 1]
    xc, yc = points[c, 0], points[c, 1]
    top, bottom = max(math.ceil(ya), 0), min(math.floor(yc), depths.shape[0] - 1)
    if top > bottom or abs(winding(points, a, b, c)) < _SEAM:
        return False
    level, along_x, along_y = plane(points, (a, b, c), points[a, 2], points[b, 2], points[c, 2])
    long, upper = (xc - xa) / (yc - ya), (xb - xa) / max(yb - ya, _SEAM)
    lower, marked = (xc - xb) / max(yc - yb, _SEAM), False
    for y in range(top, bottom + 1):
        one = xa + long * (y - ya)
        other = xa + upper * (y - ya) if y < yb else xb + lower * (y - yb)
        left = max(math.ceil(min(one, other) - _SEAM), 0)
        right = min(math.floor(max(one, other) + _SEAM), depths.shape[1] - 1)
        for x in range(left, right + 1):
            z = level + along_x * x + along_y * y
            if z > depths[y, x] + tie:
                depths[y, x], owners[y, x], marked = z, mark, True
    return marked
