"""Joins coplanar and coaxial patches into surfaces, and measures them."""

from dataclasses import dataclass, field

import numpy as np

from kumitate.cache import store
from kumitate.cache.fingerprints import fingerprint
from kumitate.geometry.surfaces.fitting import KINDS, Kind, Patches
from kumitate.geometry.surfaces.groups import Groups, alike, dot, frames_about, one_sense
from kumitate.geometry.surfaces.segmenting import patches_of
from kumitate.model.arrays import Floats, Indices
from kumitate.model.shape import Mesh, Shape, once_per_shape

_PARALLEL = 1e-3
_COINCIDENT = 1e-4  # Of the shape's size.
WORTH_KEEPING = 5000  # triangles


@dataclass(frozen=True, eq=False)
class Surface:
    """A plane, cylinder or cone in the shape's frame, and the `triangles` that lie on it.

    A plane's `point` is its centroid and its `axis` points out of the material. Otherwise
    `point` is on the axis, `span` is measured from there along it, and `coverage` is the angle
    taken up about it, in degrees. A cone's `radius` is its largest, and `slope` the growth of
    the radius per unit along the axis. A `hollow` surface has the material outside it.
    """

    kind: Kind
    point: Floats
    axis: Floats
    area: float
    triangles: Indices = field(repr=False)
    radius: float = 0.0
    hollow: bool = False
    span: tuple[float, float] = (0.0, 0.0)
    coverage: float = 0.0
    slope: float = 0.0


@once_per_shape
def surfaces_of(shape: Shape) -> tuple[Surface, ...]:
    """The shape's planes, cylinders and cones, largest first."""
    if len(shape.mesh.triangles) < WORTH_KEEPING:
        return _surfaces(shape)
    return store.remembered(store.key("surfaces", fingerprint(shape)), lambda: _surfaces(shape))


def _surfaces(shape: Shape) -> tuple[Surface, ...]:
    found = patches_of(shape) if len(shape.mesh.triangles) else []
    surfaces: list[Surface] = []
    for kind in KINDS:
        if same := [patches for patches in found if patches.kind == kind]:
            merge = _planes if kind == "plane" else _rounds
            surfaces += merge(shape.mesh, _together(same))
    return tuple(sorted(surfaces, key=lambda surface: -surface.area))


def _together(found: list[Patches]) -> Patches:
    if len(found) == 1:
        return found[0]
    offsets = np.cumsum([0, *(len(patches.groups) for patches in found)])
    labels = [patches.groups.of + offset for patches, offset in zip(found, offsets, strict=False)]
    return Patches(
        found[0].kind,
        Groups(np.concatenate([patches.groups.rows for patches in found]), np.concatenate(labels)),
        np.vstack([patches.points for patches in found]),
        np.vstack([patches.axes for patches in found]),
    )


def _merged(mesh: Mesh, groups: Groups, ratios: Floats, lengths: Floats) -> tuple[Groups, Indices]:
    """Groups that agree in every column, and the largest patch of each, which speaks for it."""
    size = float(np.linalg.norm(np.ptp(mesh.bounds, axis=0)))
    gaps = np.repeat([_PARALLEL, _COINCIDENT * size], [ratios.shape[1], lengths.shape[1]])
    labels = alike(np.hstack([ratios, lengths]), gaps)
    leaders = np.zeros(labels.max() + 1, np.intp)
    order = np.argsort(groups.sum(mesh.areas[groups.rows]))
    leaders[labels[order]] = order
    return Groups(groups.rows, labels[groups.of]), leaders


def _planes(mesh: Mesh, patches: Patches) -> list[Surface]:
    groups = patches.groups
    outward = groups.sum(mesh.normals[groups.rows] * mesh.areas[groups.rows, None])
    axes = patches.axes * np.where(dot(outward, patches.axes) < 0, -1.0, 1.0)[:, None] + 0.0
    offsets = dot(patches.points - mesh.bounds.mean(axis=0), axes)
    groups, leaders = _merged(mesh, groups, axes, offsets[:, None])
    weights = mesh.areas[groups.rows]
    areas = groups.sum(weights)
    centres = mesh.vertices.take(mesh.triangles[groups.rows].T, axis=0).sum(axis=0) / 3
    points = groups.sum(centres * weights[:, None]) / areas[:, None]
    rows = np.split(groups.rows, groups.starts[1:])
    columns = points, axes[leaders], areas.tolist(), rows
    return [Surface("plane", *row) for row in zip(*columns, strict=True)]


class _Around:
    """Triangles in cylindrical coordinates about their groups' axes."""

    def __init__(self, mesh: Mesh, groups: Groups, points: Floats, axes: Floats) -> None:
        self.groups = groups
        # Tables are (3, triangles), since numpy is slow across short rows.
        frames = frames_about(axes).transpose(1, 2, 0).repeat(groups.sizes, axis=2)
        corners = mesh.vertices.T.take(mesh.triangles.take(groups.rows, axis=0).T, axis=1)
        corners -= points.T.repeat(groups.sizes, axis=1)[:, None]
        self.u, self.v, heights = (
            x * corners[0] + y * corners[1] + z * corners[2] for x, y, z in frames
        )
        self.radii = radii = np.sqrt(self.u**2 + self.v**2)
        self.low, self.high = groups.min(heights.min(axis=0)), groups.max(heights.max(axis=0))
        self.widest = groups.max(radii.max(axis=0))
        counts = 3.0 * groups.sizes
        self.radius = groups.sum(radii.sum(axis=0)) / counts
        self.height = groups.sum(heights.sum(axis=0)) / counts
        heights = heights - self.height[groups.of]
        spread = np.maximum(groups.sum((heights**2).sum(axis=0)), 1e-300)
        self.slope = groups.sum((heights * radii).sum(axis=0)) / spread
        outward = self.u.sum(axis=0) * frames[0] + self.v.sum(axis=0) * frames[1]
        facing = (outward * mesh.normals.take(groups.rows, axis=0).T).sum(axis=0)
        self.hollow = groups.sum(facing * mesh.areas[groups.rows]) < 0

    def coverage(self) -> Floats:
        """The length of the union of the triangles' angular intervals, in degrees."""
        turn = 2 * np.pi
        x, y = self.u.sum(axis=0), self.v.sum(axis=0)
        offsets = np.arctan2(x * self.v - y * self.u, x * self.u + y * self.v)
        offsets[self.radii < 1e-6 * self.widest[self.groups.of]] = 0.0
        start = (np.arctan2(y, x) + offsets.min(axis=0)) % turn
        end = start + np.ptp(offsets, axis=0)
        # What passes a full turn starts again at zero; each group has its own stretch of the line.
        of = np.concatenate([self.groups.of, self.groups.of[end > turn]])
        start = np.concatenate([start, np.zeros(len(of) - len(start))]) + 2 * turn * of
        end = np.concatenate([np.minimum(end, turn), end[end > turn] - turn]) + 2 * turn * of
        order = np.argsort(start)
        reached = np.maximum.accumulate(end[order])
        gained = reached - np.maximum(start[order], np.concatenate([[0.0], reached[:-1]]))
        return np.asarray(np.degrees(np.bincount(of[order], gained)).round(6))


def _rounds(mesh: Mesh, patches: Patches) -> list[Surface]:
    axes = one_sense(patches.axes) + 0.0
    along = dot(mesh.bounds.mean(axis=0) - patches.points, axes)
    points = patches.points + axes * along[:, None]
    each = _Around(mesh, patches.groups, points, axes)
    tapered = patches.kind == "cone"
    slopes = each.slope * tapered
    groups, leaders = _merged(
        mesh,
        patches.groups,
        np.column_stack([axes, slopes, each.hollow]),
        np.column_stack([points, each.radius - slopes * each.height]),
    )
    points, axes, slopes = points[leaders], axes[leaders], slopes[leaders]
    whole = _Around(mesh, groups, points, axes)
    columns = (
        points,
        axes,
        groups.sum(mesh.areas[groups.rows]).tolist(),
        np.split(groups.rows, groups.starts[1:]),
        (whole.widest if tapered else whole.radius).tolist(),
        whole.hollow.tolist(),
        zip(whole.low.tolist(), whole.high.tolist(), strict=True),
        whole.coverage().tolist(),
        slopes.tolist(),
    )
    return [Surface(patches.kind, *row) for row in zip(*columns, strict=True)]
