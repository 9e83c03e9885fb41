"""What URDF and MJCF share: link origins, meshes, masses and numbers, all in SI units.

Every link's frame has the world's axes, and its origin on the joint that carries it.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from xml.etree.ElementTree import Element, indent, tostring

import numpy as np
from anyascii import anyascii
from numpy.typing import ArrayLike

from kumitate.formats.common.names import ids_for, listed
from kumitate.formats.robot.identifiers import Identifiers
from kumitate.formats.robot.obj import METRES, lit_obj
from kumitate.geometry.mass import USUAL_DENSITY, part_inertia
from kumitate.model.arrays import Floats
from kumitate.model.assembly import Part
from kumitate.model.mechanism import Axis, Joint, Link, Mechanism
from kumitate.model.notice import Notice
from kumitate.model.shape import Inertia, Mesh, Shape

_GREY = (0.7, 0.72, 0.75)


@dataclass(frozen=True, eq=False)
class Bodies:
    """A mechanism as simulators take it. Its collision shapes are worked out once for them all."""

    mechanism: Mechanism
    density: float | None = None
    convex: bool = False

    @cached_property
    def hulls(self) -> dict[str, list[Mesh]]:
        """By the link's name."""
        from kumitate.kinematics.motion.hulls import collision_shapes

        shapes = collision_shapes(self.mechanism, self.convex)
        return {link.name: own for link, own in zip(self.mechanism.links, shapes, strict=True)}


class Robot:
    """`files` gathers the meshes, in a `folder` that the model's own file calls by `address`."""

    @classmethod
    def beside(cls, bodies: Bodies, path: Path) -> "Robot":
        stem = re.sub(r"[^\w-]", "", anyascii(ids_for([path.stem])[0]))
        folder = f"{stem}-{path.suffix[1:].lower()}-meshes"
        return cls(bodies, path, path.with_name(folder), folder)

    def __init__(self, bodies: Bodies, path: Path, folder: Path, address: str) -> None:
        mechanism, density = bodies.mechanism, bodies.density
        self.mechanism, self.path, self.density = mechanism, path, density or USUAL_DENSITY
        self.origins = {link.name: np.zeros(3) for link in mechanism.links}
        for joint in mechanism.joints:
            if not joint.closes_loop:
                self.origins[joint.links[1]] = pivot(joint, joint.axes[-1])
        self.files: dict[Path, bytes | str] = {}
        stems = Identifiers(strict=True, folded=True)

        def stored(name: str, mesh: Mesh) -> str:
            file = f"{stems.made(name, 'part')}.obj"
            self.files[folder / file] = lit_obj(mesh)
            return f"{address}/{file}"

        self.meshes: dict[Shape, str] = {}
        parts = mechanism.assembly.parts
        for part in parts:
            if part.shape and len(part.shape.mesh.triangles) and part.shape not in self.meshes:
                self.meshes[part.shape] = stored(part.id, part.shape.mesh)
        # The files of each link's collision shapes, which are in its own frame.
        self.hulls = {
            link.name: [
                stored(
                    f"{link.parts[0]} hull {n}",
                    Mesh(own.vertices - self.origins[link.name], own.triangles),
                )
                for n, own in enumerate(bodies.hulls[link.name], 1)
            ]
            for link in mechanism.links
        }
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
