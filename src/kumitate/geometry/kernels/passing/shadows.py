"""The lines along which two bodies could meet on a straight move: one in each cell of a grid."""

import math

import numpy as np

from kumitate.geometry.kernels.jit import kernel, routine
from kumitate.geometry.kernels.passing import sweep
from kumitate.geometry.kernels.vec import along, at, cross, dot, put, sub
from kumitate.geometry.solid import Body
from kumitate.model.arrays import Floats, Indices, Ints, Vector, frame_about

INSET = 0.01  # of a shadow, so that a line through its corner still meets both faces
COARSER = 1.3
GAP = 1.25 * math.sqrt(2)  # in cells: across one, and half way across a shadow's own finer grid


@routine
def _cell_of(p: Vector, u: Vector, v: Vector, cell: float) -> int:
    return math.floor(dot(p, u) / cell) * 2654435761 + math.floor(dot(p, v) / cell)


@routine
def _place_of(key: int, keys: Indices, slots: Ints) -> int:
    """In a hash table whose length is a power of two."""
    place = (key * 0x2545F4914F6CDD1D >> 40) & (len(keys) - 1)
    while slots[place] >= 0 and keys[place] != key:
        place = (place + 1) & (len(keys) - 1)
    return place


@routine
def _span(a: Vector, b: Vector, way: Vector) -> float:
    """The square of a side's shadow."""
    across = cross(sub(b, a), way)
    return dot(across, across)


@routine
def _widest(a: Vector, b: Vector, c: Vector, way: Vector) -> float:
    """The height of the triangle's shadow over its longest side."""
    longest = math.sqrt(max(_span(a, b, way), _span(b, c, way), _span(c, a, way)))
    return abs(dot(cross(sub(c, b), sub(a, b)), way)) / max(longest, 1e-300)


@kernel
def _scatter(shadows: Floats, frame: Floats, cell: float, out: Floats) -> tuple[int, float]:
    """Fill `out` with a point for each cell that a shadow falls on; how many, and the cell.

    The cell grows until there is room for them all. The widest shadow in a cell gives its point.
    """
    u, v, way = at(frame, 0, 0), at(frame, 1, 0), at(frame, 2, 0)
    room = 1 << math.ceil(math.log2(4 * len(out)))
    keys, slots = np.empty(room, np.int64), np.empty(room, np.int32)
    widths, count, row = np.empty(len(out)), 0, 0
    slots[:] = -1
    while row < len(shadows):
        a, b, c = at(shadows, row, 0), at(shadows, row, 3), at(shadows, row, 6)
        row += 1
        key = _cell_of(a, u, v, cell)
        if key == _cell_of(b, u, v, cell) and key == _cell_of(c, u, v, cell):
            place = _place_of(key, keys, slots)
            if slots[place] >= 0 and widths[slots[place]] >= _widest(a, b, c, way):
                continue
        for _ in range(2):  # until b to c is the longest side, as seen along the way
            if _span(b, c, way) < max(_span(b, a, way), _span(c, a, way)):
                a, b, c = b, c, a
        length, width = math.sqrt(_span(b, c, way)), _widest(a, b, c, way)
        middle = along(along(a, sub(b, a), 1 / 3), sub(c, a), 1 / 3)
        levels = math.ceil(2 * width / cell)
        for level in range(levels + 1 if width > 1e-4 * cell else 0):
            up = level / levels
            start, steps = along(b, sub(a, b), up), math.ceil(2 * length * (1 - up) / cell)
            for step in range(steps + 1):
                p = along(start, sub(c, b), (1 - up) * step / max(steps, 1))
                p = along(p, sub(middle, p), min(INSET, INSET * cell / width))
                key = _cell_of(p, u, v, cell)
                place = _place_of(key, keys, slots)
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
