"""Checks a turn along its whole path, by conservative advancement.

No point moves faster than a known bound, so a body that is some distance clear can be advanced
by that distance without missing anything.
"""

import math
from collections.abc import Callable

import numpy as np

from kumitate.geometry.kernels import proximity
from kumitate.geometry.kernels.passing.advancing import MARGIN_SHARE
from kumitate.geometry.solid import Body
from kumitate.model.arrays import Floats, frame_about
from kumitate.model.plan import Move


def clear_share(
    mover: Body,
    still: Body,
    move: Move,
    end: float = 1.0,
    go_on: Callable[[], bool] = lambda: True,
    least: float = 0.0,
) -> float:
    """The share of the move, up to `end`, that can be made before the two collide.

    `go_on` is asked before each advance, so that the caller can bound the work. With a `least`
    share for each advance, the answer is only a bound from above: a thin obstacle may be jumped.
    """
    tolerance, tiny = mover.solid.tolerance, mover.solid.tolerance * 1e-6
    speed = max(_top_speed(mover, still, move), 1e-12)
    reached, share = 0.0, 0.0
    while go_on():
        here = mover.moved(move.pose(share))
        cap = min((end - share) * speed, 40 * tolerance) + tolerance
        near = min(max(least * speed, tiny), cap / 2)
        gap = proximity.distance(here, still, shrunk=True, cap=cap, enough=near)
        if tiny < gap <= near:
            gap = proximity.distance(here, still, shrunk=True, cap=2 * tiny, enough=tiny)
        if gap <= tiny and least and share:
            share, least = reached, 0.0  # the stop itself is found exactly
            continue
        if gap <= tiny:
            return reached
        if share >= end:
            return end
        reached, share = (
            share,
            min(share + max((gap + MARGIN_SHARE * tolerance) / speed, least), end),
        )
    return reached


def _top_speed(mover: Body, still: Body, move: Move) -> float:
    """A bound on how fast the two can close in, per whole move."""
    shift = float(np.linalg.norm(move.translate))
    assert move.rotate is not None
    across = frame_about(move.rotate.axis)[:2]
    radii = [_radius(body, np.array(move.rotate.point), across) for body in (mover, still)]
    # They can only meet where both reach; the axis itself drifts with any sideways shift.
    radius = min(radii[0], radii[1] + math.hypot(*across @ move.translate))
    return shift + float(radius * np.radians(abs(move.rotate.degrees)))


def _radius(body: Body, point: Floats, across: Floats) -> float:
    """The greatest distance from the line through the point that is square to both rows."""
    u, v = across @ body.pose[:3, :3] @ body.solid.mesh.vertices.T
    x, y = across @ (body.pose[:3, 3] - point)
    return math.sqrt(((u + x) ** 2 + (v + y) ** 2).max())
