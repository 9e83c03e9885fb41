"""A line drawing with light shading.

Surfaces are sampled `FINE` times as finely as the picture, and a line is drawn wherever two
neighbouring samples lie on different things, across a step in depth or across a crease. So hidden
lines never arise, and parts that are drawn overlapping get a line where they meet.
"""

import math

from kumitate.geometry.kernels.jit import kernel, plain, routine
from kumitate.geometry.kernels.raster.triangles import (
    FAR,
    Bytes,
    Depths,
    carried,
    fill,
    plane,
    winding,
)
from kumitate.model.arrays import Floats, Ints

FINE = 2
# The columns of the table of visible triangles. Depth has two slopes, and tone a level and two.
THING, PATCH, SLOPE, TONE, COLUMNS = 0, 1, 2, 4, 7
# The rows of a table of pens, each with a radius in pixels and a tone.
BOLD, OUTLINE, CREASE, BLEND = range(4)

_TIE = 0.25  # samples of depth within which faces coincide, so that the first drawn stays whole
_STEP = 2.5  # samples of depth that are an outline
_BETWEEN_FACES, _WITHIN_FACE, _IN_MESH = (math.cos(math.radians(angle)) for angle in (20, 50, 33))
_LIGHT = (-0.35, -0.8, 0.49)  # from above and the left; y runs down
_DARKEST, _LIGHTEST = 204.0, 252.0


@routine
def _tone(normals: Depths, triangle: int, corner: int, matrix: Floats, outward: float) -> float:
    lit = 0.0
    for k in range(3):
        towards = _LIGHT[0] * matrix[0, k] + _LIGHT[1] * matrix[1, k] + _LIGHT[2] * matrix[2, k]
        lit += outward * towards * normals[triangle, corner, k]
    return _DARKEST + (_LIGHTEST - _DARKEST) * (0.42 + 0.58 * lit)


@kernel
def lay(
    vertices: Floats,
    triangles: Ints,
    normals: Depths,
    patches: Ints,
    closed: bool,
    matrix: Floats,
    thing: int,
    depths: Depths,
    faces: Ints,
    table: Floats,
    used: int,
) -> int:
    """Adds a mesh to the samples, and its visible triangles to the table. Returns the rows used.

    `matrix` takes it to samples, with y down. `normals` are those at each triangle's corners.
    """
    points = carried(vertices, matrix)
    scale = math.sqrt(matrix[0, 0] ** 2 + matrix[0, 1] ** 2 + matrix[0, 2] ** 2)
    for n in range(len(triangles)):
        a, b, c = triangles[n, 0], triangles[n, 1], triangles[n, 2]
        front = winding(points, a, b, c) < 0
        if (closed and not front) or not fill(points, (a, b, c), depths, faces, used, _TIE):
            continue
        row = table[used]
        row[THING], row[PATCH] = thing, patches[n]
        _, row[SLOPE], row[SLOPE + 1] = plane(
            points, (a, b, c), points[a, 2], points[b, 2], points[c, 2]
        )
        # An open sheet shows its back too, and that is lit as a front.
        outward = (1.0 if front else -1.0) / scale
        row[TONE], row[TONE + 1], row[TONE + 2] = plane(
            points,
            (a, b, c),
            _tone(normals, n, plain(0), matrix, outward),
            _tone(normals, n, plain(1), matrix, outward),
            _tone(normals, n, plain(2), matrix, outward),
        )
        used += 1
    return used


@kernel
def shade(faces: Ints, table: Floats, tones: Bytes, things: Ints) -> None:
    """Fills each pixel that shows a surface with its tone, and with whose it is."""
    for y in range(tones.shape[0]):
        for x in range(tones.shape[1]):
            face = faces[FINE * y, FINE * x]
            if face >= 0:
                slope = table[face, TONE + 1] * x + table[face, TONE + 2] * y
                tones[y, x] = min(max(table[face, TONE] + FINE * slope, 0.0), _LIGHTEST)
                things[y, x] = table[face, THING]


@routine
def _dot(tones: Bytes, x: float, y: float, radius: float, tone: float) -> None:
    """Ink only darkens, and white only lightens, so dots that overlap make an even line."""
    outer = radius + 0.5
    for row in range(max(math.ceil(y - outer), 0), min(int(y + outer) + 1, tones.shape[0])):
        for column in range(max(math.ceil(x - outer), 0), min(int(x + outer) + 1, tones.shape[1])):
            share = min(outer - math.sqrt((column - x) ** 2 + (row - y) ** 2), 1.0)
            if share > 0 and tone == 255:
                tones[row, column] = max(tones[row, column], 255 * share)
            elif share > 0:
                tones[row, column] = min(tones[row, column], 255 + (tone - 255) * share)


@kernel
def stamp(tones: Bytes, dots: Floats, tone: float) -> None:
    """Draws dots, each with x, y and a radius."""
    for n in range(len(dots)):
        _dot(tones, dots[n, 0], dots[n, 1], dots[n, 2], tone)


@routine
def _pen(table: Floats, one: int, other: int, axis: int, rise: float, bold: int) -> int:
    """For the line between samples on two triangles, the second `rise` nearer; or -1 for none."""
    nearer = other if rise > 0 else one
    outline = BOLD if table[nearer, THING] < bold else OUTLINE
    if one < 0 or other < 0:
        return outline
    first, second = table[one, SLOPE + axis], table[other, SLOPE + axis]
    # Along an unbroken surface the rise lies between the two slopes.
    stepped = not min(first, second) - _STEP < rise < max(first, second) + _STEP
    if table[one, THING] != table[other, THING]:
        return (
            BOLD if not stepped and min(table[one, THING], table[other, THING]) < bold else outline
        )
    if stepped:
        return OUTLINE
    ax, ay = table[one, SLOPE], table[one, SLOPE + 1]
    bx, by = table[other, SLOPE], table[other, SLOPE + 1]
    cosine = (ax * bx + ay * by + 1) / math.sqrt((ax**2 + ay**2 + 1) * (bx**2 + by**2 + 1))
    if table[one, PATCH] != table[other, PATCH]:
        return CREASE if cosine < _BETWEEN_FACES else BLEND
    return CREASE if cosine < (_IN_MESH if table[one, PATCH] < 0 else _WITHIN_FACE) else -1


@kernel
def ink(
    depths: Depths, faces: Ints, table: Floats, bold: int, pens: Floats, floor: Depths, tones: Bytes
) -> None:
    """Draws the lines that are not behind `floor`. Things numbered below `bold` get that pen."""
    height, width = faces.shape
    for y in range(height - 1):
        for x in range(width - 1):
            for axis in range(2):
                row, column = y + axis, x + 1 - axis
                if faces[y, x] == faces[row, column]:
                    continue
                here, there = depths[y, x], depths[row, column]
                if max(here, there, FAR) < min(floor[y, x], floor[row, column]):
                    continue
                pen = _pen(table, faces[y, x], faces[row, column], axis, there - here, bold)
                if pen >= 0 and pens[pen, 0] > 0:
                    middle = (x + column) / (2 * FINE), (y + row) / (2 * FINE)
                    _dot(tones, middle[0], middle[1], pens[pen, 0], pens[pen, 1])
