"""A shape seen in cylindrical coordinates about a line."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from kumitate.geometry.kernels.rings import widest
from kumitate.geometry.surfaces import axes_of, surfaces_of
from kumitate.model.arrays import Bools, Floats, frame_about
from kumitate.model.pose import Pose
from kumitate.model.shape import Shape

SLICES = 48
PARALLEL = 0.999  # the cosine of 2.6°, which a careless mate stays within
_EXACTLY_PARALLEL = 0.9999
_LEAST_COVERAGE = 120  # degrees; less is a fillet
_MOST_ROUNDS = 12  # the largest surfaces decide
_LEAST_ROUND = 0.01  # of the area
_COAXIAL = 0.02  # of a radius
_OFF_LINE = 1.3e-4 + 0.7e-4j  # of the radius: clear of the point where a fan's triangles meet


@dataclass(frozen=True, eq=False)
class Line:
    """Heights along it are measured from `point`."""

    point: Floats
    axis: Floats

    def placed(self, pose: Pose) -> Line:
        return Line(pose.place(self.point), pose.turn(self.axis))

    def within(self, pose: Pose) -> Line:
        """In the frame that `pose` places."""
        return Line((self.point - pose.position) @ pose.rotation, self.axis @ pose.rotation)

    def reversed(self) -> Line:
        return Line(self.point, -self.axis)

    def at(self, height: float) -> Floats:
        return self.point + height * self.axis

    def heights(self, points: Floats) -> Floats:
        return np.asarray((points - self.point) @ self.axis)

    def distances(self, points: Floats) -> Floats:
        offsets = points - self.point
        squares = (offsets * offsets).sum(axis=-1) - (offsets @ self.axis) ** 2
        return np.asarray(np.sqrt(np.maximum(squares, 0.0)))

    def holds(self, other: Line, reach: float) -> bool:
        """Whether the other is the same line, to within `reach` at its point."""
        return bool(abs(self.axis @ other.axis) > PARALLEL and self.distances(other.point) <= reach)

    def span_of(self, other: Line, span: tuple[float, float]) -> tuple[float, float]:
        """A stretch of a coaxial line, in this one's heights."""
        first, second = (float(self.heights(other.at(height))) for height in span)
        return min(first, second), max(first, second)


def main_line(shape: Shape) -> Line:
    """The line that the shape is most nearly turned about, with its point at the centre."""
    mesh = shape.mesh
    shares = np.bincount(mesh.triangles.ravel(), np.repeat(mesh.areas, 3), len(mesh.vertices))
    centre = shares @ mesh.vertices / max(shares.sum(), 1e-300)
    rounds = [s for s in surfaces_of(shape) if s.kind != "plane" and s.coverage > _LEAST_COVERAGE]
    rounds = rounds[:_MOST_ROUNDS]
    best, most = None, _LEAST_ROUND * float(mesh.areas.sum())
    for surface in rounds:
        line = Line(surface.point, surface.axis)
        if line.distances(centre) < surface.radius / 2:
            reach = _COAXIAL * surface.radius
            area = sum(s.area for s in rounds if line.holds(Line(s.point, s.axis), reach))
            if area > most * (1 + 1e-9):
                best, most = line, area
    if best is not None:
        return Line(best.at(float(best.heights(centre))), best.axis)
    axes = axes_of(shape)
    return Line(centre, axes[0] if len(axes) else np.array([0.0, 0.0, 1.0]))


class Revolved:
    """Vertices have `radii` and `heights`; triangles have centres and normals about the line."""

    def __init__(self, shape: Shape, line: Line) -> None:
        self.shape, self.mesh, self.line = shape, shape.mesh, line
        self._frame = frame_about(line.axis)
        u, v, self.heights = self._frame @ (self.mesh.vertices - line.point).T
        self.across = u + 1j * v
        self.radii: Floats = np.abs(self.across)
        self.low, self.high = float(self.heights.min()), float(self.heights.max())
        self.length = self.high - self.low
        self.radius = float(self.radii.max())

    @cached_property
    def centres(self) -> tuple[Floats, Floats, Floats]:
        """Each triangle's radius, angle and height."""
        a, b, c = self.mesh.triangles.T
        across = (self.across[a] + self.across[b] + self.across[c]) / 3
        heights = (self.heights[a] + self.heights[b] + self.heights[c]) / 3
        return np.abs(across), np.angle(across), heights

    @cached_property
    def normals(self) -> tuple[Floats, Floats, Floats]:
        """Each triangle's normal: its outward part, its azimuth, and its part along the axis."""
        u, v, along = self._frame @ self.mesh.normals.T
        angles = self.centres[1]
        return u * np.cos(angles) + v * np.sin(angles), np.arctan2(v, u), along

    @cached_property
    def solid_span(self) -> tuple[float, float] | None:
        """The first and last height at which the line meets material; None for a through hole."""
        a, b, c = (self.across - self.radius * _OFF_LINE)[self.mesh.triangles.T]
        sides = np.array([(b.conj() * c).imag, (c.conj() * a).imag, (a.conj() * b).imag])
        hit = (sides > 0).all(axis=0) | (sides < 0).all(axis=0)
        if not hit.any():
            return None
        corners = self.heights[self.mesh.triangles[hit].T]
        met = (sides[:, hit] * corners).sum(axis=0) / sides[:, hit].sum(axis=0)
        return float(met.min()), float(met.max())

    @cached_property
    def bore(self) -> float:
        """The radius of the through hole, or zero."""
        return float(self.radii.min()) if self.solid_span is None else 0.0

    @cached_property
    def outline(self) -> Floats:
        """The greatest radius in each of evenly spaced cross-sections, from low to high."""
        levels = (self.heights - self.low) * (SLICES / max(self.length, 1e-300)) - 0.5
        return widest(self.mesh.triangles, levels, self.radii, SLICES)

    def first_wider_than(self, radius: float) -> float:
        """The lowest height at which the surface passes outwards through this radius."""
        start, end = self.mesh.triangles.ravel(), self.mesh.triangles[:, [1, 2, 0]].ravel()
        passing = (self.radii[start] <= radius) & (self.radii[end] > radius)
        start, end = start[passing], end[passing]
        share = (radius - self.radii[start]) / (self.radii[end] - self.radii[start])
        heights = self.heights[start] + share * (self.heights[end] - self.heights[start])
        return float(heights.min(initial=self.high))

    def outline_between(self, low: float, high: float) -> Floats:
        first, last = (int((h - self.low) / self.length * SLICES) for h in (low, high))
        first = min(max(first, 0), SLICES - 1)
        return self.outline[first : max(last, first + 1)]

    @cached_property
    def fill(self) -> float:
        """The share of the turned blank, less the bore, that is material."""
        blank = np.pi * float((self.outline**2 - self.bore**2).mean()) * self.length
        return abs(self.mesh.volume) / max(blank, 1e-300)

    @cached_property
    def opening(self) -> float:
        """The widest angle about the line with no material in it, in degrees."""
        angles = np.sort(np.concatenate([np.angle(self.across), self.centres[1]]))
        return float(np.degrees(np.diff(angles, append=angles[0] + 2 * np.pi).max()))

    @cached_property
    def free_form(self) -> Bools:
        """The triangles that lie on no plane and on no whole cylinder or cone."""
        result = self.mesh.areas > 0
        for surface in surfaces_of(self.shape):
            if surface.kind == "plane" or abs(surface.axis @ self.line.axis) > _EXACTLY_PARALLEL:
                result[surface.triangles] = False
        return result
