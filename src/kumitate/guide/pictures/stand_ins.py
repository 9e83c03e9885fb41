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
# Each is a radius, a depth below the top face, and whether it is the flats of a hexagon.
Ring = tuple[float, float, bool]


def stand_in(hardware: Hardware) -> tuple[Shape, Pose]:
    """Its shape has the top face at the origin, and z out of the head."""
    shape = _shape(hardware.role, hardware.size, hardware.length, hardware.head)
    return shape, Pose.of(frame_about(hardware.axis or (0.0, 0.0, 1.0)).T, hardware.point)


@lru_cache(maxsize=256)
def _shape(role: str, name: str, length: float | None, head: str) -> Shape:
    size = sizes().get(name) or sizes()[_USUAL_SIZE]
    radius = size.diameter / 2
    if role == "nut":
        flats, height = nut_of(size) or (3.4 * radius, size.diameter)
        rings = [(radius, 0.0, False), (flats / 2, 0.0, True), (flats / 2, height, True)]
        return _turned([*rings, (radius, height, False), rings[0]])
    if role == "insert":
        _, across, height = insert_of(size) or (0.0, 3 * radius, 3 * radius)
        waist = [(1.0, 0.0), (1.0, 0.35), (0.85, 0.35), (0.85, 0.6), (1.0, 0.6), (0.9, 1.0)]
        outer = [(share * across / 2, down * height, False) for share, down in waist]
        return _turned(
            [(radius, 0.0, False), *outer, (radius, height, False), (radius, 0.0, False)]
        )
    return _turned(_screw(size, length or 3 * size.diameter, head))


def _screw(size: Size, length: float, kind: str) -> list[Ring]:
    radius = size.diameter / 2
    head = next((own for own in heads_of(size) if own.kind == (kind or "none")), None)
    rim, height = (head.width / 2, head.height) if head else (1.7 * radius, size.diameter)
    key = head.key / 2 if head and head.key else 0.6 * radius
    socket = [(0.0, radius, False), (key, radius, True), (key, 0.0, True)]
    if not kind:
        top, end = [*socket, (radius, 0.0, False)], length
    elif kind == "countersunk":
        top, end = [*socket, (rim, 0.0, False), (radius, height, False)], length
    else:
        sides = [(rim, 0.0, kind == "hex"), (rim, height, kind == "hex")]
        if kind in ("button", "pan"):
            sides[:1] = [(0.55 * rim, 0.0, False), (0.85 * rim, 0.35 * height, False)]
            sides[2:2] = [(rim, 0.75 * height, False)]
        centre = [(0.0, 0.0, False)] if kind == "hex" else socket
        top, end = [*centre, *sides, (radius, height, False)], height + length
    tip = [(radius, end - 0.3 * radius, False), (0.7 * radius, end, False), (0.0, end, False)]
    return [*top, *tip]


def _turned(rings: Sequence[Ring]) -> Shape:
    angles = np.arange(_SIDES) * math.tau / _SIDES
    hexagon = 1 / np.cos(angles % (math.pi / 3) - math.pi / 6)
    vertices = []
    for radius, depth, flat in rings:
        radii = radius * (hexagon if flat else np.ones(_SIDES))
        around = radii * np.cos(angles), radii * np.sin(angles), np.full(_SIDES, -depth)
        vertices.append(np.column_stack(around))
    here = np.arange((len(rings) - 1) * _SIDES)
    beside = here - here % _SIDES + (here + 1) % _SIDES
    halves = (here, here + _SIDES, beside), (beside, here + _SIDES, beside + _SIDES)
    return Shape(Mesh(np.vstack(vertices), np.vstack([np.column_stack(own) for own in halves])))
