"""How a fastener is turned, from the symmetry of its walls."""

from dataclasses import dataclass

import numpy as np

from kumitate.model.arrays import Bools
from kumitate.model.hardware import Tool
from kumitate.recognition.hardware.revolved import Revolved
from kumitate.recognition.hardware.standards import tool_size, torx_name


@dataclass(frozen=True)
class Drive:
    name: str
    tool: Tool


def flats(view: Revolved, low: float, high: float) -> Drive | None:
    """A hexagon or a rectangle on the outside, between these heights."""
    radii, _, heights = view.centres
    outward, _, along = view.normals
    walls = (np.abs(along) < 0.1) & (outward > 0.3) & (heights >= low) & (heights <= high)
    walls &= radii > 0.5 * view.radius
    for sides, name in ((6, "hex"), (4, "square")):
        if (across := _across_flats(view, walls, sides, 0.55)) is not None:
            return Drive(name, Tool("spanner", tool_size(across)))
    return None


def recess(view: Revolved, top: float, depth: float, radius: float) -> Drive | None:
    """The socket, slot or cross sunk in the end at height `top`, no deeper than `depth`."""
    radii, _, heights = view.centres
    outward, _, along = view.normals
    near = np.abs(heights - top) < depth
    walls = near & (np.abs(along) < 0.75) & (outward < 0.2) & (radii < 0.95 * radius)
    walls &= view.mesh.areas > 0
    if view.mesh.areas[walls].sum() < 0.15 * radius**2:
        return None
    upright = walls & (np.abs(along) < 0.1)
    if view.mesh.areas[upright].sum() > 0.5 * view.mesh.areas[walls].sum():
        if _symmetry(view, upright, 2) > 0.8:
            return Drive("slot", Tool("flat"))
        if (across := _across_flats(view, upright, 6, 0.85) or 0.0) > 0.4 * radius:
            return Drive("hex socket", Tool("hex-key", tool_size(across)))
    corners = view.mesh.triangles[walls]
    sunk = view.solid_span is None or top - view.solid_span[1] > 0.1 * radius
    if not sunk or view.radii[corners].min() > 0.6 * radius:
        return None
    spread = view.radii[corners] - view.radii[corners].mean()
    lobes = {
        count: abs((spread * np.exp(1j * count * np.angle(view.across[corners]))).mean())
        for count in (4, 6)
    }
    if _symmetry(view, walls, 4) > 0.3 or lobes[4] > max(lobes[6], 0.04 * radius):
        return Drive("cross", Tool("phillips"))
    if lobes[6] > 0.015 * radius:
        lobed = view.mesh.triangles[upright if upright.any() else walls]
        points = 2 * float(view.radii[lobed].max())
        return Drive("torx", Tool("torx", text=f"{torx_name(points)} Torx driver"))
    return None


def _symmetry(view: Revolved, walls: Bools, sides: int) -> float:
    """1 if the walls all face along those of a polygon with so many sides; 0 if they are round."""
    areas = view.mesh.areas[walls]
    total = (areas * np.exp(1j * sides * view.normals[1][walls])).sum()
    return float(abs(total) / max(areas.sum(), 1e-300))


def _across_flats(view: Revolved, walls: Bools, sides: int, least: float) -> float | None:
    if _symmetry(view, walls, sides) < least:
        return None
    areas, azimuths = view.mesh.areas[walls], view.normals[1][walls]
    phases = np.exp(1j * sides * azimuths)
    on_flat = (phases * (areas * phases).sum().conj()).real > 0.995 * abs((areas * phases).sum())
    faces = np.rint((azimuths[on_flat] - azimuths[on_flat][:1]) * sides / (2 * np.pi)) % sides
    if len(np.unique(faces)) < sides:
        return None
    distances = np.abs(view.centres[0] * view.normals[0])[walls][on_flat]
    return 2 * float(np.percentile(distances, 25))
