"""A mesh made ready for the kernels, and its placement in the world."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from kumitate.cache import store
from kumitate.geometry.kernels import tree
from kumitate.geometry.kernels.shrink import shrink
from kumitate.geometry.repair import components, shell_volumes, shells
from kumitate.model.arrays import Bools, Floats, Ints
from kumitate.model.pose import Pose
from kumitate.model.shape import Mesh

SHRINK_SHARE = 1 / 3  # of the tolerance, for each of two parts; the last third covers meshing
SAMPLES = 600
WORTH_KEEPING = 1000  # triangles


@dataclass(frozen=True, eq=False)
class Solid:
    """Tables of true and shrunk triangles and of their tree (see tree.py).

    `open` marks a surface with a real hole in it, whose triangles count from both sides.
    `dropped` marks the triangles that carving took away, if any. `answers` belongs to memory.py.
    """

    mesh: Mesh
    triangles: Floats
    nodes: tree.Nodes
    open: bool
    tolerance: float
    dropped: Bools = field(default_factory=lambda: np.zeros(0, np.bool_))
    answers: dict[object, float] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, mesh: Mesh, tolerance: float, *, shrunk: bool = True) -> Solid:
        """Unless it is to be `shrunk`, both surfaces are the true one."""
        name = store.key("solid", mesh.digest, float(tolerance))
        kept = store.fetch(name) if shrunk else None
        links, order, inner, holed = kept or (*_tree(mesh), None, _is_holed(mesh, tolerance))
        nodes, table = tree.linked(links), np.empty((len(order), tree.TRIANGLE_WIDTH))
        corners = mesh.corners(order).reshape(-1, 9)
        table[:, : tree.INNER] = corners
        table[:, tree.INNER : tree.NORMAL] = corners if inner is None else inner
        table[:, tree.NORMAL :] = mesh.normals.take(order, axis=0)
        tree.fit(nodes, tree.BOX, table, tree.TRUE, 3)
        if shrunk and inner is None and not (holed and _is_sheet(mesh)):
            shrink(table, nodes, mesh.triangles.take(order, axis=0), tolerance * SHRINK_SHARE)
            if len(order) >= WORTH_KEEPING:
                store.keep(name, (links, order, table[:, tree.INNER : tree.NORMAL].copy(), holed))
        tree.fit(nodes, tree.INNER_BOX, table, tree.INNER, 3)
        tree.fit(nodes, tree.NORMAL_BOX, table, tree.NORMAL, 1)
        return cls(mesh, table, nodes, holed, tolerance)

    @classmethod
    def loose(cls, table: Floats, tolerance: float) -> Solid:
        """Of triangles that need not join up, whose rows are filled in already."""
        corners = table[:, tree.INNER : tree.NORMAL].reshape(-1, 3)
        mesh = Mesh(corners, np.arange(len(corners), dtype=np.int32).reshape(-1, 3))
        links, order = _tree(mesh)
        nodes, table = tree.linked(links), table[order]
        tree.fit(nodes, tree.BOX, table, tree.TRUE, 3)
        tree.fit(nodes, tree.INNER_BOX, table, tree.INNER, 3)
        tree.fit(nodes, tree.NORMAL_BOX, table, tree.NORMAL, 1)
        return cls(mesh, table, nodes, False, tolerance)

    @cached_property
    def key(self) -> str:
        """Equal for solids made from equal meshes at one tolerance."""
        return f"{self.mesh.digest} {self.tolerance!r}"

    @cached_property
    def width(self) -> float:
        """The middle side of its own box."""
        return float(np.median(np.ptp(self.mesh.bounds, axis=0)))

    @cached_property
    def thickness(self) -> float:
        """The mean, as volume over half the area."""
        return 2 * abs(self.mesh.volume) / float(self.mesh.areas.sum())

    @cached_property
    def samples(self) -> Floats:
        """Seeded points on the true surface: some spread by area, and some of the vertices."""
        random, mesh = np.random.default_rng(0), self.mesh
        shares = np.cumsum(mesh.areas)
        rows = np.searchsorted(shares, shares[-1] * (np.arange(SAMPLES) + 0.5) / SAMPLES)
        weights = random.dirichlet((1, 1, 1), SAMPLES)
        spread = np.einsum("ij,ijk->ik", weights, mesh.corners(rows))
        chosen = random.permutation(len(mesh.vertices))[:SAMPLES]
        return np.ascontiguousarray(random.permutation(np.vstack([spread, mesh.vertices[chosen]])))


@dataclass(frozen=True, eq=False)
class Body:
    """A solid at a place. `pose` is its 4x4 matrix, solid to world."""

    solid: Solid
    pose: Floats

    @classmethod
    def of(cls, solid: Solid, pose: Pose) -> Body:
        return cls(solid, np.array(pose.matrix))

    def moved(self, motion: Pose) -> Body:
        return Body(self.solid, motion.matrix @ self.pose)

    def world(self, points: Floats) -> Floats:
        return np.asarray(points @ self.pose[:3, :3].T + self.pose[:3, 3])

    def local(self, points: Floats) -> Floats:
        return np.ascontiguousarray((points - self.pose[:3, 3]) @ self.pose[:3, :3])

    def seen_from(self, other: Body) -> Floats:
        """This body's pose in the other's frame."""
        return other.inverse @ self.pose

    @cached_property
    def inverse(self) -> Floats:
        """World to solid."""
        result = self.pose.T.copy()
        result[:3, 3], result[3, :3] = -result[:3, :3] @ self.pose[:3, 3], 0.0
        return result

    @cached_property
    def bounds(self) -> Floats:
        """A box around it in the world, shape (2, 3); not the tightest if it is turned."""
        low, high = self.solid.mesh.bounds
        centre = self.pose[:3, :3] @ ((low + high) / 2) + self.pose[:3, 3]
        half = np.abs(self.pose[:3, :3]) @ ((high - low) / 2)
        return np.array([centre - half, centre + half])


def _tree(mesh: Mesh) -> tuple[Ints, Ints]:
    a, b, c = mesh.vertices.take(mesh.triangles.T, axis=0)
    return tree.build(np.hstack([np.minimum(np.minimum(a, b), c), np.maximum(np.maximum(a, b), c)]))


def _is_holed(mesh: Mesh, tolerance: float) -> bool:
    return _largest_hole(mesh) > (3 * tolerance) ** 2


def _largest_hole(mesh: Mesh) -> float:
    """The area that the widest loop of unmatched edges spans. A crack spans next to none."""
    start = mesh.triangles.ravel().astype(np.int64)
    end = mesh.triangles.take((1, 2, 0), axis=1).ravel().astype(np.int64)
    count = len(mesh.vertices)
    forth, back = start * count + end, np.sort(end * count + start)
    if np.array_equal(np.sort(forth), back):
        return 0.0
    lone = back[np.minimum(np.searchsorted(back, forth), len(back) - 1)] != forth
    if not lone.any():
        return 0.0
    a, b = start[lone].astype(np.int32), end[lone].astype(np.int32)
    loops = components(count, a, b)[a]
    spans = np.cross(
        mesh.vertices[a] - mesh.vertices[loops], mesh.vertices[b] - mesh.vertices[loops]
    )
    return float(np.linalg.norm([np.bincount(loops, k) for k in spans.T], axis=0).max() / 2)


def _is_sheet(mesh: Mesh) -> bool:
    """Whether the surface encloses nothing, so that it has no inside to shrink into."""
    whole = np.zeros(len(mesh.triangles), dtype=np.int32)
    return not shell_volumes(mesh, shells(mesh)).any() and not shell_volumes(mesh, whole).any()
