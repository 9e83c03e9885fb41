"""The mass and inertia of meshes and parts."""

import numpy as np

from kumitate.model.arrays import Floats
from kumitate.model.assembly import Part
from kumitate.model.shape import Inertia, Mesh

USUAL_DENSITY = 1000.0  # kg/m³, as in CAD systems before a material is chosen
# A part with no shape is taken as a ball of this radius, so that simulators accept its link.
TOKEN_RADIUS = 10.0


def part_inertia(part: Part, density: float = USUAL_DENSITY) -> Inertia:
    """The file's own figures come first, then the shape's. A declared mass scales either."""
    if part.inertia:
        known = Inertia(part.inertia.mass, part.inertia.centre, _possible(part.inertia.tensor))
    elif part.shape and part.shape.mesh.areas.any():
        known = mesh_inertia(part.shape.mesh, part.density or density)
    else:
        mass = density * 1e-9 * 4 / 3 * np.pi * TOKEN_RADIUS**3
        known = Inertia(mass, np.zeros(3), 0.4 * mass * TOKEN_RADIUS**2 * np.eye(3))
    return known.weighing(part.declared.mass)


def mesh_inertia(mesh: Mesh, density: float = USUAL_DENSITY) -> Inertia:
    """Sums over the tetrahedra between each triangle and the middle of the mesh.

    A sheet has no volume, so it weighs as its triangles would at a hundredth of its size thick.
    """
    middle, size = mesh.bounds.mean(axis=0), float(np.linalg.norm(np.ptp(mesh.bounds, axis=0)))
    a, b, c = (mesh.vertices - middle).take(mesh.triangles.T, axis=0)
    volumes, corners = mesh.areas * np.einsum("ij,ij->i", a, mesh.normals) / 3, 4
    if volumes.sum() <= 1e-6 * size * mesh.areas.sum():
        volumes, corners = mesh.areas * size / 100, 3
    shares, sums = volumes / volumes.sum(), a + b + c
    centre = shares @ sums / corners
    squares = sum(points.T * shares @ points for points in (a, b, c, sums))
    second = squares / (corners * (corners + 1)) - np.outer(centre, centre)
    mass = density * 1e-9 * float(volumes.sum())
    return Inertia(mass, middle + centre, mass * _possible(np.trace(second) * np.eye(3) - second))


def surface_moments(mesh: Mesh) -> tuple[Floats, Floats]:
    """The surface's centroid, and its second moments about that; exact, whatever the meshing."""
    corners = (mesh.vertices - mesh.vertices[0]).take(mesh.triangles.T, axis=0)
    total = corners[0] + corners[1] + corners[2]
    shares = mesh.areas / max(float(mesh.areas.sum()), 1e-300)
    centroid = shares @ total / 3
    moments = sum((points.T * shares) @ points for points in (*corners, total)) / 12
    return mesh.vertices[0] + centroid, np.asarray(moments - np.outer(centroid, centroid))


def _possible(tensor: Floats) -> Floats:
    """No principal moment of a real body exceeds the other two; an open mesh's may."""
    spreads, axes = np.linalg.eigh(np.trace(tensor) / 2 * np.eye(3) - tensor)
    second = axes * np.maximum(spreads, 1e-6 * np.abs(spreads).max() + 1e-18) @ axes.T
    return np.asarray(np.trace(second) * np.eye(3) - second)
