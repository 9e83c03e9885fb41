"""Points of one body carried through another along a turning path, on the true surfaces."""

import math

import numpy as np

from kumitate.geometry.kernels.jit import kernel, plain, routine
from kumitate.geometry.kernels.passing.tracing import SKIN_SHARE, Tables, tables
from kumitate.geometry.kernels.queries import box_gap, closest, inside, scratch
from kumitate.geometry.kernels.tree import WHOLE
from kumitate.geometry.kernels.vec import along, at, cross, dot, norm, placed, scale, sub
from kumitate.geometry.solid import Body
from kumitate.model.arrays import Floats, Ints, Vector, unit
from kumitate.model.plan import Move

PIVOT, AXIS, SHIFT = range(3)
GOLDEN = (math.sqrt(5) - 1) / 2  # so that no two points are looked at in step


@routine
def _carried(p: Vector, path: Floats, angle: float, share: float) -> Vector:
    """A negative share undoes that much of the move."""
    pivot, axis, shift = at(path, PIVOT, 0), at(path, AXIS, 0), at(path, SHIFT, 0)
    arm = sub(along(p, shift, min(share, 0.0)), pivot)
    cosine, sine = math.cos(angle * share), math.sin(angle * share)
    arm = along(
        along(scale(arm, cosine), cross(axis, arm), sine), axis, dot(axis, arm) * (1 - cosine)
    )
    return along(along(pivot, arm, 1.0), shift, max(share, 0.0))


@routine
def _belongs(solid: Tables, p: Vector, skin: float, stack: Ints, hits: Floats) -> bool:
    near = skin > 0 and closest(solid[0], solid[1], p, plain(0), stack)[0] < skin
    return near or inside(solid[0], solid[1], p, stack, hits)


@kernel
def _march(
    own: Tables,
    other: Tables,
    poses: Floats,
    points: Floats,
    path: Floats,
    angle: float,
    end: float,
    limit: float,
    sunk: float,
    skin: float,
    stops: float,
) -> float:
    """The last share of the move, up to `end`, at which no point was seen too deep.

    `poses` takes the own frame to the world, and the world to the other's; and, if they overlap
    as drawn, the own to the other's and back as drawn.
    """
    stack, hits = scratch()
    sense, end = math.copysign(1.0, end), abs(end)
    axis, shift = at(path, AXIS, 0), at(path, SHIFT, 0)
    nearest = plain(0)
    for row in range(len(points)):
        p = placed(poses[0], at(points, row, 0))
        radius = norm(cross(axis, sub(p, at(path, PIVOT, 0)))) + norm(cross(axis, shift))
        speed = max(abs(angle) * radius + norm(shift), 1e-300)
        least = max(limit / 2, speed / stops)
        share, before, room, excused = 0.0, 0.0, -np.inf, -1
        while share <= end:
            q = placed(poses[1], _carried(p, path, angle, sense * share))
            gap, most = math.sqrt(box_gap(other[1], plain(WHOLE), q)), limit
            if gap < least:
                gap, nearest = closest(other[0], other[1], q, nearest, stack)
                # It is still outside if it cannot have got from there to so deep.
                unsure = (share - before) * speed >= room + gap
                if gap <= limit or (unsure and inside(other[0], other[1], q, stack, hits)):
                    gap = -gap
            if -gap > limit and len(poses) > 2:
                if excused < 0:
                    drawn = placed(poses[2], at(points, row, 0))
                    excused = int(_belongs(other, drawn, 0.0, stack, hits))
                if excused or _belongs(own, placed(poses[3], q), skin, stack, hits):
                    most += sunk
            if -gap > most:
                end = before
                break
            if share == end:
                break
            stride = max(gap + limit, least * (1.0 if share else (row * GOLDEN) % 1 + 1e-3))
            before, room, share = share, gap, min(share + stride / speed, end)
        if not end:
            break
    return end


def march(
    mover: Body,
    still: Body,
    drawn: Floats | None,
    points: tuple[Floats, Floats],
    move: Move,
    *,
    limit: float,
    sunk: float,
    stops: float,
    end: float = 1.0,
) -> float:
    """The share of a turn, up to `end`, for which the points of each stay shallow in the other.

    The points are in their own body's frame, and each is looked at `stops` times at most. `drawn`
    and `sunk` are as in tracing.py.
    """
    assert move.rotate is not None
    path = np.array([move.rotate.point, unit(move.rotate.axis), move.translate], dtype=np.float64)
    both = () if drawn is None else (drawn, np.linalg.inv(drawn))
    bounds = limit, sunk, SKIN_SHARE * mover.solid.tolerance, float(stops)
    for own, other, sense in ((mover, still, 1), (still, mover, -1)):
        poses = np.array([own.pose, other.inverse, *both[::sense]])
        some, angle = np.ascontiguousarray(points[sense < 0]), math.radians(move.rotate.degrees)
        solids = tables(own.solid), tables(other.solid)
        end = end and _march(*solids, poses, some, path, angle, sense * end, *bounds)
    return end
