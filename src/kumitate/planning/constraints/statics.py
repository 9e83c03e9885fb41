"""Whether rigid bodies stay at rest on their contacts, under gravity and with friction.

They do if forces within the friction cones can balance their weights: a linear feasibility
problem. It is solved as non-negative least squares, whose residual also tells which bodies
start to move, by Gauss's principle of least constraint.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kumitate.geometry.kernels.least_squares import shortfall
from kumitate.model.arrays import Bools, Floats, frame_about
from kumitate.model.shape import Inertia

AT_REST = 0.02  # of g: less than this comes from the facets of a round part
_MOST_PATCHES = 16
WALL = 0.1  # A face whose normal rises less than this bears no weight.


@dataclass(frozen=True)
class Support:
    """Body `under` (None: something fixed) can push on body `over` with `forces` at `points`."""

    under: int | None
    over: int
    points: Floats
    forces: Floats


def moving(bodies: Sequence[Inertia], supports: Sequence[Support], up: Floats) -> Bools:
    """Which of the bodies cannot stay where they are."""
    roots = np.sqrt([body.mass for body in bodies])
    roots /= roots.max()
    points = np.vstack([np.zeros((0, 3)), *(support.points for support in supports)])
    forces = np.vstack([np.zeros((0, 3)), *(support.forces for support in supports)])
    counts = [len(support.points) for support in supports]
    centres = np.array([body.centre for body in bodies])
    gyrations = np.array([body.gyration for body in bodies])
    blocks = np.zeros((len(points), len(bodies), 6))
    unders = [-1 if support.under is None else support.under for support in supports]
    for numbers, sign in (([support.over for support in supports], 1.0), (unders, -1.0)):
        pushed = np.repeat(np.array(numbers, dtype=np.intp), counts)
        rows = np.flatnonzero(pushed >= 0)
        pushed = pushed[rows]
        arms = (points[rows] - centres[pushed]) / gyrations[pushed, None]
        pushes = np.hstack([forces[rows], np.cross(arms, forces[rows])])
        blocks[rows, pushed] = pushes * sign / roots[pushed, None]
    wrenches = blocks.reshape(len(points), 6 * len(bodies)).T
    weights = np.outer(roots, np.append(up, np.zeros(3))).ravel()
    unbalanced = shortfall(wrenches, weights).reshape(-1, 6) / roots[:, None]
    return np.asarray(np.linalg.norm(unbalanced, axis=1) > AT_REST)


def _spread(normals: Floats) -> list[int]:
    """Of a bore's many facets, a few that face as differently as can be."""
    if len(normals) <= _MOST_PATCHES:
        return list(range(len(normals)))
    likeness, rows = normals @ normals.T, [0]
    nearest = likeness[0]
    while len(rows) < _MOST_PATCHES:
        rows.append(int(nearest.argmin()))
        nearest = np.maximum(nearest, likeness[rows[-1]])
    return rows


def pushes_at(
    normals: Floats, corners: Floats, up: Floats, friction: float, *, fixed: bool
) -> tuple[Floats, Floats]:
    """The edges of each corner's friction pyramid, one of which points straight uphill.

    Statics alone would let opposite faces squeeze a loose part as hard as they liked, and so
    hold a pin in an upright hole. Friction is therefore given only where weight does the pressing.
    """
    rows = _spread(normals)
    normals = normals[rows]
    rises = normals @ up
    bearing = rises > WALL if fixed else np.abs(rises) > WALL
    steep = np.abs(rises) < 1 / np.hypot(1.0, friction)
    squeezed = steep & ((normals @ normals.T).min(axis=1) < -0.9)
    grip = (friction * (bearing & ~squeezed))[:, None]
    uphill = up - rises[:, None] * normals
    uphill[np.abs(rises) > 1 - 1e-9] = frame_about(up)[0]
    uphill /= np.linalg.norm(uphill, axis=1, keepdims=True)
    level = np.cross(normals, uphill)
    edges = np.stack([normals + grip * side for side in (uphill, -uphill, level, -level)], axis=1)
    points, forces = np.broadcast_arrays(corners[rows, :, None], edges[:, None])
    # Corners repeat where a patch has few, and edges where it has no grip.
    distinct = np.ones(points.shape[:3], dtype=bool)
    distinct[:, 1:] = np.diff(corners[rows], axis=1).any(axis=2, keepdims=True)
    distinct[grip[:, 0] == 0, :, 1:] = False
    return points[distinct], forces[distinct]
