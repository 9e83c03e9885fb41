"""Making, moving and joining Shapes without OpenCascade.

`Shape.brep` is a run of records, each a 4x4 matrix and an OpenCascade binary shape, so that it
can be moved and joined here and need only be opened by whoever writes it out.
"""

import struct
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from kumitate.formats.common.limits import MAX_COORDINATE, MAX_TRIANGLES, check_limit
from kumitate.geometry.repair import repaired
from kumitate.model.arrays import Floats, Ints, unit, vector
from kumitate.model.errors import InputError
from kumitate.model.shape import AnalyticFace, Mesh, Shape

_RECORD = struct.Struct("<16dQ")


def brep_record(data: bytes, matrix: Floats) -> bytes:
    return _RECORD.pack(*matrix.ravel(), len(data)) + data


def brep_records(brep: bytes) -> Iterator[tuple[bytes, Floats]]:
    start = 0
    while start < len(brep):
        *matrix, length = _RECORD.unpack_from(brep, start)
        start += _RECORD.size + length
        yield brep[start - length : start], np.reshape(matrix, (4, 4))


def check_coordinates(values: Floats, source: str | Path) -> None:
    if not (np.abs(values) <= MAX_COORDINATE).all():
        raise InputError.at(source, "a coordinate is not a number (NaN), or is absurdly large")


def mesh_shape(vertices: ArrayLike, triangles: ArrayLike, source: str | Path) -> Shape | None:
    """A file's triangles, checked and repaired. None if they have no area."""
    with np.errstate(invalid="ignore"):
        points = np.asarray(vertices, dtype=np.float64).reshape(-1, 3)
    corners = np.asarray(triangles, dtype=np.int64).reshape(-1, 3)
    if not len(corners):
        return None
    check_limit(source, len(corners), MAX_TRIANGLES, "triangles")
    check_coordinates(points, source)
    if corners.min() < 0 or corners.max() >= len(points):
        raise InputError.at(source, "a face refers to a vertex that is not in the file")
    mesh = repaired(Mesh(points, corners.astype(np.int32)))
    return Shape(mesh) if mesh.areas.any() else None


def submesh(mesh: Mesh, triangles: Ints) -> Mesh:
    """Some of a mesh's triangles, with only the vertices that they use."""
    used, corners = np.unique(triangles, return_inverse=True)
    return Mesh(mesh.vertices[used], corners.reshape(-1, 3).astype(np.int32))


def obj_text(vertices: Floats, triangles: Ints, style: str = "") -> str:
    """`style` formats the coordinates, which otherwise keep every digit."""
    lines = [f"v {x:{style}} {y:{style}} {z:{style}}\n" for x, y, z in vertices.tolist()]
    return "".join(lines + [f"f {a} {b} {c}\n" for a, b, c in (triangles + 1).tolist()])


def is_open(mesh: Mesh) -> bool:
    """Whether some edge has a triangle on one side only."""
    start = mesh.triangles.astype(np.int64)
    end = np.roll(start, 1, axis=1)
    edges = np.minimum(start, end) << 32 | np.maximum(start, end)
    return bool((np.unique(edges, return_counts=True)[1] == 1).any())


def scaling(factor: float) -> Floats:
    return np.diag([factor, factor, factor, 1.0])


def transformed(shape: Shape, matrix: Floats) -> Shape:
    """The shape under any affine map. Exact surfaces survive unless the map distorts."""
    if np.array_equal(matrix, np.eye(4)):
        return shape
    linear, shift, mesh = matrix[:3, :3], matrix[:3, 3], shape.mesh
    determinant = float(np.linalg.det(linear))
    triangles = mesh.triangles if determinant > 0 else mesh.triangles[:, ::-1]
    mesh = Mesh(mesh.vertices @ linear.T + shift, triangles, mesh.patches)
    scale = abs(determinant) ** (1 / 3)
    if not np.allclose(linear.T @ linear / scale**2, np.eye(3), atol=1e-6):
        return Shape(mesh)
    faces = {
        patch: replace(
            face,
            point=vector(linear @ face.point + shift),
            axis=vector(unit(linear @ face.axis)),
            radius=face.radius * scale,
        )
        for patch, face in shape.faces.items()
    }
    brep = shape.brep and b"".join(
        brep_record(data, matrix @ inner) for data, inner in brep_records(shape.brep)
    )
    return Shape(mesh, faces, brep)


def joined(shapes: Sequence[Shape]) -> Shape:
    """Several bodies as one shape. They are not welded, so each stays a closed shell."""
    if len(shapes) == 1:
        return shapes[0]
    meshes = [shape.mesh for shape in shapes]
    starts = np.cumsum([0] + [len(mesh.vertices) for mesh in meshes])
    triangles = np.vstack([m.triangles + start for m, start in zip(meshes, starts, strict=False)])
    faces: dict[int, AnalyticFace] = {}
    patches, first = [], 0
    for shape in shapes:
        if shape.mesh.patches is not None:
            patches.append(shape.mesh.patches + first)
            faces |= {first + patch: face for patch, face in shape.faces.items()}
            first = max(int(patches[-1].max()), max(faces, default=0)) + 1
    vertices = np.vstack([mesh.vertices for mesh in meshes])
    if len(patches) < len(shapes):
        return Shape(Mesh(vertices, triangles))
    breps = [shape.brep for shape in shapes if shape.brep]
    brep = b"".join(breps) if len(breps) == len(shapes) else None
    return Shape(Mesh(vertices, triangles, np.concatenate(patches)), faces, brep)
