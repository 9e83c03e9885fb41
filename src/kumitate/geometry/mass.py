<<<<<<< Updated upstream
"""The mass and inertia of parts and links."""
=======
"""The mass and inertia of meshes and parts."""
>>>>>>> Stashed changes

from __future__ import annotations

import numpy as np

from kumitate.model.arrays import Floats
<<<<<<< Updated upstream
from kumitate.model.assembly import Assembly, Part
from kumitate.model.inertia import Inertia
from kumitate.model.mechanism import Link
from kumitate.model.shape import Mesh

USUAL_DENSITY = 1000.0  # kg/m³, as in CAD systems before a material is chosen
# A part with no volume is taken as a ball of this radius, so that simulators accept its link.
TOKEN_RADIUS = 10.0


def link_inertia(link: Link, assembly: Assembly, density: float) -> Inertia:
    """In the world, at the solved pose."""
    parts = [assembly.by_id[part] for part in link.parts]
    return Inertia.combined([part_inertia(part, density).moved(part.pose) for part in parts])


def part_inertia(part: Part, density: float) -> Inertia:
    """The file's own figures come first, then the shape's. A declared mass scales either."""
    known = part.inertia or (part.shape and _solid(part.shape.mesh, density * 1e-9))
    if not known:
        mass = density * 1e-9 * 4 / 3 * np.pi * TOKEN_RADIUS**3
        centre = part.shape.mesh.bounds.mean(axis=0) if part.shape else np.zeros(3)
        known = Inertia(mass, centre, 0.4 * mass * TOKEN_RADIUS**2 * np.eye(3))
    mass = part.declared.mass or known.mass
    return Inertia(mass, known.centre, _possible(known.tensor) * mass / known.mass)


def _solid(mesh: Mesh, density: float) -> Inertia | None:
    """Sums over the tetrahedra between each triangle and the middle of the mesh."""
    middle = mesh.bounds.mean(axis=0)
    corners = mesh.vertices[mesh.triangles] - middle
    volumes, sums = np.linalg.det(corners) / 6, corners.sum(axis=1)
    volume = float(volumes.sum())
    if volume <= 1e-9 * float(np.ptp(mesh.bounds, axis=0).max()) ** 3:
        return None
    centre = volumes @ sums / 4 / volume
    points = np.concatenate([corners, sums[:, None]], axis=1)
    second = np.einsum("t,tki,tkj->ij", volumes, points, points) / 20 - volume * np.outer(
        centre, centre
    )
    return Inertia(
        density * volume, middle + centre, density * (np.trace(second) * np.eye(3) - second)
    )
=======
from kumitate.model.assembly import Part
from kumitate.model.inertia import Inertia
from kumitate.model.shape import Mesh

USUAL_DENSITY = 1000.0  # kg/m³, as in CAD systems before a material is chosen
# A part with no shape is taken as a ball of this radius, so that simulators accept its link.
TOKEN_RADIUS = 10.0


def part_inertia(part: Part, density: float = USUAL_DENSITY) -> Inertia:
    """The file's own figures come first, then the shape's. A declared mass scales either."""
    if part.inertia:
        known = Inertia(part.inertia.mass, part.inertia.centre, _possible(part.inertia.tensor))
    elif part.shape and part.shape.mesh.areas.any():
        known = mesh_inertia(part.shape.mesh, density)
    else:
        mass = density * 1e-9 * 4 / 3 * np.pi * TOKEN_RADIUS**3
        known = Inertia(mass, np.zeros(3), 0.4 * mass * TOKEN_RADIUS**2 * np.eye(3))
    return known.weighing(part.declared.mass)


def mesh_inertia(mesh: Mesh, density: float = USUAL_DENSITY) -> Inertia:
    """Sums over the tetrahedra between each triangle and the middle of the mesh.

    A sheet has no volume, so it weighs as its triangles would at a hundredth of its size thick.
    """
    middle, size = mesh.bounds.mean(axis=0), float(np.linalg.norm(np.ptp(mesh.bounds, axis=0)))
    a, b, c = (mesh.vertices[mesh.triangles[:, k]] - middle for k in range(3))
    volumes, corners = mesh.areas * np.einsum("ij,ij->i", a, mesh.normals) / 3, 4
    if volumes.sum() <= 1e-6 * size * mesh.areas.sum():
        volumes, corners = mesh.areas * size / 100, 3
    shares, sums = volumes / volumes.sum(), a + b + c
    centre = shares @ sums / corners
    squares = sum(points.T * shares @ points for points in (a, b, c, sums))
    second = squares / (corners * (corners + 1)) - np.outer(centre, centre)
    mass = density * 1e-9 * float(volumes.sum())
    return Inertia(mass, middle + centre, mass * _possible(np.trace(second) * np.eye(3) - second))
>>>>>>> Stashed changes


def _possible(tensor: Floats) -> Floats:
    """No principal moment of a real body exceeds the other two; an open mesh's may."""
    spreads, axes = np.linalg.eigh(np.trace(tensor) / 2 * np.eye(3) - tensor)
    second = axes * np.maximum(spreads, 1e-6 * np.abs(spreads).max() + 1e-18) @ axes.T
    return np.asarray(np.trace(second) * np.eye(3) - second)
