"""One move of one body past another, followed on their true surfaces alone."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from kumitate.geometry.kernels import depth
from kumitate.geometry.kernels.passing import tracing
from kumitate.geometry.kernels.passing.marching import march
from kumitate.geometry.kernels.passing.shadows import lines_between
from kumitate.geometry.solid import Body
from kumitate.model.arrays import Floats, heading, unit
from kumitate.model.plan import Move, Overlap

LINES = 160
POINTS, STOPS = 48, 12  # of each kind on a turning move, and how often each is looked at


@dataclass(frozen=True, eq=False)
class Drawn:
    """The two bodies where they are drawn, and what a plan says of their overlap."""

    mover: Body
    still: Body
    stated: Overlap | None

    def shown(self) -> float:
        """The depth that is found at the stated point, which no plan can overstate."""
        if self.stated is None:
            return 0.0
        point = np.array([self.stated.point])
        one, other = (depth.signed(body, point)[0][0] for body in (self.mover, self.still))
        # It lies on one surface; if it does not, that surface may be so much shallower.
        return float(max(one - abs(other), other - abs(one), 0.0))


def goes_deeper(
    mover: Body, still: Body, move: Move, limit: float, drawn: Drawn, *, endless: bool
) -> bool:
    """Whether the two get deeper than the limit, but for what their overlap as drawn excuses."""
    pose = drawn.mover.seen_from(drawn.still)
    if move.rotate:
        points = _probes(mover, still, move)

        def deeper(sunk: float) -> bool:
            bounds = {"limit": limit, "sunk": sunk, "stops": STOPS}
            return march(mover, still, pose if sunk else None, points, move, **bounds) < 1

    else:
        way, far = heading(move.translate), np.inf if endless else math.hypot(*move.translate)
        lines = lines_between(mover, still, way, LINES, mover.solid.tolerance / 2, far)[0]
        if not len(lines):
            return False

        def deeper(sunk: float) -> bool:
            bounds = {"limit": limit, "sunk": sunk, "distance": far}
            found = tracing.trace(
                mover, still, pose if sunk else None, lines, way, tracing.ANY, **bounds
            )
            return bool(found[tracing.FOUND] < np.inf)

    # The overlap is costly to measure, so that is left until it matters.
    if not deeper(shown := drawn.shown()):
        return False
    sunk = depth.overlap(drawn.mover, drawn.still)[0]
    return sunk <= shown or deeper(sunk)


def swept_box(body: Body, move: Move) -> Floats:
    """A box round all that the body covers as it turns, leaving the move's shift aside."""
    assert move.rotate is not None
    axis, pivot = unit(move.rotate.axis), np.array(move.rotate.point)
    arms = body.world(np.array(list(product(*body.solid.mesh.bounds.T)))) - pivot
    heights = arms @ axis
    radius = math.sqrt(max(((arms**2).sum(axis=1) - heights**2).max(), 0.0))
    ends = pivot + np.outer((heights.min(), heights.max()), axis)
    spread = radius * np.sqrt((1 - axis**2).clip(0))
    return np.array([ends.min(axis=0) - spread, ends.max(axis=0) + spread])


def _probes(mover: Body, still: Body, move: Move) -> tuple[Floats, Floats]:
    """Of the mover: spread points, and its outermost. Of the other: those nearest the path."""
    assert move.rotate is not None
    vertices, axis = mover.solid.mesh.vertices, unit(move.rotate.axis) @ mover.pose[:3, :3]
    vertices = vertices[:: 1 + len(vertices) // 2000]
    arms = vertices - mover.local(np.array(move.rotate.point))
    outermost = np.argsort((arms @ axis) ** 2 - (arms**2).sum(axis=1))[: POINTS // 2]
    own = np.vstack([vertices[outermost], mover.solid.samples[:POINTS]])

    box = swept_box(mover, move) + np.sort([(0, 0, 0), move.translate], axis=0)
    low, high = np.sort(still.local(np.array(list(product(*box.T)))), axis=0)[[0, -1]]
    corners = still.solid.mesh.vertices
    corners = corners[((corners > low) & (corners < high)).all(axis=1)]
    passed = mover.world(own[::2]) + np.outer(np.arange(len(own[::2])) % 3 / 3, move.translate)
    return own, np.vstack([depth.signed(still, passed)[1], corners[:: 1 + len(corners) // POINTS]])
