"""What URDF and MJCF share: link origins, meshes, masses and numbers, all in SI units.

Every link's frame has the world's axes, and its origin on the joint that carries it.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element, indent, tostring

import numpy as np
from numpy.typing import ArrayLike

from kumitate.formats.common.names import ids_for, listed
from kumitate.formats.common.shapes import obj_text
from kumitate.geometry.mass import USUAL_DENSITY, part_inertia
from kumitate.model.arrays import Floats
from kumitate.model.assembly import Part
from kumitate.model.mechanism import Axis, Joint, Link, Mechanism
from kumitate.model.notice import Notice
from kumitate.model.shape import Inertia, Mesh, Shape

METRES = 1e-3
_GREY = (0.7, 0.72, 0.75)


class Robot:
    """`files` gathers the meshes, in a folder beside the model's own file."""

    def __init__(self, mechanism: Mechanism, path: Path, density: float | None) -> None:
        self.mechanism, self.path, self.density = mechanism, path, density or USUAL_DENSITY
        self.origins = {link.name: np.zeros(3) for link in mechanism.links}
        for joint in mechanism.joints:
            if not joint.closes_loop:
                self.origins[joint.links[1]] = pivot(joint, joint.axes[-1])
        self.files: dict[Path, bytes | str] = {}
        self.meshes: dict[Shape, str] = {}
        folder = f"{ids_for([path.stem])[0]}-{path.suffix[1:].lower()}-meshes"
        parts = mechanism.assembly.parts
        for part in parts:
            if part.shape and len(part.shape.mesh.triangles) and part.shape not in self.meshes:
                self.meshes[part.shape] = f"{folder}/{part.id}.obj"
                self.files[path.parent / self.meshes[part.shape]] = _obj(part.shape.mesh)
        self.notices: list[Notice] = []
        unweighed = [part for part in parts if not (part.inertia or part.declared.mass)]
        stated = {part.density for part in parts}
        # One material throughout is most often the CAD system's default, which nobody chose.
        is_default = len(stated) == 1 and None not in stated
        self._overrides = bool(density) and is_default
        if guessed := [p.name for p in unweighed if self._overrides or not p.density]:
            names = listed(guessed)
            self.warn(f"masses are estimated at {self.density:g} kg/m³ (see --density) for {names}")
        elif unweighed and is_default:
            self.warn(
                f"the file gives every part {parts[0].density:g} kg/m³, which may be its CAD "
                "system's default; --density overrides it"
            )

    def warn(self, text: str) -> None:
        self.notices.append(Notice("export", f"{self.path.name}: {text}."))

    def shown(self, link: Link) -> Iterable[tuple[Part, str, str, str]]:
        """Each part that has a mesh, its file, its position in the link, and its colour as RGBA."""
        for part in (self.mechanism.assembly.by_id[name] for name in link.parts):
            if part.shape in self.meshes:
                position = numbers(METRES * (part.pose.position - self.origins[link.name]))
                yield part, self.meshes[part.shape], position, numbers((*(part.colour or _GREY), 1))

    def limits(self, axis: Axis) -> tuple[float, float]:
        """Both formats want two limits or none, so a missing one is put far off."""
        size, scale, (low, high) = self.mechanism.assembly.size, si_scale(axis), axis.limits
        far = 100 * max(size, 1000.0) if axis.motion.kind == "slide" else 360_000.0
        return scale * (-far if low is None else low), scale * (far if high is None else high)

    def inertia(self, link: Link, origin: Floats) -> Inertia:
        """In metres, from the origin."""
        parts = [self.mechanism.assembly.by_id[part] for part in link.parts]
        parts = [replace(p, density=None) if self._overrides else p for p in parts]
        own = Inertia.combined([part_inertia(p, self.density).moved(p.pose) for p in parts])
        return Inertia(own.mass, METRES * (own.centre - origin), METRES**2 * own.tensor)

    def finished(self, root: Element) -> dict[Path, bytes | str]:
        indent(root)
        text = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", "?", tostring(root, "unicode"))
        return {self.path: f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n', **self.files}


def pivot(joint: Joint, axis: Axis) -> Floats:
    return np.array(axis.motion.point) if axis.motion.kind == "turn" else joint.frame.position


def si_scale(axis: Axis) -> float:
    """Metres or radians in a unit of the axis's value."""
    return METRES if axis.motion.kind == "slide" else float(np.radians(1))


def numbers(values: ArrayLike) -> str:
    return " ".join(f"{value + 0.0:.15g}" for value in np.ravel(values))


def _obj(mesh: Mesh) -> str:
    vertices, triangles = mesh.vertices, mesh.triangles
    if len(vertices) < 4:  # MuJoCo wants four, so a lone triangle is split at its middle.
        vertices = np.vstack([vertices, vertices.mean(axis=0)])
        triangles = np.column_stack([triangles[0], np.roll(triangles[0], -1), [3, 3, 3]])
    return obj_text(METRES * vertices, triangles, ".9g")
