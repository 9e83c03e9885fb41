"""Checks a turn along its whole path, by conservative advancement.

No point moves faster than a known bound, so a body that is some distance clear can be advanced
by that distance without missing anything.
"""

from collections.abc import Callable

import numpy as np

from kumitate.geometry.kernels import proximity
from kumitate.geometry.kernels.passing.advancing import MARGIN_SHARE
from kumitate.geometry.solid import Body
from kumitate.model.arrays import unit
from kumitate.model.plan import Move


def clear_share(
    mover: Body,
    still: Body,
    move: Move,
    end: float = 1.0,
    go_on: Callable[[], bool] = lambda: True,
) -> float:
    """The share of the move, up to `end`, that can be made before the two collide.

    `go_on` is asked before each advance, so that the caller can bound the work.
    """
    tolerance = mover.solid.tolerance
    speed = max(_top_speed(mover, still, move), 1e-12)
    reached, share = 0.0, 0.0
    while go_on():
        here = mover.moved(move.pose(share))
        cap = min((end - share) * speed, 40 * tolerance) + tolerance
        gap = proximity.distance(here, still, shrunk=True, cap=cap, enough=tolerance * 1e-6)
        if gap <= tolerance * 1e-6:
            return reached
        stride = gap + MARGIN_SHARE * tolerance
        if share >= end:
            return end
        reached, share = share, min(share + stride / speed, end)
    return reached


def _top_speed(mover: Body, still: Body, move: Move) -> float:
    """A bound on how fast the two can close in, per whole move."""
    shift = float(np.linalg.norm(move.translate))
    assert move.rotate is not None
    axis = unit(move.rotate.axis)
    radii = [
        np.linalg.norm(
            np.cross(body.world(body.solid.mesh.vertices) - move.rotate.point, axis), axis=1
        ).max()
        for body in (mover, still)
    ]
    # They can only meet where both reach; the axis itself drifts with any sideways shift.
    radius = min(radii[0], radii[1] + np.linalg.norm(np.cross(move.translate, axis)))
    return shift + float(radius * np.radians(abs(move.rotate.degrees)))
