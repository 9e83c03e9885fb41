"""The lines along which two bodies could meet on a straight move: one in each cell of a grid."""

import math

import numpy as np

from kumitate.geometry.kernels.jit import kernel
from kumitate.geometry.kernels.passing import sweep
from kumitate.geometry.kernels.vec import along, at, cross, dot, norm, put, sub
from kumitate.geometry.solid import Body
from kumitate.model.arrays import Floats, Vector, frame_about

INSET = 0.01  # of a shadow, so that a line through its corner still meets both faces
COARSER = 1.3
GAP = 1.25 * math.sqrt(2)  # in cells: across one, and half way across a shadow's own finer grid


@kernel
def _scatter(shadows: Floats, frame: Floats, cell: float, out: Floats) -> tuple[int, float]:
    """Fill `out` with a point for each cell that a shadow falls on; how many, and the cell.

    The cell grows until there is room for them all. The widest shadow in a cell gives its point.
    """
    u, v, way = at(frame, 0, 0), at(frame, 1, 0), at(frame, 2, 0)
    keys, slots = np.empty(4 * len(out) + 1, np.int64), np.empty(4 * len(out) + 1, np.int32)
    widths, count, row = np.empty(len(out)), 0, 0
    slots[:] = -1
    while row < len(shadows):
        a, b, c = at(shadows, row, 0), at(shadows, row, 3), at(shadows, row, 6)
        row += 1
        for _ in range(2):  # until b to c is the longest side, as seen along the way
            if norm(cross(sub(c, b), way)) < max(
                norm(cross(sub(a, b), way)), norm(cross(sub(a, c), way))
            ):
                a, b, c = b, c, a
        length = norm(cross(sub(c, b), way))
        width = abs(dot(cross(sub(c, b), sub(a, b)), way)) / max(length, 1e-300)
        middle = along(along(a, sub(b, a), 1 / 3), sub(c, a), 1 / 3)
        levels = math.ceil(2 * width / cell)
        for level in range(levels + 1 if width > 1e-4 * cell else 0):
            up = level / levels
            start, steps = along(b, sub(a, b), up), math.ceil(2 * length * (1 - up) / cell)
            for step in range(steps + 1):
                p = along(start, sub(c, b), (1 - up) * step / max(steps, 1))
                p = along(p, sub(middle, p), min(INSET, INSET * cell / width))
                key = math.floor(dot(p, u) / cell) * 2654435761 + math.floor(dot(p, v) / cell)
                place = key * 40503 % len(keys)
                while slots[place] >= 0 and keys[place] != key:
                    place = (place + 1) % len(keys)
                if slots[place] < 0 and count <= len(out):
                    count += 1
                    if count <= len(out):
                        keys[place], slots[place], widths[count - 1] = key, count - 1, 0.0
                if count > len(out):
                    break
                if width > widths[slots[place]]:
                    widths[slots[place]] = width
                    put(out, slots[place], 0, p)
            if count > len(out):
                slots[:] = -1
                count, row, cell = 0, 0, cell * COARSER
                break
    return count, cell


def lines_between(
    mover: Body, still: Body, way: Vector, most: int, finest: float, distance: float = np.inf
) -> tuple[Floats, float]:
    """Points on the mover's forward faces, and how far at most any shadow ahead is from one.

    There are so many for the shadows ahead, and some for those behind, where an overlap may lie.
    """
    shadows, frame = sweep.shadows(mover, still, way, distance), frame_about(way)
    ahead = shadows[:, sweep.AHEAD] > -mover.solid.tolerance
    front, back = np.empty((most, 3)), np.empty((most // 8 + 4, 3))
    count, cell = _scatter(shadows[ahead], frame, finest, front)
    behind = _scatter(shadows[~ahead], frame, 8 * finest, back)[0]
    return np.vstack([front[:count], back[:behind]]), GAP * cell
