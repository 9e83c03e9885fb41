"""The lines along which two bodies could meet on a straight move: one in each cell of a grid."""

import math

import numpy as np

from kumitate.geometry.kernels.jit import allocator, kernel, plain, routine
from kumitate.geometry.kernels.passing.view import (
    ROUNDING,
    Placed,
    gap_between,
    next_pair,
    placed_tables,
    viewed,
)
from kumitate.geometry.kernels.polygon import polygon_table
from kumitate.geometry.kernels.tree import TRUE, new_walk
from kumitate.geometry.kernels.vec import (
    Triangle,
    along,
    at,
    corners_of,
    cross,
    dot,
    placed,
    put,
    sub,
    unturned,
)
from kumitate.geometry.solid import Body
from kumitate.model.arrays import Floats, Indices, Ints, Vector, frame_about

INSET = 0.01  # of a shadow, so that a line through its corner still meets both faces
COARSER = 1.3
GAP = 1.25 * math.sqrt(2)  # in cells: across one, and half way across a shadow's own finer grid


@allocator
def _shadows(
    a: Placed, b: Placed, way: Vector, distance: float, depth: float
) -> tuple[Floats, Floats]:
    """Triangles on a's true forward faces, where they overlap b's backward ones; in the world.

    First those with b's face ahead, or less than `depth` behind. Then some of the others.
    """
    (one, other), polygon, walk = viewed(a, b, way), polygon_table(), new_walk()
    ahead, behind = np.empty((1024, 9)), np.empty((1024, 9))
    cast_a, cast_b = np.zeros(len(a[0]), np.bool_), np.zeros(len(b[0]), np.bool_)
    top, column, counts = plain(1), plain(TRUE), (plain(0), plain(0))
    while True:
        top, i, j = next_pair(one, other, column, (-np.inf, distance + ROUNDING), walk, top)
        if top < 0:
            break
        own, met = corners_of(a[0], i, column, one[2]), corners_of(b[0], j, column, other[2])
        lead = max(met[0][2], met[1][2], met[2][2]) - min(own[0][2], own[1][2], own[2][2])
        if lead <= -depth and cast_a[i] and cast_b[j]:
            continue  # each turn of a thread has all the others behind it
        least, most, count = gap_between(own, met, polygon)
        if least >= distance:
            continue
        if most > -depth:
            if counts[0] + count > len(ahead):
                ahead = _enlarged(ahead)
            counts = _cast(own, polygon, count, ahead, counts[0]), counts[1]
        else:
            if counts[1] + count > len(behind):
                behind = _enlarged(behind)
            before, counts = counts, (counts[0], _cast(own, polygon, count, behind, counts[1]))
            if counts[1] > before[1]:
                cast_a[i] = cast_b[j] = True
    ahead, behind = ahead[: counts[0]], behind[: counts[1]]
    for rows in (ahead, behind):
        for row in range(len(rows)):
            for k in range(0, 9, 3):
                put(rows, row, k, placed(a[2], unturned(one[2], at(rows, row, k))))
    return ahead, behind


@allocator
def _enlarged(rows: Floats) -> Floats:
    larger = np.empty((4 * len(rows), 9))
    for row in range(len(rows)):
        for k in range(9):
            larger[row, k] = rows[row, k]
    return larger


@routine
def _cast(a: Triangle, polygon: Floats, count: int, out: Floats, found: int) -> int:
    """Write the polygon, laid on a, as a fan of triangles; returns the new count."""
    normal = cross(sub(a[1], a[0]), sub(a[2], a[0]))
    for row in range(count):
        height = polygon[row, 2] + dot(sub(a[0], at(polygon, row, 0)), normal) / normal[2]
        low, high = min(a[0][2], a[1][2], a[2][2]), max(a[0][2], a[1][2], a[2][2])
        polygon[row, 2] = max(height, low) if height < high else high
    for row in range(2, count):
        first = at(polygon, 0, 0)
        u, v = sub(at(polygon, row - 1, 0), first), sub(at(polygon, row, 0), first)
        if cross(u, v)[2] ** 2 > 1e-14 * max(u[0] ** 2 + u[1] ** 2, v[0] ** 2 + v[1] ** 2):
            put(out, found, 0, first)
            put(out, found, 3, at(polygon, row - 1, 0))
            put(out, found, 6, at(polygon, row, 0))
            found += 1
    return found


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


@allocator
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


@kernel
def _lines(
    a: Placed,
    b: Placed,
    frame: Floats,
    distance: float,
    depth: float,
    finest: float,
    most: int,
    out: Floats,
) -> tuple[int, float]:
    ahead, behind = _shadows(a, b, at(frame, plain(2), 0), distance, depth)
    count, cell = _scatter(ahead, frame, finest, out[:most])
    rest = out[count : count + len(out) - most]
    return count + _scatter(behind, frame, 8 * finest, rest)[0], cell


def lines_between(
    mover: Body, still: Body, way: Vector, most: int, finest: float, distance: float = np.inf
) -> tuple[Floats, float]:
    """Points on the mover's forward faces, and how far at most any shadow ahead is from one.

    There are so many for the shadows ahead, and some for those behind, where an overlap may lie.
    """
    out, bounds = np.empty((most + most // 8 + 4, 3)), (float(distance), mover.solid.tolerance)
    bodies = placed_tables(mover), placed_tables(still)
    count, cell = _lines(*bodies, frame_about(way), *bounds, float(finest), most, out)
    return out[:count], GAP * cell
