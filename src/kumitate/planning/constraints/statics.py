"""Whether rigid bodies stay at rest on their contacts, under gravity and with friction.

They do if forces within the friction cones can balance their weights: a linear feasibility
problem. It is solved as non-negative least squares, whose residual also tells which bodies
start to move, by Gauss's principle of least constraint.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kumitate.geometry.kernels.least_squares import shortfall
from kumitate.model.arrays import Bools, Floats, frame_about
from kumitate.model.shape import Mesh

DENSITY = 2.7e-6  # kg/mm³, of aluminium; it matters only beside a declared mass
AT_REST = 0.02  # of g: less than this comes from the facets of a round part
_MOST_PATCHES = 16
WALL = 0.1  # A face whose normal rises less than this bears no weight.


@dataclass(frozen=True)
class Weight:
    """`gyration` is the root-mean-square distance of the mass from an axis through `centre`."""

    mass: float
    centre: Floats
    gyration: float

    @classmethod
    def combined(cls, weights: Sequence[Weight]) -> Weight:
        masses = np.array([weight.mass for weight in weights])
        centres = np.array([weight.centre for weight in weights])
        centre = masses @ centres / masses.sum()
        squares = [w.gyration**2 for w in weights] + 2 / 3 * ((centres - centre) ** 2).sum(axis=1)
        return cls(float(masses.sum()), centre, float(np.sqrt(masses @ squares / masses.sum())))


def weight_of(mesh: Mesh) -> Weight:
    """From the tetrahedra on its triangles; a sheet weighs as if a hundredth of its size thick."""
    middle, sides = mesh.bounds.mean(axis=0), np.ptp(mesh.bounds, axis=0)
    size = float(np.linalg.norm(sides))
    centres = sum(mesh.vertices[mesh.triangles[:, k]] for k in range(3)) / 3 - middle
    volumes = mesh.areas * (centres * mesh.normals).sum(axis=1) / 3
    if volumes.sum() > 1e-5 * size * mesh.areas.sum():
        volume, centre = volumes.sum(), 0.75 * volumes @ centres / volumes.sum()
    else:
        volume, centre = mesh.areas.sum() * size / 100, mesh.areas @ centres / mesh.areas.sum()
    return Weight(DENSITY * float(volume), middle + centre, size / 18**0.5)


@dataclass(frozen=True)
class Support:
    """Body `under` (None: something fixed) can push on body `over` with `forces` at `points`."""

    under: int | None
    over: int
    points: Floats
    forces: Floats


def moving(bodies: Sequence[Weight], supports: Sequence[Support], up: Floats) -> Bools:
    """Which of the bodies cannot stay where they are."""
    roots = np.sqrt([body.mass for body in bodies])
    roots /= roots.max()
    points = np.vstack([np.zeros((0, 3)), *(support.points for support in supports)])
    forces = np.vstack([np.zeros((0, 3)), *(support.forces for support in supports)])
    counts = [len(support.points) for support in supports]
    centres, gyrations = (
        np.array([b.centre for b in bodies]),
        np.array([b.gyration for b in bodies]),
    )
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
