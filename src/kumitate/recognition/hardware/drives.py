"""How a fastener is turned, from the symmetry of its walls."""

from dataclasses import dataclass

import numpy as np

from kumitate.model.arrays import Bools
from kumitate.recognition.hardware.revolved import Revolved

# Parts of a unit normal.
_UPRIGHT = 0.1  # along the axis, at most: a wall with draft
_SLOPING = 0.75  # along the axis, at most: the flank of a cross recess
_OUTWARD, _INWARD = 0.3, 0.2  # away from the axis: at least for a flat, at most for a recess
_ON_FLAT = 0.995  # the cosine within which a facet, multiplied by the sides, faces as a flat does
# How far walls must face as a polygon's do, by its sides. Round heads and chamfers dilute flats.
_FLATS, _SLOT, _SOCKET, _CROSS = 0.55, 0.8, 0.85, 0.3
# Shares of the head's radius.
_RIM = 0.95  # a recess lies within this
_LEAST_WALLS = 0.15  # (of its square) less is lettering or a centre mark
_LEAST_SOCKET = 0.4  # across flats
_SUNK = 0.1  # the least depth of a recess
_CORE = 0.6  # a cross or a star reaches in this far, and a plain counterbore does not
_WINGS, _LOBES = 0.04, 0.015  # the least waves in the radius of a cross and of a star
_FLAT_PERCENTILE = 25  # chamfered corners lie further out than the flats


@dataclass(frozen=True)
class Drive:
    """`across` is as drawn: across flats, or across the points of a star."""

    name: str
    across: float = 0.0


def flats(view: Revolved, low: float, high: float) -> Drive | None:
    """A hexagon or a rectangle on the outside, between these heights."""
    radii, _, heights = view.centres
    outward, _, along = view.normals
    walls = (np.abs(along) < _UPRIGHT) & (outward > _OUTWARD) & (heights >= low) & (heights <= high)
    walls &= radii > view.radius / 2
    for sides, name in ((6, "hex"), (4, "square")):
        if (across := _across_flats(view, walls, sides, _FLATS)) is not None:
            return Drive(name, across)
    return None


def recess(view: Revolved, top: float, depth: float, radius: float) -> Drive | None:
    """The socket, slot or cross sunk in the end at height `top`, no deeper than `depth`."""
    radii, _, heights = view.centres
    outward, _, along = view.normals
    near = (np.abs(heights - top) < depth) & (radii < _RIM * radius)
    walls = near & (np.abs(along) < _SLOPING) & (outward < _INWARD) & (view.mesh.areas > 0)
    if view.mesh.areas[walls].sum() < _LEAST_WALLS * radius**2:
        return None
    upright = walls & (np.abs(along) < _UPRIGHT)
    if view.mesh.areas[upright].sum() > view.mesh.areas[walls].sum() / 2:
        if _symmetry(view, upright, 2) > _SLOT:
            return Drive("slot")
        if (across := _across_flats(view, upright, 6, _SOCKET) or 0.0) > _LEAST_SOCKET * radius:
            return Drive("hex socket", across)
    corners = view.mesh.triangles[walls]
    sunk = view.solid_span is None or top - view.solid_span[1] > _SUNK * radius
    if not sunk or view.radii[corners].min() > _CORE * radius:
        return None
    spread = view.radii[corners] - view.radii[corners].mean()
    lobes = {
        count: abs((spread * np.exp(1j * count * np.angle(view.across[corners]))).mean())
        for count in (4, 6)
    }
    if _symmetry(view, walls, 4) > _CROSS or lobes[4] > max(lobes[6], _WINGS * radius):
        return Drive("cross")
    if lobes[6] > _LOBES * radius:
        lobed = view.mesh.triangles[upright if upright.any() else walls]
        return Drive("torx", 2 * float(view.radii[lobed].max()))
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
    on_flat = (phases * (areas * phases).sum().conj()).real > _ON_FLAT * abs((areas * phases).sum())
    faces = np.rint((azimuths[on_flat] - azimuths[on_flat][:1]) * sides / (2 * np.pi)) % sides
    if len(np.unique(faces)) < sides:
        return None
    distances = np.abs(view.centres[0] * view.normals[0])[walls][on_flat]
    return 2 * float(np.percentile(distances, _FLAT_PERCENTILE))
