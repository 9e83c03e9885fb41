"""Parts that have the same shape, and those that are mirror images."""

from bisect import bisect_left, insort
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product as combinations

import numpy as np

from kumitate.geometry.kernels.depth import signed
from kumitate.geometry.mass import surface_moments
from kumitate.geometry.scene import Scene
from kumitate.geometry.solid import Body, Solid
from kumitate.geometry.surfaces import axes_of, surfaces_of
from kumitate.model.arrays import Floats, frame_about
from kumitate.model.likeness import SENSES, Likeness
from kumitate.model.shape import Shape, once_per_shape

MESHING = 0.02  # two meshes of one shape differ by no more in area, volume or moments
PROBES = 96
TURNS = 24  # that are tried about the axis of a round shape
ONE_WAY = np.eye(3)


@dataclass(frozen=True, eq=False)
class _Figure:
    """A shape about the centre of its surface. The rows of `axes` are its principal ones."""

    shape: Shape
    solid: Solid
    centre: Floats
    axes: Floats
    spreads: Floats

    @cached_property
    def measures(self) -> Floats:
        mesh = self.shape.mesh
        return np.array([mesh.areas.sum(), abs(mesh.volume), *self.spreads])

    @cached_property
    def probes(self) -> Floats:
        """The centres of triangles, which crowd where the details are.

        A hole's vertices would lie on the face of a plate that has no hole there.
        """
        mesh = self.shape.mesh
        some = mesh.triangles[:: 1 + len(mesh.triangles) // PROBES]
        return np.asarray(mesh.vertices[some].mean(axis=1) - self.centre)

    @cached_property
    def frames(self) -> list[Floats]:
        """Where two spreads are equal, any turn about the third axis may be the one that fits."""
        close = np.diff(self.spreads) < 2 * MESHING * self.spreads[1:]
        if not close.any():
            return [self.axes]
        axes = axes_of(self.shape)[:3] if close.all() else self.axes[[2 if close[0] else 0]]
        return [frame for axis in axes for frame in self._turned_about(axis)] or [ONE_WAY]

    def _turned_about(self, axis: Floats) -> Iterator[Floats]:
        """Towards each of the largest faces that lie off the axis, or else any way."""
        marks = [
            (surface.area, arm / np.linalg.norm(arm))
            for surface in surfaces_of(self.shape)[: 4 * TURNS]
            if np.linalg.norm(arm := np.cross(axis, surface.point - self.centre))
            > 2 * self.solid.tolerance
        ]
        ways = [way for area, way in marks if area > (1 - MESHING) * marks[0][0]]
        for way in ways[:TURNS] or [frame_about(axis)[0]]:
            yield np.array([way, np.cross(axis, way), axis])

    def likeness(self, other: "_Figure") -> Likeness | None:
        if (np.abs(self.measures - other.measures) > MESHING * self.measures + 1e-9).any():
            return None
        flips = combinations((1.0, -1.0), repeat=3)
        turns = [frame.T * flip @ self.frames[0] for flip in flips for frame in other.frames]
        for verdict, sense in SENSES.items():
            for turn in (turn for turn in turns if np.linalg.det(turn) * sense > 0):
                if self._lies_on(other, turn) and other._lies_on(self, turn.T):
                    return verdict
        return None

    def _lies_on(self, other: "_Figure", turn: Floats) -> bool:
        body, points = Body(other.solid, np.eye(4)), self.probes @ turn.T + other.centre
        halves = points[:: PROBES // 8], points  # most turns fail on the first few
        return all(np.abs(signed(body, p)[0]).max() < other.solid.tolerance for p in halves)


def find_repeats(scene: Scene) -> tuple[dict[str, str], dict[str, str]]:
    """For each part the first of its shape, wherever the file put it; and the mirror images."""
    repeats: dict[str, str] = {}
    mirrors: dict[str, str] = {}
    firsts: dict[Solid, str] = {}
    figures: dict[str, _Figure] = {}
    by_area: list[tuple[float, str]] = []
    for part, body in zip(scene.assembly.parts, scene.bodies, strict=True):
        if body.solid not in firsts and part.shape:
            centre, moments = _moments(part.shape)
            spreads, axes = np.linalg.eigh(moments)
            own = _Figure(part.shape, body.solid, centre, axes.T, np.sqrt(spreads.clip(0)))
            area = float(own.measures[0])
            low, high = (bisect_left(by_area, (area * (1 + s * MESHING), "")) for s in (-1, 1))
            found = {own.likeness(figures[other]): other for _, other in by_area[low:high]}
            firsts[body.solid] = found.get("same", part.id)
            if "same" not in found:
                figures[part.id] = own
                insort(by_area, (area, part.id))
                if image := found.get("mirrored"):
                    mirrors |= {part.id: image, image: part.id}
        repeats[part.id] = firsts[body.solid]
    return repeats, mirrors


@once_per_shape
def _moments(shape: Shape) -> tuple[Floats, Floats]:
    return surface_moments(shape.mesh)


def centre_of(shape: Shape) -> Floats:
    return _moments(shape)[0]


@once_per_shape
def sides_of(shape: Shape) -> tuple[float, ...]:
    """Of its tightest box, longest first."""
    sides = np.ptp(frame_of(shape) @ shape.mesh.vertices.T, axis=1)
    return tuple(sorted(sides.tolist(), reverse=True))


@once_per_shape
def frame_of(shape: Shape) -> Floats:
    """The axes of its tightest box, as rows. A body may be drawn askew in its own frame."""
    vertices, axes = shape.mesh.vertices, axes_of(shape)[:6]
    square = (pair for pair in combinations(axes[:2], axes) if abs(pair[0] @ pair[1]) < 1e-3)
    frames = [np.array([one, other, np.cross(one, other)]) for one, other in square][:3]
    frames = [ONE_WAY, *frames, *(frame_about(axis) for axis in axes[:1] if not frames)]
    boxes = [np.ptp(frame @ vertices.T, axis=1) for frame in frames]
    rough = MESHING * float(boxes[0].max())  # so that a sheet's box has a volume too
    volumes = [float((box + rough).prod()) for box in boxes]
    return next(own for own, v in zip(frames, volumes, strict=True) if v < 1.02 * min(volumes))
