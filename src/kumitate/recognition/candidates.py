"""The parts of a scene as candidates for hardware."""

from __future__ import annotations

from functools import cached_property

from kumitate.geometry.scene import Scene
from kumitate.geometry.surfaces import surfaces_of
from kumitate.model.product import Role
from kumitate.recognition.fits import Barrel, Cylinders
from kumitate.recognition.hardware.forms import form_of
from kumitate.recognition.hardware.helices import helices_of
from kumitate.recognition.hardware.revolved import Line, Revolved
from kumitate.recognition.hardware.standards import Size, size_called, size_near
from kumitate.recognition.vocabulary import role_hint, size_hint


class Candidate:
    """One part, with what its shape, its name and the user say about it."""

    def __init__(self, scene: Scene, number: int) -> None:
        self.number = number
        self.part = scene.assembly.parts[number]
        if self.part.shape is None:
            raise ValueError("a scene's parts all have shapes")
        self.shape = self.part.shape
        self.form = form_of(self.shape)
        self.cylinders = Cylinders(scene, number)
        self.declared = self.part.declared
        self.hint = self.declared.role or role_hint(self.part.name)

    @cached_property
    def line(self) -> Line:
        """The form's line, in the world."""
        return self.form.line.placed(self.part.pose)

    @property
    def volume(self) -> float:
        return abs(self.shape.mesh.volume)

    def may_be(self, *roles: Role) -> bool:
        return self.declared.role is None or self.declared.role in roles

    def size(self, diameter: float) -> Size | None:
        """A thread drawn at its root or pitch diameter takes its size from the name."""
        if self.declared.size and (declared := size_called(self.declared.size)):
            return declared
        named = size_hint(self.part.name)
        if named and 0.72 < diameter / named.diameter < 1.08:
            return named
        return size_near(diameter)

    def size_name(self, diameter: float) -> str:
        return size.name if (size := self.size(diameter)) else ""

    def threads(self, line: Line, radius: float, hollow: bool) -> list[Barrel]:
        """Its modelled threads of about this radius on a line in the world."""
        if line.holds(self.line, 0.1 * radius) and self.form.helices:
            found = [(h, line.span_of(self.line, h.span)) for h in self.form.helices]
        elif self._sculpted:
            view = Revolved(self.shape, line.within(self.part.pose))
            found = [(h, h.span) for h in helices_of(view, (0.6 * radius, 1.4 * radius))]
        else:
            return []
        return [
            Barrel(self.number, helix.minor if hollow else helix.major, span, helix)
            for helix, span in found
            if helix.hollow == hollow and 0.7 * helix.minor < radius < 1.3 * helix.major
        ]

    @cached_property
    def _sculpted(self) -> bool:
        """Whether it has enough free-form triangles to hold a thread off its own line."""
        if self.form.kind in ("headed", "rod", "ball", "torus", "coil", "disc"):
            return False
        plain = sum(len(surface.triangles) for surface in surfaces_of(self.shape))
        return len(self.shape.mesh.triangles) - plain > 100
