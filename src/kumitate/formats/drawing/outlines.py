"""Regions of a 2D drawing as Shapes: their rings, and a slab for the planner to move."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from kumitate.geometry.repair import repaired
from kumitate.model.arrays import Floats, frame_about
from kumitate.model.shape import Mesh, Shape

THICKNESS_SHARE = 0.1  # of the drawing's size: far above any tolerance, and flat to the eye


def polygons_in(region: BaseGeometry) -> list[shapely.Polygon]:
    pieces = shapely.get_parts(shapely.get_parts(region))
    return [piece for piece in pieces if isinstance(piece, shapely.Polygon) and piece.area > 0]


def thickness_for(regions: Sequence[BaseGeometry]) -> float:
    left, bottom, right, top = shapely.total_bounds(regions)
    return THICKNESS_SHARE * float(np.hypot(right - left, top - bottom))


def slab(region: BaseGeometry, thickness: float) -> Shape:
    """The region extruded from z = 0."""
    polygons = [shapely.orient_polygons(shapely.simplify(p, 0)) for p in polygons_in(region)]
    rings = [np.array(ring.coords)[:-1, :2] for ring in shapely.get_rings(polygons)]
    cap = np.vstack([_triangles(polygon) for polygon in polygons])
    start, end = np.vstack(rings), np.vstack([np.roll(ring, -1, axis=0) for ring in rings])

    def at(points: Floats, height: float) -> Floats:
        return np.insert(points, 2, height, axis=-1)

    corners = np.vstack(
        [
            at(cap, thickness),
            at(cap[:, ::-1], 0),
            np.stack([at(start, 0), at(end, 0), at(end, thickness)], axis=1),
            np.stack([at(start, 0), at(end, thickness), at(start, thickness)], axis=1),
        ]
    ).reshape(-1, 3)
    mesh = Mesh(corners, np.arange(len(corners), dtype=np.int32).reshape(-1, 3))
    return Shape(repaired(mesh), outline=tuple(rings))


def triangulate_ring(corners: Floats, normal: Floats) -> list[int]:
    """Corner numbers, three to a triangle, for a flat polygon in space that need not be convex."""
    fan = [index for k in range(1, len(corners) - 1) for index in (0, k, k + 1)]
    if not 0 < np.linalg.norm(normal) < np.inf:
        return fan
    flat = corners @ frame_about(normal)[:2].T
    polygon = shapely.Polygon(flat)
    if not polygon.is_valid:
        return fan
    numbers = {tuple(point): number for number, point in enumerate(flat)}
    return [numbers[tuple(point)] for point in _triangles(polygon).reshape(-1, 2)]


def _triangles(polygon: shapely.Polygon) -> Floats:
    """Shape (n, 3, 2), anticlockwise."""
    pieces = shapely.orient_polygons(shapely.constrained_delaunay_triangles(polygon))
    return np.asarray(shapely.get_coordinates(pieces).reshape(-1, 4, 2)[:, :3])
