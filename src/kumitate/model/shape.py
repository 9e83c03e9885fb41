"""The geometry and mass properties of a body. Repeated parts share one Shape object."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Literal, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from kumitate.model.arrays import Floats, Indices, Ints, Vector
from kumitate.model.pose import Pose

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Mesh:
    """`vertices` (n, 3) and `triangles` (m, 3), wound anticlockwise seen from outside.

    `patches` (m,) numbers the B-rep face of each triangle, where there is a B-rep.
    """

    vertices: Floats
    triangles: Ints
    patches: Ints | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "vertices", np.ascontiguousarray(self.vertices, np.float64))
        object.__setattr__(self, "triangles", np.ascontiguousarray(self.triangles, np.int32))

    @cached_property
    def bounds(self) -> Floats:
        """Lowest and highest corner, shape (2, 3)."""
        columns = self.vertices.T.copy()  # numpy is slow across short rows
        return np.array([columns.min(axis=1), columns.max(axis=1)])

    def corners(self, rows: Ints | Indices) -> Floats:
        """Of these triangles, shape (k, 3, 3)."""
        return self.vertices.take(self.triangles.take(rows, axis=0), axis=0)

    @cached_property
    def areas(self) -> Floats:
        return np.asarray(np.sqrt(np.einsum("ij,ij->i", self._area_vectors, self._area_vectors)))

    @cached_property
    def normals(self) -> Floats:
        """Unit normal of each triangle; zero where it has no area."""
        return self._area_vectors / np.maximum(self.areas, 1e-300)[:, None]

    @cached_property
    def volume(self) -> float:
        corner = self.vertices.take(self.triangles[:, 0], axis=0) - self.bounds.mean(axis=0)
        return float(np.einsum("ij,ij->", corner, self._area_vectors) / 3)

    @cached_property
    def digest(self) -> str:
        """Equal for equal content."""
        content = self.vertices.tobytes() + self.triangles.tobytes()
        return hashlib.sha256(content).hexdigest()[:32]

    @cached_property
    def _area_vectors(self) -> Floats:
        a, b, c = self.vertices.take(self.triangles.T, axis=0)
        return np.asarray(np.cross(b - a, c - a) / 2, dtype=np.float64)


@dataclass(frozen=True)
class AnalyticFace:
    """The exact surface under a B-rep face. `axis` is a unit vector of either sense.

    For a plane it is the normal. `point` lies on the plane, on the axis or at the centre.
    """

    kind: Literal["plane", "cylinder", "cone", "sphere", "torus"]
    point: Vector
    axis: Vector
    radius: float = 0.0


@dataclass(frozen=True, eq=False)
class Shape:
    """A mesh in its own frame, with what else the file knew.

    `faces` maps the mesh's patch numbers to exact surfaces. `brep` is opaque outside
    `formats`. In a 2D drawing, `outline` holds closed rings (k, 2) with the material on their
    left, and the mesh is their extrusion along z, equally thick for every part.
    """

    mesh: Mesh
    faces: Mapping[int, AnalyticFace] = field(default_factory=dict)
    brep: bytes | None = field(default=None, repr=False)
    outline: tuple[Floats, ...] = ()
    recipe: Mapping[str, object] | None = field(default=None, repr=False)  # its `shape:` entry


@dataclass(frozen=True, eq=False)
class Inertia:
    """`mass` in kg, its `centre` in mm, and the `tensor` about that centre in kg mm²."""

    mass: float
    centre: Floats
    tensor: Floats

    @property
    def gyration(self) -> float:
        """The root-mean-square distance of the mass from an axis through the centre."""
        return float(np.sqrt(self.tensor.trace() / 3 / self.mass))

    def weighing(self, mass: float | None) -> Inertia:
        """The same shape with this mass, if one is given."""
        return Inertia(mass, self.centre, self.tensor * mass / self.mass) if mass else self

    def moved(self, pose: Pose) -> Inertia:
        turned = pose.rotation @ self.tensor @ pose.rotation.T
        return Inertia(self.mass, pose.place(self.centre), turned)

    @classmethod
    def combined(cls, pieces: Sequence[Inertia]) -> Inertia:
        """Pieces given in one frame, as one body (the parallel-axis theorem)."""
        masses, centres = np.array([p.mass for p in pieces]), np.array([p.centre for p in pieces])
        centre = masses @ centres / masses.sum()
        second = (centres - centre).T * masses @ (centres - centre)
        tensor = sum(piece.tensor for piece in pieces) + second.trace() * np.eye(3) - second
        return cls(float(masses.sum()), centre, tensor)


def once_per_shape(work: Callable[[Shape], Result]) -> Callable[[Shape], Result]:
    """Keeps the result while its shape lives, so the result must not refer to the shape."""
    known: WeakKeyDictionary[Shape, Result] = WeakKeyDictionary()

    @wraps(work)
    def kept(shape: Shape) -> Result:
        if shape not in known:
            known[shape] = work(shape)
        return known[shape]

    return kept
