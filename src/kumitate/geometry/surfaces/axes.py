"""The directions that a shape's own geometry singles out."""

import numpy as np

from kumitate.geometry.mass import surface_moments
from kumitate.geometry.surfaces.groups import one_sense, units
from kumitate.geometry.surfaces.merging import Surface, surfaces_of
from kumitate.model.arrays import Floats
from kumitate.model.shape import Mesh, Shape, once_per_shape

_MOST = 24
_SAME = np.cos(np.radians(0.1))
_ROUGHLY_SAME = np.cos(np.radians(2))  # An estimate gives way to a face's exact axis this near.


@once_per_shape
def axes_of(shape: Shape) -> Floats:
    """Distinct unit directions (k, 3), each in one sense only, the weightiest first.

    They are the axes and normals of its surfaces, the sweep direction of an extrusion, and
    the axis of a body of revolution or of a thread.
    """
    surfaces = surfaces_of(shape)
    axes, weights = _of_surfaces(surfaces)
    for estimate, weight in _of_remainder(shape.mesh, surfaces):
        nearness = np.abs(axes @ estimate)
        if nearness.max(initial=0.0) > _ROUGHLY_SAME:
            weights[nearness.argmax()] += weight
        else:
            axes, weights = np.vstack([axes, estimate]), np.append(weights, weight)
    return one_sense(axes[np.argsort(-weights, kind="stable")][:_MOST]) + 0.0


def _of_surfaces(surfaces: tuple[Surface, ...]) -> tuple[Floats, Floats]:
    # A full bore or shaft guides a part; a fillet hardly does.
    weights = np.array([surface.area * (1 + surface.coverage / 120) for surface in surfaces])
    axes = np.array([surface.axis for surface in surfaces]).reshape(-1, 3)
    normals = np.array([s.axis for s in surfaces if s.kind == "plane"][:6]).reshape(-1, 3)
    edges = np.cross(normals[:1], normals)
    edges = units(edges[np.linalg.norm(edges, axis=1) > 0.1])
    axes, weights = np.vstack([axes, edges]), np.append(weights, np.zeros(len(edges)))
    found: list[Floats] = []
    totals: list[float] = []
    while len(axes) and len(found) < 2 * _MOST:
        same = np.abs(axes @ axes[0]) > _SAME
        found.append(axes[0])
        totals.append(weights[same].sum())
        axes, weights = axes[~same], weights[~same]
    return np.reshape(found, (-1, 3)), np.array(totals)


def _of_remainder(mesh: Mesh, surfaces: tuple[Surface, ...]) -> list[tuple[Floats, float]]:
    """Axes of the free-form triangles, each with the area that speaks for it."""
    areas = mesh.areas.copy()
    for surface in surfaces:
        areas[surface.triangles] = 0.0
    area = float(areas.sum())
    if area <= 0.02 * mesh.areas.sum():
        return []
    spread, vectors = np.linalg.eigh((mesh.normals.T * areas) @ mesh.normals / area)
    if spread[0] < 1e-4 < spread[1]:
        return [(vectors[:, 0], area)]
    moments, vectors = np.linalg.eigh(surface_moments(mesh)[1])
    lower, upper = np.diff(moments) / np.maximum(moments[1:], 1e-300)
    if min(lower, upper) < min(0.1, 0.2 * max(lower, upper)):
        return [(vectors[:, 2 if lower < upper else 0], 2 * area)]
    return [] if surfaces else [(axis, 0.0) for axis in vectors.T]
