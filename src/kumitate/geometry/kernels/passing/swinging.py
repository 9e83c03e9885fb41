"""The first contact of a turn about a fixed line, in closed form.

A turn keeps each point's height along the axis and its distance from it. So only triangles that
share a height and a distance can meet, and faces that rub at a joint never do once shrunk.
"""

import math
from dataclasses import dataclass

import numpy as np

from kumitate.geometry.kernels import bvh
from kumitate.geometry.kernels.bvh import BOX, COUNT, FIRST, NODE_WIDTH, STACK
from kumitate.geometry.kernels.jit import kernel, routine
from kumitate.geometry.kernels.vec import Triangle, along, at, sub
from kumitate.model.arrays import Floats, Vector

# Columns of a box: height, radius and angle. The angle is scaled, so that the tree splits it too.
HEIGHT, RADIUS, ANGLE = range(3)
FORTH, BACK = range(2)
_LEVEL = 1e-9  # an edge that rises less is level


@dataclass(frozen=True, eq=False)
class Swung:
    """Triangles in a frame whose z is the axis, each with its box, and their tree."""

    triangles: Floats
    boxes: Floats
    nodes: Floats

    @classmethod
    def of(cls, corners: Floats, scale: float) -> "Swung":
        """`corners` is (n, 3, 3), and `scale` the length that stands for a radian."""
        flat = corners[..., 0] + 1j * corners[..., 1]
        edges = np.roll(flat, -1, axis=1) - flat
        shares = (-(flat * edges.conj()).real / np.maximum(np.abs(edges) ** 2, 1e-300)).clip(0, 1)
        sides = (flat.conj() * edges).imag
        around = (sides > 0).all(axis=1) | (sides < 0).all(axis=1)
        inner = np.where(around, 0.0, np.abs(flat + shares * edges).min(axis=1))
        angles = np.angle(flat[:, :1]) + np.angle(flat * flat[:, :1].conj())
        angles = scale * np.where((inner < _LEVEL)[:, None], (-np.pi, 0.0, np.pi), angles)
        low = corners[..., 2].min(axis=1), inner, angles.min(axis=1)
        high = corners[..., 2].max(axis=1), np.abs(flat).max(axis=1), angles.max(axis=1)
        ends = np.column_stack([*low, *high])
        nodes, order = bvh.build(ends)
        ends = ends[order]
        boxes = np.zeros((len(order), NODE_WIDTH))
        boxes[:, BOX:] = np.hstack([ends[:, 3:] + ends[:, :3], ends[:, 3:] - ends[:, :3]]) / 2
        return cls(np.ascontiguousarray(corners[order].reshape(-1, 9)), boxes, nodes)


@routine
def _may_be_sooner(a: Floats, i: int, b: Floats, j: int, scale: float, best: Floats) -> bool:
    offset = sub(at(b, j, BOX), at(a, i, BOX))
    half = along(at(a, i, BOX + 3), at(b, j, BOX + 3), 1.0)
    if abs(offset[HEIGHT]) > half[HEIGHT] or abs(offset[RADIUS]) > half[RADIUS]:
        return False
    apart, spread = (offset[ANGLE] / scale) % math.tau, half[ANGLE] / scale
    return bool(apart - spread < best[FORTH, 0] or math.tau - apart - spread < best[BACK, 0])


@routine
def _note(p: Vector, q: Vector, best: Floats) -> None:
    """The mover's point p comes to the other's point q, one way round or the other."""
    angle = math.atan2(p[0] * q[1] - p[1] * q[0], p[0] * q[0] + p[1] * q[1]) % math.tau
    for way, turn in enumerate((angle, math.tau - angle)):
        if turn < best[way, 0]:
            best[way, 0], best[way, 1] = turn, math.hypot(p[0], p[1])


@routine
def _roots(p: Vector, u: Vector, q: Vector, v: Vector) -> tuple[float, float]:
    """The s at which p + s u and q + s v are equally far from the axis; -1 for none."""
    a = u[0] * u[0] + u[1] * u[1] - v[0] * v[0] - v[1] * v[1]
    b = p[0] * u[0] + p[1] * u[1] - q[0] * v[0] - q[1] * v[1]
    c = p[0] * p[0] + p[1] * p[1] - q[0] * q[0] - q[1] * q[1]
    if b * b < a * c:
        return -1.0, -1.0
    far = -b - math.copysign(math.sqrt(b * b - a * c), b)
    return (far / a if a else -1.0), (c / far if far else -1.0)


@routine
def _meet(own: Triangle, other: Triangle, moving: bool, best: Floats) -> None:
    """Its corners against the other's face, and its edges against the other's steeper ones."""
    for k in range(3):
        p, edge = own[k], sub(own[(k + 1) % 3], own[k])
        start = end = p
        crossed = 0
        for m in range(3):
            q, side = other[m], sub(other[(m + 1) % 3], other[m])
            if abs(side[2]) < _LEVEL:
                continue
            share = (p[2] - q[2]) / side[2]
            level, rate = along(q, side, share), edge[2] / side[2]
            if -_LEVEL <= share <= 1 + _LEVEL:
                if not crossed:
                    start = level
                if not crossed or abs(level[0] - start[0]) + abs(level[1] - start[1]) > _LEVEL:
                    end = level
                crossed += 1
            if abs(rate) <= 1 + _LEVEL:
                drift = along((0.0, 0.0, 0.0), side, rate)
                for s in _roots(p, edge, level, drift):
                    if 0 <= s <= 1 and 0 <= share + s * rate <= 1:
                        here, there = along(p, edge, s), along(level, drift, s)
                        _note(here if moving else there, there if moving else here, best)
        if crossed > 1:
            chord = sub(end, start)
            for s in _roots(start, chord, p, (0.0, 0.0, 0.0)):
                if 0 <= s <= 1:
                    there = along(start, chord, s)
                    _note(p if moving else there, there if moving else p, best)


@kernel
def _swing(
    mover: tuple[Floats, Floats, Floats],
    still: tuple[Floats, Floats, Floats],
    scale: float,
    best: Floats,
) -> None:
    (triangles_a, boxes_a, nodes_a), (triangles_b, boxes_b, nodes_b) = mover, still
    stack, top = np.zeros((STACK, 2), dtype=np.int64), 1
    while top:
        top -= 1
        i, j = stack[top, 0], stack[top, 1]
        if not _may_be_sooner(nodes_a, i, nodes_b, j, scale, best):
            continue
        first_a, count_a = int(nodes_a[i, FIRST]), int(nodes_a[i, COUNT])
        first_b, count_b = int(nodes_b[j, FIRST]), int(nodes_b[j, COUNT])
        if not (count_a and count_b):
            larger = max(at(nodes_a, i, BOX + 3)) > max(at(nodes_b, j, BOX + 3))
            split_a = not count_a and (count_b > 0 or larger)
            for child in range(2):
                stack[top, 0] = first_a + child if split_a else i
                stack[top, 1] = j if split_a else first_b + child
                top += 1
            continue
        for m in range(first_a, first_a + count_a):
            a = at(triangles_a, m, 0), at(triangles_a, m, 3), at(triangles_a, m, 6)
            for n in range(first_b, first_b + count_b):
                if _may_be_sooner(boxes_a, m, boxes_b, n, scale, best):
                    b = at(triangles_b, n, 0), at(triangles_b, n, 3), at(triangles_b, n, 6)
                    for moving in (True, False):
                        _meet(a if moving else b, b if moving else a, moving, best)


def swing(mover: Swung, still: Swung, scale: float, best: Floats) -> None:
    """Lowers `best`, whose rows FORTH and BACK hold the angle to a contact and its radius."""
    tables = ((own.triangles, own.boxes, own.nodes) for own in (mover, still))
    _swing(next(tables), next(tables), scale, best)
