"""Clipping of small convex polygons, held as rows of a scratch table."""

import numpy as np

from kumitate.geometry.kernels.jit import allocator, routine
from kumitate.geometry.kernels.vec import along, at, cross, dot, put, sub
from kumitate.model.arrays import Floats, Vector

SPARE = 12  # a polygon lies in the rows before this one; the rest is working room


@allocator
def polygon_table() -> Floats:
    return np.empty((2 * SPARE, 3))


@routine
def clip(polygon: Floats, count: int, point: Vector, normal: Vector) -> int:
    """Keep what lies on the side of the plane that `normal` points to; count its corners."""
    if not count:
        return 0
    kept = 0
    last = at(polygon, count - 1, 0)
    last_height = dot(sub(last, point), normal)
    for row in range(count):
        this = at(polygon, row, 0)
        height = dot(sub(this, point), normal)
        if (height < 0) != (last_height < 0) and kept < SPARE:
            share = last_height / (last_height - height)
            put(polygon, SPARE + kept, 0, along(last, sub(this, last), share))
            kept += 1
        if height >= 0 and kept < SPARE:
            put(polygon, SPARE + kept, 0, this)
            kept += 1
        last, last_height = this, height
    for row in range(kept):
        put(polygon, row, 0, at(polygon, SPARE + row, 0))
    return kept


@routine
def clip_to_prism(
    polygon: Floats,
    subject: tuple[Vector, Vector, Vector],
    base: tuple[Vector, Vector, Vector],
    axis: Vector,
) -> int:
    """Clip one triangle to the prism on another, which runs anticlockwise about `axis`."""
    for k in range(3):
        put(polygon, k, 0, subject[k])
    count = 3
    for k in range(3):
        count = clip(polygon, count, base[k], cross(axis, sub(base[(k + 1) % 3], base[k])))
    return count
