"""One body carried past another by a chain of joints, checked by conservative advancement."""

import math

import numpy as np

from kumitate.geometry.kernels.jit import kernel, routine
from kumitate.geometry.kernels.passing.tracing import Tables, tables
from kumitate.geometry.kernels.proximity import separation
from kumitate.geometry.kernels.queries import inside, scratch
from kumitate.geometry.kernels.tree import INNER
from kumitate.geometry.kernels.vec import along, at, cross, dot, placed, scale, sub, unturned
from kumitate.geometry.solid import Body
from kumitate.model.arrays import Floats, Ints, Vector

# Columns of a joint: its line, and the radians and the millimetres in a unit of its value.
AXIS, POINT, TURN, SHIFT = 0, 3, 6, 7
MARGIN_SHARE = 1 / 4  # of the tolerance: what the shrunk surfaces leave unused
_LEAST_REACH = 4  # tolerances, within which the distance is always measured
_GROWTH, _CAUTION = 1.15, 0.5  # of the reach, after finding nothing within it and something


@routine
def _pose_at(start: Floats, chain: Floats, values: Floats, time: float, pose: Floats) -> None:
    row = min(int(time), len(values) - 1)
    later, share = min(row + 1, len(values) - 1), time - row
    for column in range(4):
        p = start[0, column], start[1, column], start[2, column]
        weight = 1.0 if column == 3 else 0.0  # a direction is not shifted
        for joint in range(len(chain) - 1, -1, -1):
            value = values[row, joint] + share * (values[later, joint] - values[row, joint])
            axis, pivot = at(chain, joint, AXIS), scale(at(chain, joint, POINT), weight)
            arm, angle = sub(p, pivot), value * chain[joint, TURN]
            rise = dot(axis, arm) * (1 - math.cos(angle)) + weight * value * chain[joint, SHIFT]
            p = along(along(pivot, arm, math.cos(angle)), cross(axis, arm), math.sin(angle))
            p = along(p, axis, rise)
        pose[0, column], pose[1, column], pose[2, column] = p


@routine
def _buried(a: Tables, b: Tables, pose: Floats, stack: Ints, hits: Floats) -> bool:
    """Whether either lies in the other, given that their shrunk surfaces are apart."""
    of_b = unturned(pose, sub(_middle(b[0]), (pose[0, 3], pose[1, 3], pose[2, 3])))
    if not a[2] and inside(a[0], a[1], of_b, stack, hits):
        return True
    return not b[2] and inside(b[0], b[1], placed(pose, _middle(a[0])), stack, hits)


@routine
def _middle(triangles: Floats) -> Vector:
    both = along(at(triangles, 0, INNER), at(triangles, 0, INNER + 3), 1.0)
    return scale(along(both, at(triangles, 0, INNER + 6), 1.0), 1 / 3)


@kernel
def _advance(
    a: Tables,
    b: Tables,
    start: Floats,
    chain: Floats,
    values: Floats,
    travelled: Floats,
    tolerance: float,
    out: Floats,
) -> int:
    stack, hits = scratch()
    pose, whole = np.eye(4), np.zeros(0, np.bool_)
    last, found, tiny = len(values) - 1, 0, 1e-6 * tolerance
    least = _LEAST_REACH * tolerance
    time, row, reach, hit = 0.0, 0, least, False
    shrunk = last >= 0  # always so; as a constant, it would compile the distance again
    while True:
        _pose_at(start, chain, values, time, pose)
        # To learn that they are farther apart than some reach is much quicker than to measure.
        enough = tiny if reach <= least else reach * (1 - 1e-9)
        gap = separation(a[0], a[1], pose, b[0], b[1], whole, whole, shrunk, reach, enough)
        if least < reach > gap:
            reach = max(_CAUTION * gap, least)
            continue
        before = hit
        hit = gap <= tiny or ((before or not time) and _buried(a, b, pose, stack, hits))
        if hit and not before:
            out[found, 0] = time
            found += 1
        if hit:
            out[found - 1, 1] = time
        if time >= last:
            return found
        if hit:
            row += 1
            time = float(row)
            continue
        reach *= _GROWTH if gap >= reach else 1.0
        goal = travelled[row] + (time - row) * (travelled[row + 1] - travelled[row])
        goal += gap + MARGIN_SHARE * tolerance
        while row < last and travelled[row + 1] <= goal:
            row += 1
        time = float(row)
        if row < last:
            time += (goal - travelled[row]) / (travelled[row + 1] - travelled[row])


def collisions(
    mover: Body, still: Body, chain: Floats, values: Floats, travelled: Floats
) -> Floats:
    """Rows (first, last) of the times at which the two collide, counted in rows of `values`.

    The joints of `chain` lead from the still body to the mover, and move evenly between rows.
    `travelled` bounds how far any point of the mover has gone by each row. A collision is found
    wherever it starts, and is then followed from row to row.
    """
    own = chain.copy()
    own[:, AXIS:POINT] = chain[:, AXIS:POINT] @ still.pose[:3, :3]
    own[:, POINT:TURN] = still.local(chain[:, POINT:TURN])
    solids, out = (tables(mover.solid), tables(still.solid)), np.empty((len(values) + 1, 2))
    motion = mover.seen_from(still), own, np.ascontiguousarray(values), travelled
    return out[: _advance(*solids, *motion, mover.solid.tolerance, out)].copy()
