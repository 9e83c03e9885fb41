"""Simple solids for hardware that the CAD file lacks, with the figures of its standard."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from kumitate.model.arrays import frame_about
from kumitate.model.hardware import Hardware
from kumitate.model.pose import Pose
from kumitate.model.shape import Mesh, Shape
from kumitate.recognition.standards.heads import heads_of, insert_of, nut_of
from kumitate.recognition.standards.threads import Size, sizes

_SIDES = 36
_USUAL_SIZE = "M3"  # for a designation that no table has
# Each is a radius, a depth below the top face, and how many flats it has, if it is not round.
Ring = tuple[float, float, int]


def stand_in(hardware: Hardware) -> tuple[Shape, Pose]:
    """Its shape has the top face at the origin, and z out of the head."""
    shape = _shape(hardware.role, hardware.size, hardware.length, hardware.head or hardware.style)
    return shape, Pose.of(frame_about(hardware.axis or (0.0, 0.0, 1.0)).T, hardware.point)


@lru_cache(maxsize=256)
def _shape(role: str, name: str, length: float | None, form: str) -> Shape:
    size = sizes().get(name) or sizes()[_USUAL_SIZE]
    radius = size.diameter / 2
    if role == "nut":
        flats, height = nut_of(size) or (3.4 * radius, size.diameter)
        sides = 4 if form == "t-nut" else 6
        rings = [(radius, 0.0, 0), (flats / 2, 0.0, sides), (flats / 2, height, sides)]
        return _turned([*rings, (radius, height, 0), rings[0]])
    if role == "insert":
        _, across, height = insert_of(size) or (0.0, 3 * radius, 3 * radius)
        waist = [(1.0, 0.0), (1.0, 0.35), (0.85, 0.35), (0.85, 0.6), (1.0, 0.6), (0.9, 1.0)]
        outer = [(share * across / 2, down * height, 0) for share, down in waist]
        return _turned([(radius, 0.0, 0), *outer, (radius, height, 0), (radius, 0.0, 0)])
    return _turned(_screw(size, length or 3 * size.diameter, form))


def _screw(size: Size, length: float, kind: str) -> list[Ring]:
    radius = size.diameter / 2
    head = next((own for own in heads_of(size) if own.kind == kind), None)
    rim, height = (head.width / 2, head.height) if head else (1.7 * radius, size.diameter)
    key = head.key / 2 if head and head.key else 0.5 * radius
    socket = [(0.0, radius, 0), (key, radius, 6), (key, 0.0, 6)]
    if kind == "set":
        top, end = [*socket, (radius, 0.0, 0)], length
    elif kind == "countersunk":
        top, end = [*socket, (rim, 0.0, 0), (radius, height, 0)], length
    else:
        sides = [(rim, 0.0, 6 * (kind == "hex")), (rim, height, 6 * (kind == "hex"))]
        if kind in ("button", "pan"):
            sides[:1] = [(0.55 * rim, 0.0, 0), (0.85 * rim, 0.35 * height, 0)]
            sides[2:2] = [(rim, 0.75 * height, 0)]
        centre = [(0.0, 0.0, 0)] if kind == "hex" else socket
        top, end = [*centre, *sides, (radius, height, 0)], height + length
    tip = [(radius, end - 0.3 * radius, 0), (0.7 * radius, end, 0), (0.0, end, 0)]
    return [*top, *tip]


def _turned(rings: Sequence[Ring]) -> Shape:
    angles = np.arange(_SIDES) * math.tau / _SIDES
    vertices = []
    for radius, depth, flats in rings:
        off_flat = angles % (math.tau / flats) - math.pi / flats if flats else 0 * angles
        radii = radius / np.cos(off_flat)
        around = radii * np.cos(angles), radii * np.sin(angles), np.full(_SIDES, -depth)
        vertices.append(np.column_stack(around))
    here = np.arange((len(rings) - 1) * _SIDES)
    beside = here - here % _SIDES + (here + 1) % _SIDES
    halves = (here, here + _SIDES, beside), (beside, here + _SIDES, beside + _SIDES)
    return Shape(Mesh(np.vstack(vertices), np.vstack([np.column_stack(own) for own in halves])))
