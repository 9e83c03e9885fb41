"""Where a surface crosses planes square to the z axis, as ranges of radius."""

import math

import numpy as np

from kumitate.geometry.kernels.jit import kernel, routine
from kumitate.model.arrays import Floats, Indices, Ints

MOST_RANGES = 64  # at one height; a further one joins its nearest, which only adds material


@routine
def _cut(corners: Floats, low: int, high: int, z: float) -> tuple[float, float]:
    share = (z - corners[low, 2]) / max(corners[high, 2] - corners[low, 2], 1e-300)
    x, y = corners[low, 0], corners[low, 1]
    return x + share * (corners[high, 0] - x), y + share * (corners[high, 1] - y)


@routine
def _add(ranges: Floats, count: int, inner: float, outer: float, gap: float) -> int:
    nearest, least = 0, np.inf
    for row in range(count):
        apart = max(inner - ranges[row, 1], ranges[row, 0] - outer)
        if apart < least:
            nearest, least = row, apart
    if least > gap and count < len(ranges):
        ranges[count, 0], ranges[count, 1] = inner, outer
        return count + 1
    ranges[nearest, 0] = min(ranges[nearest, 0], inner)
    ranges[nearest, 1] = max(ranges[nearest, 1], outer)
    return count


@kernel
def _gather(
    corners: Floats, spans: Indices, heights: Floats, gap: float, ranges: Floats, counts: Indices
) -> None:
    for triangle in range(len(corners)):
        own = corners[triangle]
        for row in range(spans[triangle, 0], spans[triangle, 1]):
            z = heights[row]
            low = int(z >= own[1, 2])
            (x, y), (u, v) = _cut(own, 0, 2, z), _cut(own, low, low + 1, z)
            dx, dy = u - x, v - y
            share = min(max(-(x * dx + y * dy) / max(dx * dx + dy * dy, 1e-300), 0.0), 1.0)
            inner = math.sqrt((x + share * dx) ** 2 + (y + share * dy) ** 2)
            outer = math.sqrt(max(x * x + y * y, u * u + v * v))
            counts[row] = _add(ranges[row], counts[row], inner, outer, gap)


@kernel
def widest(triangles: Ints, levels: Floats, radii: Floats, count: int) -> Floats:
    """The greatest radius at each of `count` whole levels, from those of the vertices."""
    result = np.zeros(count)
    for n in range(len(triangles)):
        for k in range(3):
            a, b = triangles[n, k], triangles[n, (k + 1) % 3]
            for level in range(max(math.ceil(levels[a]), 0), min(math.ceil(levels[b]), count)):
                # Radii are blended, not positions, so that a facet's diagonal cuts no corner.
                share = (level - levels[a]) / (levels[b] - levels[a])
                result[level] = max(result[level], radii[a] + share * (radii[b] - radii[a]))
    return result


def rings(corners: Floats, heights: Floats, gap: float) -> tuple[Indices, Floats, Floats]:
    """Each ring's place among the heights, and its radii, from the axis out.

    `corners` (n, 3, 3) are of the triangles. Rings that are no more than `gap` apart are one.
    """
    corners = np.take_along_axis(corners, np.argsort(corners[:, :, 2], axis=1)[:, :, None], axis=1)
    spans = np.searchsorted(heights, corners[:, ::2, 2])
    ranges, counts = np.empty((len(heights), MOST_RANGES, 2)), np.zeros(len(heights), np.intp)
    _gather(
        np.ascontiguousarray(corners),
        np.ascontiguousarray(spans),
        heights,
        float(gap),
        ranges,
        counts,
    )
    rows, columns = np.nonzero(np.arange(MOST_RANGES) < counts[:, None])
    inner, outer = ranges[rows, columns].T

    order = np.lexsort((inner, rows))
    rows, inner, outer = rows[order], inner[order], outer[order]
    lift = rows * (outer.max() + 2 * gap)  # keeps the running maximum within its own height
    reached = np.maximum.accumulate(outer + lift)
    starts = np.flatnonzero(np.append(True, (inner + lift)[1:] > reached[:-1] + gap))
    return rows[starts], inner[starts], np.maximum.reduceat(outer, starts)
