"""Finds the patches of a shape: its B-rep faces, or else regions of its mesh."""

import numpy as np

from kumitate.geometry.surfaces.fitting import KINDS, Patches, fit, unclaimed
from kumitate.geometry.surfaces.groups import ASKEW, Groups, connected, dot, units
from kumitate.model.arrays import Bools, Indices
from kumitate.model.shape import Mesh, Shape

_FLAT = np.radians(0.1)
_SMOOTH = np.radians(41)  # Nine sides make a cylinder; a chamfer or an octagon does not.
_GENTLE = np.radians(19)
_LEAST_FACETS = 4  # Any two facets lie on a cylinder, and so do three that are symmetric.


def patches_of(shape: Shape) -> list[Patches]:
    mesh = shape.mesh
    if mesh.patches is None:
        return _from_mesh(mesh)
    rows = np.flatnonzero(mesh.areas > 0)
    groups = Groups(rows, mesh.patches[rows].astype(np.intp) - int(mesh.patches.min(initial=0)))
    faces = [shape.faces.get(patch) for patch in mesh.patches[groups.rows[groups.starts]].tolist()]
    found = []
    for kind in KINDS:
        chosen = np.array([face is not None and face.kind == kind for face in faces], dtype=bool)
        if chosen.any():
            lines = np.array([(f.point, f.axis) for f in faces if f and f.kind == kind], float)
            found.append(Patches(kind, groups.only(chosen), lines[:, 0], lines[:, 1]))
    unknown = np.array([face is None for face in faces], dtype=bool)
    return found + fit(mesh, groups.only(unknown), *KINDS)


class _Hinges:
    """The edges at which two flat facets of a mesh meet without a crease."""

    def __init__(self, mesh: Mesh) -> None:
        first, second = _adjacent(mesh)
        angles = np.arccos(np.clip(dot(mesh.normals[first], mesh.normals[second]), -1, 1))
        flat = angles < _FLAT
        self.facets = connected(len(mesh.triangles), first[flat], second[flat])
        self.areas = np.bincount(self.facets, mesh.areas, len(self.facets))
        first, second = self.facets[first], self.facets[second]
        smooth = np.flatnonzero((first != second) & (angles < _SMOOTH))
        pairs = np.minimum(first, second) * len(self.facets) + np.maximum(first, second)
        smooth = smooth[np.unique(pairs[smooth], return_index=True)[1]]
        self.first, self.second, self.angles = first[smooth], second[smooth], angles[smooth]

    def regions(self, free: Bools, limit: float) -> Groups:
        """The free triangles, grouped by what hinges gentler than `limit` join."""
        joined = (self.angles < limit) & free[self.first] & free[self.second]
        return self._grouped(connected(len(free), self.first[joined], self.second[joined]), free)

    def strips(self, mesh: Mesh, free: Bools) -> Groups:
        """Runs of facets between parallel hinges of like angle: cylinders blended into others."""
        live = np.flatnonzero(free[self.first] & free[self.second])
        lines = units(np.cross(mesh.normals[self.first[live]], mesh.normals[self.second[live]]))
        hinge = np.tile(np.arange(len(live)), 2)
        facet = np.concatenate([self.first[live], self.second[live]])
        order = np.argsort(facet + 0.9 * np.abs(lines @ ASKEW)[hinge])
        hinge, facet = hinge[order], facet[order]
        before, after = hinge[:-1], hinge[1:]
        ratio = self.angles[live][before] / self.angles[live][after]
        linked = (facet[:-1] == facet[1:]) & (ratio > 0.6) & (ratio < 1 / 0.6)
        linked &= np.abs(dot(lines[before], lines[after])) > 1 - 1e-5
        runs = connected(len(live), before[linked], after[linked])[before[linked]]
        labels = np.full(len(free), -1)
        labels[facet[:-1][linked]] = runs
        # A facet with its like on all four sides is curved both ways, as on a torus.
        first, second = self.areas[self.first], self.areas[self.second]
        like = np.tile((first < 2 * second) & (second < 2 * first), 2)
        labels[np.bincount(np.append(self.first, self.second), like, len(free)) >= 4] = -1
        return self._grouped(labels, free & (labels[self.facets] >= 0))

    def planes(self, free: Bools) -> Groups:
        """Facets that are faces in their own right, and not the pieces of a curved one."""
        areas, beside = self.areas, np.zeros(len(free))
        np.maximum.at(beside, self.first, areas[self.second])
        np.maximum.at(beside, self.second, areas[self.first])
        several = np.bincount(self.facets, minlength=len(free)) > 1
        whole = (several & (areas > 2.5 * beside)) | (areas > 0.01 * areas.sum())
        rows = np.flatnonzero(free & whole[self.facets])
        return Groups(rows, self.facets[rows])

    def _grouped(self, labels: Indices, chosen: Bools) -> Groups:
        leaders = chosen & (self.facets == np.arange(len(chosen)))
        counts = np.bincount(labels[leaders], minlength=int(labels.max(initial=0)) + 1)
        rows = np.flatnonzero(chosen & (counts[labels[self.facets]] >= _LEAST_FACETS))
        return Groups(rows, labels[self.facets[rows]])


def _from_mesh(mesh: Mesh) -> list[Patches]:
    hinges = _Hinges(mesh)
    found: list[Patches] = []
    for limit in (_SMOOTH, _GENTLE):
        found += fit(mesh, hinges.regions(unclaimed(mesh, found), limit), "cylinder", "cone")
    found += fit(mesh, hinges.strips(mesh, unclaimed(mesh, found)), "cylinder")
    return found + fit(mesh, hinges.planes(unclaimed(mesh, found)), "plane")


def _adjacent(mesh: Mesh) -> tuple[Indices, Indices]:
    """The pairs of triangles that share an edge."""
    triangles = mesh.triangles.astype(np.intp)
    if len(mesh.vertices) > len(triangles):  # Not welded: a closed mesh has half as many.
        triangles = np.unique(mesh.vertices, axis=0, return_inverse=True)[1].ravel()[triangles]
    start, end = triangles.ravel(), triangles[:, [1, 2, 0]].ravel()
    edges = np.minimum(start, end) * len(mesh.vertices) + np.maximum(start, end)
    order = np.argsort(edges)
    shared = np.flatnonzero(np.diff(edges[order]) == 0)
    return order[shared] // 3, order[shared + 1] // 3
