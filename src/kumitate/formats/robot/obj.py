"""A mesh as OBJ in metres, with the normals without which RViz and Gazebo show it unlit."""

import numpy as np

from kumitate.formats.common.shapes import obj_text
from kumitate.model.arrays import Floats, Indices
from kumitate.model.shape import Mesh

METRES = 1e-3
_CREASE = np.cos(np.radians(25))


def lit_obj(mesh: Mesh) -> str:
    """A vertex on a crease is written once for each side of it."""
    if len(mesh.vertices) < 4:  # MuJoCo wants four, so a lone triangle is split at its middle.
        fan = np.column_stack([mesh.triangles[0], np.roll(mesh.triangles[0], -1), [3, 3, 3]])
        mesh = Mesh(np.vstack([mesh.vertices, mesh.vertices.mean(axis=0)]), fan)
    corners, flat = mesh.triangles.ravel().astype(np.intp), np.repeat(mesh.normals, 3, axis=0)
    creased = np.zeros(len(mesh.vertices), np.bool_)
    creased[corners[(_normals(mesh, corners)[corners] * flat).sum(axis=1) < _CREASE]] = True
    faces = np.rint(3 * flat) if mesh.patches is None else np.repeat(mesh.patches, 3)[:, None]
    keys = np.column_stack([corners, faces * creased[corners, None]])
    _, first, numbers = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    points = obj_text(METRES * mesh.vertices[corners[first]], np.zeros((0, 3), np.int32), ".9g")
    normals = (
        f"vn {x:.4g} {y:.4g} {z:.4g}\n"
        for x, y, z in _normals(mesh, numbers.ravel()).round(4).tolist()
    )
    rows = (f"f {a}//{a} {b}//{b} {c}//{c}\n" for a, b, c in (numbers.reshape(-1, 3) + 1).tolist())
    return "".join((points, *normals, *rows))


def _normals(mesh: Mesh, corners: Indices) -> Floats:
    """For each group of corners, the mean of their triangles' normals."""
    weighted = np.repeat(mesh.normals * np.sqrt(mesh.areas)[:, None], 3, axis=0)
    sums = np.column_stack([np.bincount(corners, column) for column in weighted.T])
    lengths = np.linalg.norm(sums, axis=1, keepdims=True)
    return np.asarray(np.where(lengths > 0, sums / np.maximum(lengths, 1e-300), (0.0, 0.0, 1.0)))
