"""Draws bodies on a canvas, in a parallel projection."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from kumitate.geometry.kernels.raster import drawing
from kumitate.geometry.kernels.raster.triangles import FAR, Depths
from kumitate.geometry.repair import components
from kumitate.guide.pictures.canvas import INK, NOTHING, Canvas
from kumitate.guide.pictures.stock import Stock, around, is_closed
from kumitate.model.arrays import Floats, Indices, Ints
from kumitate.model.shape import Mesh, Shape, once_per_shape

# Width in mm and tone, for a new part's outline, other outlines, creases and blends.
PENS = ((0.30, INK), (0.19, INK), (0.11, 60.0), (0.08, 165.0))
FINE_PENS = ((0.17, INK), (0.15, INK), (0.09, 70.0), (0.0, 0.0))
_GHOST_PENS = ((0.0, 0.0), (0.12, 140.0), (0.08, 180.0), (0.0, 0.0))
_SMOOTH = math.cos(math.radians(33))
_MOST_ROWS = 2_000_000  # of the table of visible triangles, to begin with
_DOWN = np.array([[1.0], [-1.0], [1.0]])


@dataclass(frozen=True, eq=False)
class Projection:
    """To millimetres on paper: x right and y down from its corner, and z towards the eye."""

    camera: Floats
    scale: float = 1.0
    origin: Floats | tuple[float, float, float] = (0.0, 0.0, 0.0)

    @property
    def linear(self) -> Floats:
        return np.asarray(self.scale * _DOWN * self.camera)

    def __call__(self, points: Floats) -> Floats:
        return np.asarray(points @ self.linear.T + self.origin)

    def zoomed(self, factor: float, middle: Floats, to: Floats) -> "Projection":
        """So that what is now at `middle` comes to lie at `to`, which has only x and y."""
        origin = factor * (self.origin - middle) + (*to, 0.0)
        return replace(self, scale=factor * self.scale, origin=origin)


@dataclass(frozen=True, eq=False)
class Display:
    """Bodies to draw, gathered in `things` with no line inside them. The first `new` are coloured.

    `shifts` go by body. `ghosts` are bodies of which only faint lines are drawn.
    """

    stock: Stock
    things: Sequence[Sequence[int]]
    shifts: Floats
    new: int = 0
    ghosts: Collection[int] = ()

    def boxes(self, projection: Projection) -> Floats:
        """On paper, for each thing."""
        bodies = np.concatenate(self.things)
        boxes = self.stock.extents(bodies, _DOWN * projection.camera, tight=True)
        boxes = projection.scale * boxes + projection(self.shifts[bodies])[:, None]
        ends = np.cumsum([len(thing) for thing in self.things])[:-1]
        return np.array([around(own) for own in np.split(boxes, ends)])


def render(
    canvas: Canvas,
    display: Display,
    projection: Projection,
    pens: Sequence[tuple[float, float]] = PENS,
) -> None:
    def in_pixels(pens: Sequence[tuple[float, float]]) -> Floats:
        return np.array([(width and canvas.radius(width), tone) for width, tone in pens])

    every = [(body, number) for number, thing in enumerate(display.things) for body in thing]
    solid = [own for own in every if own[0] not in display.ghosts]
    depths, faces, table = _sampled(canvas, display, projection, solid)
    drawing.shade(faces, table, canvas.tones, canvas.things)
    drawing.ink(depths, faces, table, display.new, in_pixels(pens), depths, canvas.tones)
    canvas.accent = (canvas.things != NOTHING) & (canvas.things < display.new)
    canvas.depths = depths[:: drawing.FINE, :: drawing.FINE] / (drawing.FINE * canvas.density)
    if ghosts := [own for own in every if own[0] in display.ghosts]:
        faint = _sampled(canvas, display, projection, ghosts)
        drawing.ink(*faint, 0, in_pixels(_GHOST_PENS), depths, canvas.tones)


def depths_of(stock: Stock, bodies: Indices, projection: Projection, side: int) -> Depths:
    """The nearest z of bodies at rest, at each whole x and y of a square."""
    canvas, display = Canvas((side, side), 1.0), Display(stock, (), stock.at_rest())
    depths = _sampled(canvas, display, projection, [(body, 0) for body in bodies])[0]
    return np.asarray(depths[:: drawing.FINE, :: drawing.FINE] / drawing.FINE)


def _sampled(
    canvas: Canvas, display: Display, projection: Projection, bodies: Sequence[tuple[int, int]]
) -> tuple[Depths, Ints, Floats]:
    stock, fineness = display.stock, drawing.FINE * canvas.density
    size = drawing.FINE * np.array(canvas.tones.shape)
    depths, faces = np.full(size, FAR, np.float32), np.full(size, NOTHING, np.int32)
    # Few triangles show, and the rows that are never written take no memory.
    most = min(sum(len(stock.shapes[body].mesh.triangles) for body, _ in bodies), _MOST_ROWS)
    table, used = np.empty((most, drawing.COLUMNS)), 0
    mirrored = np.linalg.det(projection.camera) < 0  # a mirror swaps front and back
    for body, thing in bodies:
        shape = stock.shapes[body]
        mesh = shape.mesh
        if used + len(mesh.triangles) > len(table):
            table = np.vstack(
                [table[:used], np.empty((used + len(mesh.triangles), drawing.COLUMNS))]
            )
        matrix = projection.linear @ stock.poses[body].matrix[:3]
        matrix[:, 3] += projection(display.shifts[body])
        closed = is_closed(shape) and not mirrored
        surface = mesh.vertices, mesh.triangles, *_shading(shape), closed
        used = drawing.lay(*surface, fineness * matrix, thing, depths, faces, table, used)
    return depths, faces, table


@once_per_shape
def _shading(shape: Shape) -> tuple[Depths, Ints]:
    """The normal at each corner of each triangle, and the surface that the triangle lies on."""
    mesh = shape.mesh
    patches = _smooth_patches(mesh) if mesh.patches is None else mesh.patches
    corners = mesh.triangles.astype(np.int64) * (patches.max() + 1) + patches[:, None]
    shared = np.unique(corners.ravel(), return_inverse=True)[1]
    sums = np.column_stack([np.bincount(shared, own.repeat(3)) for own in mesh.normals.T])
    sums = sums / np.linalg.norm(sums, axis=1, keepdims=True).clip(1e-300)
    normals, flat = sums[shared].reshape(-1, 3, 3), mesh.normals[:, None]
    normals = np.where((normals * flat).sum(axis=2, keepdims=True) > _SMOOTH, normals, flat)
    return normals.astype(np.float32), _surfaces(shape)


def _smooth_patches(mesh: Mesh) -> Ints:
    """For a mesh that has no faces of its own: the triangles that no crease divides."""
    ends = np.sort([mesh.triangles.ravel(), np.roll(mesh.triangles, 1, axis=1).ravel()], axis=0)
    edges = ends[0].astype(np.int64) * len(mesh.vertices) + ends[1]
    order = np.argsort(edges, kind="stable").astype(np.int32)
    twice = np.flatnonzero(np.diff(edges[order]) == 0)
    one, other = order[twice] // 3, order[twice + 1] // 3
    smooth = (mesh.normals[one] * mesh.normals[other]).sum(axis=1) > _SMOOTH
    return components(len(mesh.triangles), one[smooth], other[smooth])


def _surfaces(shape: Shape) -> Ints:
    """CAD systems cut a cylinder in two, and a plane in many; no line should show that."""
    mesh = shape.mesh
    if mesh.patches is None:
        return np.full(len(mesh.triangles), -1, np.int32)
    merged, firsts = np.arange(mesh.patches.max() + 1, dtype=np.int32), dict[object, int]()
    for patch, face in shape.faces.items():
        if patch < len(merged):
            like = face.kind, round(face.radius, 3), *(round(abs(own), 3) for own in face.axis)
            merged[patch] = firsts.setdefault(like, patch)
    return np.asarray(merged[mesh.patches])
