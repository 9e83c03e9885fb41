"""The room that a body takes up when it spins: a solid of revolution.

However many turns a screw makes, it stays inside its envelope. So one straight sweep of the
envelope checks the whole of the unscrewing.
"""

import numpy as np
import shapely

from kumitate.cache import store
from kumitate.geometry.kernels.depth import depths
from kumitate.geometry.kernels.rings import rings
from kumitate.geometry.repair import repaired
from kumitate.geometry.solid import Body, Solid
from kumitate.model.arrays import Floats, Indices, frame_about
from kumitate.model.shape import Mesh

MOST_SLICES = 8000


def envelope(solid: Solid, point: Floats, axis: Floats, tolerance: float) -> Solid:
    """In the solid's own frame, as are `point` and `axis`."""
    name = store.key("envelope", solid.key, point.tobytes(), axis.tobytes(), tolerance)
    return Solid.of(store.remembered(name, lambda: _spun(solid, point, axis, tolerance)), tolerance)


def _spun(solid: Solid, point: Floats, axis: Floats, tolerance: float) -> Mesh:
    frame = frame_about(axis)
    corners = ((solid.mesh.vertices - point) @ frame.T)[solid.mesh.triangles]
    slanted = np.abs(np.abs(solid.mesh.normals @ axis) - 0.5) < 0.49
    levels = _levels(corners[:, :, 2], slanted, tolerance / 6)
    rows, inner, outer = rings(corners, (levels[:-1] + levels[1:]) / 2, tolerance / 4)

    # Between two rings of surface there is either all material or none.
    first = np.append(True, rows[1:] != rows[:-1])
    before = np.where(first, 0.0, np.roll(outer, 1))
    heights = (levels[rows] + levels[rows + 1]) / 2
    probes = point + np.outer((before + inner) / 2, frame[0]) + np.outer(heights, frame[2])
    filled = (depths(Body(solid, np.eye(4)), probes)[0] > 0) | (inner < tolerance / 4)
    inner = np.minimum(np.where(filled, before, inner), outer - tolerance / 100).clip(0)

    profile = shapely.union_all(_strips(rows, inner, outer, levels))
    # By more than a slice's height, or a cone would stay a staircase.
    profile = shapely.orient_polygons(profile.simplify(tolerance / 5))
    loops = [
        shapely.get_coordinates(ring) for ring in shapely.get_rings(shapely.get_parts(profile))
    ]
    mesh = revolved(loops, tolerance / 10)
    return Mesh(mesh.vertices @ frame + point, mesh.triangles)


def _strips(rows: Indices, inner: Floats, outer: Floats, levels: Floats) -> list[shapely.Polygon]:
    """Each run of rings that stand on one another, as a staircase. Joining all rings is slow."""
    apart = np.append(True, (rows[1:] != rows[:-1]) | (inner[1:] > outer[:-1]))
    starts = np.flatnonzero(apart)
    rows, inner, outer = rows[starts], inner[starts], np.maximum.reduceat(outer, starts)
    order = np.argsort(np.arange(len(rows)) - np.searchsorted(rows, rows), kind="stable")
    rows, inner, outer = rows[order], inner[order], outer[order]
    borne = np.maximum(inner[1:], inner[:-1]) < np.minimum(outer[1:], outer[:-1])
    ends = 2 * (1 + np.flatnonzero(~borne | (rows[1:] != rows[:-1] + 1)))
    heights = np.column_stack([levels[rows], levels[rows + 1]]).ravel()
    sides = (np.split(np.column_stack([r.repeat(2), heights]), ends) for r in (outer, inner))
    return [shapely.Polygon(np.vstack([up, down[::-1]])) for up, down in zip(*sides, strict=True)]


def revolved(loops: list[Floats], deflection: float) -> Mesh:
    """Closed anticlockwise loops of (radius, height), turned about z."""
    widest = max(loop[:, 0].max() for loop in loops)
    sides = int(np.clip(np.ceil(np.pi * np.sqrt(widest / (2 * deflection))), 12, 360))
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    radius, height = np.vstack(loops).T
    vertices = np.stack(
        [
            np.outer(radius, np.cos(angles)),
            np.outer(radius, np.sin(angles)),
            height[:, None] + 0 * angles,
        ],
        axis=2,
    )
    ends = np.cumsum([len(loop) for loop in loops]) - 1
    start = np.setdiff1d(np.arange(len(radius)), ends)[:, None] * sides
    a, b = start + np.arange(sides), start + (np.arange(sides) + 1) % sides
    triangles = np.stack([a, b, b + sides, a, b + sides, a + sides], axis=2).reshape(-1, 3)
    return repaired(Mesh(vertices.reshape(-1, 3), triangles))


def _levels(heights: Floats, slanted: np.ndarray, step: float) -> Floats:
    """Where to cut: at every vertex, and at every step along a slanted face."""
    lowest = heights.min()
    step = max(step, float(np.ptp(heights)) / MOST_SLICES)
    marks = np.rint((heights - lowest) / step).astype(np.int64)
    count = marks.max() + 2
    opened = np.bincount(marks[slanted].min(axis=1), minlength=count)
    closed = np.bincount(marks[slanted].max(axis=1), minlength=count)
    wanted = (np.cumsum(opened - closed) > 0) | (np.bincount(marks.ravel(), minlength=count) > 0)
    wanted[1] |= count == 2
    return np.asarray(lowest + step * np.flatnonzero(wanted))
