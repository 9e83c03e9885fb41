"""Shafts and the holes that they lie in. Threads, pins and inferred mates all start here."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from kumitate.geometry.surfaces import Surface, surfaces_of
from kumitate.model.arrays import Floats
from kumitate.model.shape import Shape, once_per_shape
from kumitate.recognition.hardware.revolved import PARALLEL, Line

if TYPE_CHECKING:
    from kumitate.geometry.scene import Scene
    from kumitate.recognition.hardware.helices import Helix

_FILLET = 100  # degrees: a cylinder that takes up no more rounds an edge


@dataclass(frozen=True)
class Barrel:
    """A hole or a shaft of one part about some line; `span` is in that line's heights.

    For a modelled thread, `radius` is that of its crests.
    """

    part: int
    radius: float
    span: tuple[float, float]
    helix: Helix | None = None
    surface: Surface | None = field(default=None, compare=False)

    @property
    def middle(self) -> float:
        return (self.span[0] + self.span[1]) / 2

    @property
    def length(self) -> float:
        return self.span[1] - self.span[0]


def common(one: tuple[float, float], other: tuple[float, float]) -> tuple[float, float]:
    """The stretch that two spans share; backwards if they share none."""
    return max(one[0], other[0]), min(one[1], other[1])


def shared(shaft: Barrel, hole: Barrel) -> float:
    """The length of the stretch that they share; negative if they are apart."""
    low, high = common(shaft.span, hole.span)
    return high - low


Fit: TypeAlias = tuple[Line, Barrel, Barrel]  # a shaft and then a hole, measured along the line


class Cylinders:
    """The holes and shafts of one part, leaving out fillets."""

    def __init__(self, scene: Scene, number: int) -> None:
        part = scene.assembly.parts[number]
        self.number, self.pose, self.bounds = number, part.pose, scene.bounds[number]
        self.surfaces, self.table = _table(part.shape) if part.shape else ([], np.zeros((0, 9)))

    @cached_property
    def radii(self) -> dict[bool, tuple[float, ...]]:
        """The distinct ones of its holes (True) and of its shafts."""
        rows = {
            (bool(hollow), round(radius, 4)) for radius, _, hollow in self.table[:, 6:].tolist()
        }
        return {side: tuple(sorted(r for h, r in rows if h == side)) for side in (False, True)}

    def on(self, line: Line, reach: float, hollow: bool) -> list[Barrel]:
        """Its holes or its shafts whose axes are within `reach` of a line in the world."""
        table, local = self.table, line.within(self.pose)
        chosen = (np.abs(table[:, 3:6] @ local.axis) > PARALLEL) & (table[:, 8] == hollow)
        rows = np.flatnonzero(chosen & (local.distances(table[:, :3]) <= reach)).tolist()
        middles = local.heights(table[rows, :3]).tolist()
        return [self._barrel(row, middle) for row, middle in zip(rows, middles, strict=True)]

    def fits(
        self, other: Cylinders, hollow: bool, *, reach: float = 0.0, share: float = 0.0
    ) -> Iterator[Fit]:
        """Each of its holes or shafts, on its own line, with each that it meets of the other's.

        Their axes may be apart by `reach`, and by a `share` of the radius.
        """
        table, (low, high) = self.table, other.bounds
        centres = self.pose.place(table[:, :3])
        outside = np.maximum(low - centres, centres - high).max(axis=1)
        near = outside <= table[:, 7] + 2 * table[:, 6] + reach
        for row in np.flatnonzero(near & (table[:, 8] == hollow)).tolist():
            line, own = Line(table[row, :3], table[row, 3:6]).placed(self.pose), self._barrel(row)
            for mate in other.on(line, reach + share * own.radius, not hollow):
                if shared(own, mate) > 0:
                    yield (line, mate, own) if hollow else (line, own, mate)

    def _barrel(self, row: int, middle: float = 0.0) -> Barrel:
        radius, half = self.table[row, 6:8].tolist()
        return Barrel(self.number, radius, (middle - half, middle + half), None, self.surfaces[row])


@once_per_shape
def _table(shape: Shape) -> tuple[list[Surface], Floats]:
    """A row for each cylinder: centre, axis, radius, half its length, hollow."""
    found = [s for s in surfaces_of(shape) if s.kind == "cylinder" and s.coverage > _FILLET]
    rows = [
        (
            *(s.point + s.axis * (s.span[0] + s.span[1]) / 2),
            *(*s.axis, s.radius, (s.span[1] - s.span[0]) / 2, s.hollow),
        )
        for s in found
    ]
    return found, np.array(rows, dtype=np.float64).reshape(-1, 9)
