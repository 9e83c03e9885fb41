"""Least-squares planes, cylinders and cones through groups of triangles."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from kumitate.geometry.surfaces.groups import Groups, dot, frames_about, units
from kumitate.model.arrays import Bools, Floats
from kumitate.model.shape import Mesh

Kind: TypeAlias = Literal["plane", "cylinder", "cone"]
KINDS: tuple[Kind, ...] = get_args(Kind)


@dataclass(frozen=True)
class Patches:
    """Groups of triangles, each on one surface of this `kind` through `points` along `axes`."""

    kind: Kind
    groups: Groups
    points: Floats
    axes: Floats


def fit(mesh: Mesh, groups: Groups, *kinds: Kind) -> list[Patches]:
    """Those groups that lie on one of the `kinds` of surface, tried in order."""
    found: list[Patches] = []
    for kind in kinds:
        if not len(groups):
            break
        axes, likely = _axes_from_normals(mesh, groups, kind)
        if not likely.any():
            continue
        tried = groups.only(likely)
        points, axes, good = _fit_vertices(mesh, tried, axes[likely], kind)
        if good.any():
            found.append(Patches(kind, tried.only(good), points[good], axes[good]))
            likely[likely] = good
            groups = groups.only(~likely)
    return found


def unclaimed(mesh: Mesh, found: list[Patches]) -> Bools:
    free = mesh.areas > 0
    for patches in found:
        free[patches.groups.rows] = False
    return free


def _axes_from_normals(mesh: Mesh, groups: Groups, kind: Kind) -> tuple[Floats, Bools]:
    """Normals are a point for a plane, a great circle for a cylinder, a small one for a cone."""
    areas, normals = mesh.areas[groups.rows], mesh.normals[groups.rows]
    shares = areas / groups.sum(areas)[groups.of]
    mean = groups.sum(normals * shares[:, None])
    if kind == "plane":
        return units(mean), dot(mean, mean) > 1 - 1e-5
    if kind == "cone":
        normals = normals - mean[groups.of]
    weighted = normals * np.sqrt(shares)[:, None]
    spread, vectors = np.linalg.eigh(groups.products(list(weighted.T[:, None])))
    flat = spread[:, 0] < np.minimum(0.02 * spread[:, 1], 2e-3)
    return vectors[:, :, 0], flat & (spread[:, 1] > 1e-4) & (groups.sizes >= 6)


def _fit_vertices(
    mesh: Mesh, groups: Groups, axes: Floats, kind: Kind
) -> tuple[Floats, Floats, Bools]:
    """Vertices lie on the true surface, as normals do not, so they have the last word."""
    # By coordinate, corner and triangle, since numpy is slow across short rows.
    corners = mesh.vertices.T.take(mesh.triangles.take(groups.rows, axis=0).T, axis=1)
    low, high = groups.min(corners.min(axis=1).T), groups.max(corners.max(axis=1).T)
    middle, size = (low + high) / 2, np.linalg.norm(high - low, axis=1)
    corners = (corners - _spread(groups, middle)) / size[groups.of]
    if kind == "plane":
        heights = _along(groups, corners, axes)
        top, bottom = groups.max(heights.max(axis=0)), groups.min(heights.min(axis=0))
        return middle + axes * (size * (top + bottom) / 2)[:, None], axes, top - bottom < 1e-3
    centres = np.zeros_like(axes)
    for _ in range(2):
        shift, axes = _refine_axis(groups, corners - _spread(groups, centres), axes, kind)
        centres += shift
    good = _is_round(groups, corners - _spread(groups, centres), axes, kind)
    return middle + centres * size[:, None], axes, good


def _spread(groups: Groups, vectors: Floats) -> Floats:
    """Each group's vector for each of its triangles, to go with their corners."""
    return vectors.T.repeat(groups.sizes, axis=1)[:, None]


def _along(groups: Groups, corners: Floats, axes: Floats) -> Floats:
    return np.asarray(np.einsum("kij,kj->ij", corners, _spread(groups, axes)[:, 0]))


def _refine_axis(
    groups: Groups, corners: Floats, axes: Floats, kind: Kind
) -> tuple[Floats, Floats]:
    """Kåsa's circle fit with a centre that drifts along the axis, which keeps it linear:

    u² + v² = 2 (a + a' w) u + 2 (b + b' w) v + c, and for a cone + c' w + c'' w².
    """
    frames = frames_about(axes)
    u, v, w = (_along(groups, corners, frames[:, k]) for k in range(3))
    columns = [2 * u, 2 * v, 2 * u * w, 2 * v * w, np.ones_like(u)]
    columns += [w, w * w] if kind == "cone" else []
    gram = groups.products([*columns, u * u + v * v])
    ridge = 1e-12 * gram[:, 4, 4, None, None] * np.eye(len(columns))
    solution = np.linalg.solve(gram[:, :-1, :-1] + ridge, gram[:, :-1, -1:])
    shift = (solution[:, 0:2] * frames[:, :2]).sum(axis=1)
    return shift, units(axes + (solution[:, 2:4] * frames[:, :2]).sum(axis=1))


def _is_round(groups: Groups, corners: Floats, axes: Floats, kind: Kind) -> Bools:
    """Whether the radius is constant (for a cone, linear) along the axis, in patch sizes."""
    heights = _along(groups, corners, axes)
    radii = np.sqrt(np.maximum((corners**2).sum(axis=0) - heights**2, 0.0))
    radius = _mean(groups, radii)
    errors = radii - radius[groups.of]
    if kind == "cone":
        heights = heights - _mean(groups, heights)[groups.of]
        slope = _mean(groups, heights * errors) / np.maximum(_mean(groups, heights**2), 1e-12)
        errors = errors - slope[groups.of] * heights
    worst = groups.max(np.abs(errors).max(axis=0))
    return np.asarray((worst < np.minimum(0.01 * radius, 0.003)) & (radius < 20))


def _mean(groups: Groups, values: Floats) -> Floats:
    return np.asarray(groups.sum(values.mean(axis=0)) / groups.sizes)
