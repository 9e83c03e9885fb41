"""What hides what, from small depth maps.

In a parallel projection a body's map is the same wherever the body stands, so one map for each
camera serves every step, and every copy that lies the same way.
"""

import numpy as np

from kumitate.geometry.kernels.jit import kernel, plain, routine, unsigned
from kumitate.geometry.kernels.raster.triangles import FAR, Bytes, carried, fill, winding
from kumitate.geometry.kernels.vec import at, placed, sub
from kumitate.model.arrays import Floats, Indices, Ints

CELLS = 48  # along each side of a map
SAMPLES = 12  # along each side of a group that is looked for
_LEVELS = 254  # of depth in a map; 0 is empty
_GOLDEN = 0.6180339887
_SLACK = 1.0  # cells by which a map may be out, since a sloping face is sampled beside the point


@kernel
def map_depths(
    vertices: Floats, triangles: Ints, closed: bool, cameras: Floats, maps: Bytes, boxes: Floats
) -> None:
    """Fills, for each camera (3 x 4), a map and the box (2 x 3) that it covers.

    The far side of a `closed` mesh is passed over.
    """
    depths, owners = np.empty((CELLS, CELLS), np.float32), np.empty((CELLS, CELLS), np.int32)
    cells, spanning = np.empty(len(vertices), np.uint16), np.empty(len(triangles) + 1, np.int32)
    for view in range(len(cameras)):
        points = carried(vertices, cameras[view])
        low, high = (np.inf, np.inf, np.inf), (-np.inf, -np.inf, -np.inf)
        for n in range(len(points)):
            x, y, z = at(points, n, 0)
            low = min(low[0], x), min(low[1], y), min(low[2], z)
            high = max(high[0], x), max(high[1], y), max(high[2], z)
        for k in range(3):
            boxes[view, 0, k] = low[k]
            boxes[view, 1, k] = max(high[k], low[k] + 1e-9 * (1 + abs(low[k])))
        size = sub(at(boxes[view], 1, 0), low)
        across, up, deep = CELLS / size[0], CELLS / size[1], _LEVELS / size[2]
        for n in range(len(points)):
            x, y, z = sub(at(points, n, 0), low)
            points[n, 0], points[n, 1], points[n, 2] = x * across - 0.5, y * up - 0.5, z * deep + 1
            cells[n] = int(points[n, 0] + 1) | int(points[n, 1] + 1) << 8
        depths[:], count = 0, 0
        for n in range(len(triangles)):
            a, b, c = _corners(triangles, n)
            # Most triangles of a fine mesh lie between two rows or two columns of the samples.
            differ = cells[a] ^ cells[b] | cells[a] ^ cells[c]
            spanning[count] = n
            count += (differ > 255) & (differ & 255 > 0)
        for n in spanning[:count]:
            a, b, c = _corners(triangles, n)
            if not closed or winding(points, a, b, c) > 0:
                fill(points, (a, b, c), depths, owners, plain(0), 0.0)
        for y in range(CELLS):
            for x in range(CELLS):
                maps[view, y, x] = min(depths[y, x] + 0.5, _LEVELS + 1)


@routine
def _corners(triangles: Ints, n: int) -> tuple[int, int, int]:
    return unsigned(triangles[n, 0]), unsigned(triangles[n, 1]), unsigned(triangles[n, 2])


@routine
def _depth(
    maps: Bytes, kind: int, view: int, boxes: Floats, body: int, x: float, y: float
) -> float:
    if not (boxes[body, 0, 0] <= x <= boxes[body, 1, 0]):
        return FAR
    across = (x - boxes[body, 0, 0]) / (boxes[body, 1, 0] - boxes[body, 0, 0])
    up = (y - boxes[body, 0, 1]) / (boxes[body, 1, 1] - boxes[body, 0, 1])
    if not (0 <= across < 1 and 0 <= up < 1):
        return FAR
    level = maps[kind, view, int(up * CELLS), int(across * CELLS)]
    low, high = boxes[body, 0, 2], boxes[body, 1, 2]
    return float(low + (level - 1.0) / _LEVELS * (high - low)) if level else FAR


@kernel
def look(
    maps: Bytes,
    frames: Floats,
    camera: Floats,
    view: int,
    kinds: Indices,
    places: Floats,
    solid: int,
    groups: Indices,
    areas: Floats,
    covers: Floats,
) -> None:
    """Measures groups of bodies, each a range (start, stop), behind the first `solid` bodies.

    `areas` gets each group's whole area and its area that is seen. If `covers` has rows, it gets
    the greatest share of any one group that each solid body hides.
    """
    boxes = np.empty((len(kinds), 2, 3))
    for body in range(len(kinds)):
        for k in range(3):
            x, y, z = places[body, 0], places[body, 1], places[body, 2]
            shift = camera[k, 0] * x + camera[k, 1] * y + camera[k, 2] * z
            boxes[body, 0, k] = frames[kinds[body], view, 0, k] + shift
            boxes[body, 1, k] = frames[kinds[body], view, 1, k] + shift
    points, hidden = np.empty((SAMPLES**2, 3)), np.empty(SAMPLES**2, np.bool_)
    for group in range(len(groups)):
        start, stop = groups[group, 0], groups[group, 1]
        left, right, bottom, top, back = np.inf, -np.inf, np.inf, -np.inf, np.inf
        for body in range(start, stop):
            left, right = min(left, boxes[body, 0, 0]), max(right, boxes[body, 1, 0])
            bottom, top = min(bottom, boxes[body, 0, 1]), max(top, boxes[body, 1, 1])
            back = min(back, boxes[body, 0, 2])
        count = 0
        for n in range(SAMPLES**2):
            # A rank-1 lattice, whose points share no row or column that a thin part could miss.
            x = left + (right - left) * (n + 0.5) / SAMPLES**2
            y = bottom + (top - bottom) * (n * _GOLDEN - int(n * _GOLDEN))
            z = FAR
            for body in range(start, stop):
                z = max(z, _depth(maps, kinds[body], view, boxes, body, x, y))
            if z > FAR:
                points[count, 0], points[count, 1], points[count, 2] = x, y, z
                hidden[count] = False
                count += 1
        seen = count
        for body in range(solid):
            if (
                start <= body < stop
                or boxes[body, 1, 2] < back
                or boxes[body, 0, 0] > right
                or boxes[body, 1, 0] < left
                or boxes[body, 0, 1] > top
                or boxes[body, 1, 1] < bottom
            ):
                continue
            side = max(boxes[body, 1, 0] - boxes[body, 0, 0], boxes[body, 1, 1] - boxes[body, 0, 1])
            covered = 0
            for n in range(count):
                if points[n, 2] > boxes[body, 1, 2] or (hidden[n] and not len(covers)):
                    continue
                z = _depth(maps, kinds[body], view, boxes, body, points[n, 0], points[n, 1])
                if z > points[n, 2] + _SLACK * side / CELLS:
                    covered += 1
                    seen -= not hidden[n]
                    hidden[n] = True
            if len(covers) and covered:
                covers[body] = max(covers[body], covered / count)
        cell = (right - left) * (top - bottom) / SAMPLES**2
        areas[group, 0], areas[group, 1] = count * cell, seen * cell


@kernel
def reach(vertices: Floats, triangles: Ints, matrix: Floats, column: Floats) -> float:
    """The greatest z of the triangles whose boxes meet the `column` box."""
    heights, beyond = np.empty(len(vertices)), np.empty(len(vertices), np.uint8)
    for n in range(len(vertices)):  # a bit for each side of the box that the point is beyond
        x, y, z = placed(matrix, at(vertices, n, 0))
        low = (x <= column[0, 0]) | (y <= column[0, 1]) << 1 | (z <= column[0, 2]) << 2
        high = (x >= column[1, 0]) | (y >= column[1, 1]) << 1 | (z >= column[1, 2]) << 2
        heights[n], beyond[n] = z, low | high << 3
    most = -np.inf
    for n in range(len(triangles)):
        a, b, c = _corners(triangles, n)
        if not beyond[a] & beyond[b] & beyond[c]:
            most = max(most, heights[a], heights[b], heights[c])
    return most
