"""The parts of a scene as candidates for hardware, and the holes that a shank passes through."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from kumitate.geometry.scene import Scene
from kumitate.geometry.surfaces import surfaces_of
from kumitate.model.arrays import Floats
from kumitate.model.product import Role
from kumitate.model.shape import Shape
from kumitate.recognition.hardware.forms import form_of
from kumitate.recognition.hardware.helices import Helix, helices_of
from kumitate.recognition.hardware.revolved import Line, Revolved
from kumitate.recognition.hardware.standards import Size, size_called, size_near
from kumitate.recognition.vocabulary import role_hint, size_hint

_cylinders: WeakKeyDictionary[Shape, Floats] = WeakKeyDictionary()


@dataclass(frozen=True)
class Barrel:
    """A hole or a shaft of one part about some line; `span` is in that line's heights.

    For a modelled thread, `radius` is that of its crests.
    """

    part: int
    radius: float
    span: tuple[float, float]
    helix: Helix | None = None

    @property
    def middle(self) -> float:
        return (self.span[0] + self.span[1]) / 2

    @property
    def length(self) -> float:
        return self.span[1] - self.span[0]


def common(one: tuple[float, float], other: tuple[float, float]) -> tuple[float, float]:
    """The stretch that two spans share; backwards if they share none."""
    return max(one[0], other[0]), min(one[1], other[1])


class Candidate:
    """One part, with what its shape, its name and the user say about it."""

    def __init__(self, scene: Scene, number: int) -> None:
        self.number = number
        self.part = scene.assembly.parts[number]
        if self.part.shape is None:
            raise ValueError("a scene's parts all have shapes")
        self.shape = self.part.shape
        self.form = form_of(self.shape)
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

    def cylinders(self, line: Line, reach: float, hollow: bool) -> list[Barrel]:
        """Its holes or its shafts whose axes are within `reach` of a line in the world."""
        table = self._table
        local = line.within(self.part.pose)
        senses = table[:, 3:6] @ local.axis
        chosen = (np.abs(senses) > 0.999) & (table[:, 9] == hollow)
        chosen &= local.distances(table[:, :3]) <= reach
        middles = local.heights(table[chosen, :3])
        return [
            Barrel(self.number, radius, (middle - half, middle + half))
            for middle, (radius, half) in zip(
                middles.tolist(), table[chosen, 6:8].tolist(), strict=True
            )
        ]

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

    @property
    def _table(self) -> Floats:
        """A row for each cylinder: centre, axis, radius, half its length, coverage, hollow."""
        if self.shape not in _cylinders:
            rows = [
                (
                    *(s.point + s.axis * (s.span[0] + s.span[1]) / 2),
                    *s.axis,
                    *(s.radius, (s.span[1] - s.span[0]) / 2, s.coverage, s.hollow),
                )
                for s in surfaces_of(self.shape)
                if s.kind == "cylinder" and s.coverage > 100
            ]
            _cylinders[self.shape] = np.array(rows, dtype=np.float64).reshape(-1, 10)
        return _cylinders[self.shape]

    def shafts(self) -> list[tuple[Line, Barrel]]:
        """Each whole outer cylinder, with its own line in the world."""
        rows = self._table[(self._table[:, 9] == 0) & (self._table[:, 8] > 300)]
        return [
            (
                Line(row[:3], row[3:6]).placed(self.part.pose),
                Barrel(self.number, float(row[6]), (-float(row[7]), float(row[7]))),
            )
            for row in rows
        ]


def passages(scene: Scene, pieces: list[Candidate], male: Candidate) -> list[Barrel]:
    """The narrowest hole of each part that the shank runs through, from the head to the tip."""
    form, line = male.form, male.line
    shank = form.span[0], form.neck
    found = []
    for number in scene.near(*scene.bounds[male.number]):
        if number == male.number:
            continue
        other = pieces[number]
        holes = other.cylinders(line, 0.35 * form.radius, hollow=True)
        if (
            other.form.bore
            and line.holds(other.line, 0.35 * form.radius)
            and (other.form.kind == "nut" or not holes)
        ):
            holes = [Barrel(number, other.form.bore, line.span_of(other.line, other.form.span))]
        if number in scene.neighbours[male.number] and (
            form.helices or not holes or other.form.helices
        ):
            holes = other.threads(line, form.radius, hollow=True) or holes
        holes = [
            Barrel(number, hole.radius, common(hole.span, shank), hole.helix) for hole in holes
        ]
        holes = [h for h in holes if h.length > 0.04 * form.radius and h.radius < 2.2 * form.radius]
        if holes:
            found.append(min(holes, key=lambda hole: hole.radius))
    return sorted(found, key=lambda hole: (-hole.middle, hole.part))
