"""Convex pieces that stand for a shape, since simulators collide nothing else."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from kumitate.cache import store
from kumitate.model.arrays import Bools, Floats
from kumitate.model.errors import InputError
from kumitate.model.shape import Mesh

_DIRECTIONS = 120  # in which a hull keeps its outermost corner
_SAMPLES = 600
_GRAZED = 8  # times the thinnest piece
_SPLITS = 0.2, 0.5, 0.8  # of the way across
_CONCAVE = 0.8  # of its hull's volume: a shape that fills less is worth dividing
_DIVIDING = {
    "threshold": 0.08,
    "max_convex_hull": 16,
    "mcts_iterations": 40,
    "mcts_nodes": 10,
    "seed": 0,
}


@dataclass(frozen=True, eq=False)
class Piece:
    """`hull` stands for the true surface at the `samples`, each of which stands for an area.

    `depth` counts the splits that made it.
    """

    hull: Mesh
    samples: Floats
    areas: Floats
    depth: int = 0

    @classmethod
    def around(cls, mesh: Mesh, thinnest: float) -> Piece | None:
        """A flat shape is thickened."""
        random, total = np.random.default_rng(0), float(mesh.areas.sum())
        rows = np.searchsorted(
            np.cumsum(mesh.areas), total * (np.arange(_SAMPLES) + 0.5) / _SAMPLES
        )
        spread = np.einsum(
            "ij,ijk->ik", random.dirichlet((1, 1, 1), _SAMPLES), mesh.vertices[mesh.triangles[rows]]
        )
        corners = mesh.vertices[:: 1 + len(mesh.vertices) // _SAMPLES]
        areas = np.append(np.full(_SAMPLES, total / _SAMPLES), np.zeros(len(corners)))
        points, (way, thickness) = mesh.vertices, _thinnest(mesh.vertices)
        if thickness < thinnest:
            points = np.vstack([points - way * thinnest, points + way * thinnest])
        hull = _hull(_outermost(points), 0.0)
        return cls(hull, np.vstack([spread, corners]), areas) if hull else None

    def contains(self, points: Floats, margin: float = 0.0) -> Bools:
        normals = self.hull.normals
        levels = (self.hull.vertices @ normals.T).max(axis=0)
        return np.asarray((points @ normals.T <= levels + margin).all(axis=1))

    def joined(self, other: Piece) -> Piece:
        """It stands for the other too."""
        return replace(
            self,
            samples=np.vstack([self.samples, other.samples]),
            areas=np.append(self.areas, other.areas),
        )

    def cut(self, normal: Floats, level: float, thinnest: float) -> Piece | None:
        """What lies below a plane, unless that is a mere sliver."""
        corners, heights = self.hull.vertices, self.hull.vertices @ normal - level
        if heights.max() <= 0:
            return self
        start, end = self.hull.triangles.ravel(), np.roll(self.hull.triangles, 1, axis=1).ravel()
        crossing = (heights[start] < 0) & (heights[end] > 0)
        start, end = start[crossing], end[crossing]
        shares = (heights[start] / (heights[start] - heights[end]))[:, None]
        hull = _hull(
            np.vstack(
                [corners[heights <= 0], corners[start] + shares * (corners[end] - corners[start])]
            ),
            thinnest,
        )
        kept = self.samples @ normal < level + _GRAZED * thinnest
        return Piece(hull, self.samples[kept], self.areas[kept], self.depth) if hull else None

    def split(self, normal: Floats, level: float, thinnest: float) -> list[Piece]:
        """Two pieces round the true surface, on each side of this plane or of a better one.

        The best leaves the least volume, and so goes through the hollow of a fork or a bore.
        """
        hull, centred = self.hull, self.samples - self.samples.mean(axis=0)
        ways = np.vstack(
            [np.linalg.eigh(centred.T @ centred)[1].T, hull.normals[np.argsort(-hull.areas)[:1]]]
        )
        # A face that the plane only grazes stays with what is behind it.
        options = [self.samples @ normal > level + _GRAZED * thinnest]
        for heights in ways @ centred.T:
            options += (heights > heights.min() + share * np.ptp(heights) for share in _SPLITS)
        above = min(
            options, key=lambda side: _volume(self.samples[side]) + _volume(self.samples[~side])
        )
        hulls = (
            (side, _hull(_outermost(self.samples[side]), thinnest))
            for side in (above, ~above)
            if side.any()
        )
        return [
            Piece(hull, self.samples[side], self.areas[side], self.depth + 1)
            for side, hull in hulls
            if hull
        ]


@cache
def _spread() -> Floats:
    """Directions on a Fibonacci spiral."""
    heights = 1 - (2 * np.arange(_DIRECTIONS) + 1) / _DIRECTIONS
    around = np.sqrt(1 - heights**2) * np.exp(
        1j * np.pi * (3 - np.sqrt(5)) * np.arange(_DIRECTIONS)
    )
    return np.column_stack([around.real, around.imag, heights])


def _outermost(points: Floats) -> Floats:
    """Measured as if they spread equally every way, so that a long part keeps its section."""
    centred = points - points.mean(axis=0)
    own = centred @ np.linalg.eigh(centred.T @ centred)[1]
    return np.asarray(
        points[
            np.unique((own / np.maximum(np.ptp(own, axis=0), 1e-12) @ _spread().T).argmax(axis=0))
        ]
    )


def _volume(points: Floats) -> float:
    try:
        return float(ConvexHull(points[:: 1 + len(points) // _SAMPLES]).volume)
    except (QhullError, ValueError):  # flat, or too few
        return np.inf


def _thinnest(points: Floats) -> tuple[Floats, float]:
    centred = points - points.mean(axis=0)
    way = np.linalg.eigh(centred.T @ centred)[1][:, 0]
    return way, float(np.ptp(centred @ way))


def _hull(points: Floats, thinnest: float) -> Mesh | None:
    if len(points) < 4 or _thinnest(points)[1] <= thinnest:
        return None
    try:
        hull = ConvexHull(points)
    except QhullError:
        return None
    used, triangles = np.unique(hull.simplices, return_inverse=True)
    mesh = Mesh(points[used], triangles.reshape(-1, 3).astype(np.int32))
    inward = (mesh.normals * hull.equations[:, :3]).sum(axis=1) < 0
    return Mesh(mesh.vertices, np.where(inward[:, None], mesh.triangles[:, ::-1], mesh.triangles))


def divided(mesh: Mesh) -> list[Mesh]:
    """Nearly convex parts of a concave shape, by CoACD."""
    try:
        import coacd
    except ImportError:
        raise InputError('convex pieces need the extra "convex": pip install ".[convex]"') from None
    hull = _hull(_outermost(mesh.vertices), 0.0)
    if hull is None or not 0 < mesh.volume < _CONCAVE * hull.volume:
        return [mesh]

    def work() -> list[Mesh]:
        coacd.set_log_level("off")
        found = coacd.run_coacd(coacd.Mesh(mesh.vertices, mesh.triangles), **_DIVIDING)
        return [Mesh(vertices, triangles) for vertices, triangles in found]

    return store.remembered(store.key("convex", mesh.digest), work) or [mesh]
