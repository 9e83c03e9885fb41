"""Mates for plain CAD, from where its parts touch."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from kumitate.geometry.surfaces import Surface
from kumitate.mating.features import Found, found_on
from kumitate.model.arrays import Floats, vector
from kumitate.model.assembly import Part
from kumitate.model.mates import Feature, Mate, MateKind
from kumitate.recognition.fits import Cylinders
from kumitate.recognition.hardware.revolved import Line

if TYPE_CHECKING:
    from kumitate.geometry.scene import Scene

# Axes fitted to a mesh agree to about a tenth of a degree.
SAME_DIRECTION = float(np.cos(np.radians(0.2)))
# A screw may be drawn at full size in a tap-drill hole, or pass through a clearance hole.
TIGHTEST, LOOSEST = 0.72, 1.3
MOST_PLANES = 8


class _Faces:
    """A part's features by their surfaces, and its flat faces with their places in the world."""

    def __init__(self, part: Part) -> None:
        found = found_on(part.shape) if part.shape else ()
        self.on: dict[Surface | None, Found] = {f.surface: f for f in found}
        self.planes = [f for f in found if f.surface.kind == "plane"]
        self.points = part.pose.place(np.reshape([f.surface.point for f in self.planes], (-1, 3)))
        self.axes = part.pose.turn(np.reshape([f.surface.axis for f in self.planes], (-1, 3)))


class ContactMates:
    """`fits` for a shaft in a hole and `against` for flat faces that bear, found when asked.

    Each mate holds exactly as drawn: the little by which the real features miss is snapped away.
    """

    def __init__(self, scene: Scene) -> None:
        self.scene, self._parts = scene, scene.assembly.parts
        self._faces = cache(lambda number: _Faces(scene.assembly.parts[number]))
        self._mates: dict[tuple[int, int], tuple[Mate, ...]] = {}
        self._directions = np.zeros((0, 3))

    def between(self, one: int, other: int) -> tuple[Mate, ...]:
        """For two parts that touch, by number."""
        key = min(one, other), max(one, other)
        if key not in self._mates:
            fits = [*self._fits(*key), *self._fits(*key[::-1])]
            mates = [*fits, *self._againsts(*key, with_outlines=not fits)]
            stem = "/".join(self.scene.ids[part] for part in key)
            self._mates[key] = tuple(
                replace(mate, name=f"{stem} {mate.kind}-{n}") for n, mate in enumerate(mates, 1)
            )
        return self._mates[key]

    def _fits(self, outer: int, inner: int) -> list[Mate]:
        """On each axis, the shaft and the hole with the least play."""
        tolerance = self.scene.tolerance
        holes, shafts = Cylinders(self.scene, outer), Cylinders(self.scene, inner)
        pose, fits = self._parts[inner].pose, []
        for line, shaft, hole in holes.fits(shafts, hollow=True, reach=2 * tolerance):
            mouth, tip = (self._faces(b.part).on.get(b.surface) for b in (hole, shaft))
            engaged = (hole.length + shaft.length) / 2 - abs(shaft.middle)
            play = abs(hole.radius - shaft.radius)
            alike = TIGHTEST < hole.radius / shaft.radius < LOOSEST and play < 2 + tolerance
            if mouth and tip and alike and engaged > tolerance:
                parallel = abs(line.axis @ pose.turn(tip.surface.axis)) > SAME_DIRECTION
                fits += [((round(play, 2), -engaged), line, mouth, tip)] * bool(parallel)
        chosen: dict[Line, Mate] = {}
        for _, line, mouth, tip in sorted(fits, key=lambda fit: fit[0]):
            if not any(line.holds(earlier, 4 * tolerance) for earlier in chosen):
                chosen[line] = self._fit(outer, inner, mouth, tip)
        return list(chosen.values())

    def _fit(self, outer: int, inner: int, hole: Found, shaft: Found) -> Mate:
        """By the mouth and the tip that face each other, open ones if there are any."""
        poses = [self._parts[part].pose for part in (outer, inner)]
        facing = poses[0].turn(hole.features[0].axis) @ poses[1].turn(shaft.features[0].axis) < 0
        ends = [(0, 0), (1, 1)] if facing else [(0, 1), (1, 0)]
        mouth, tip = min(ends, key=lambda end: (end[1] >= shaft.open, end[0] >= hole.open))
        return self._snapped((outer, inner), hole.features[mouth], shaft.features[tip])

    def _againsts(self, base: int, part: int, with_outlines: bool) -> list[Mate]:
        contact = self.scene.contact(base, part)
        below, above = self._faces(base), self._faces(part)
        if contact is None or not (below.planes and above.planes and len(contact.areas)):
            return []
        reach = 2 * self.scene.tolerance + contact.depth
        middles = contact.corners.mean(axis=1)
        rows = np.argsort(-contact.areas, kind="stable")
        rows = rows[contact.areas[rows] > 10 * self.scene.tolerance**2]
        lower = _planes_under(below, contact.normals[rows], middles[rows], reach)
        upper = _planes_under(above, -contact.normals[rows], middles[rows], reach)
        pairs = dict.fromkeys(pair for pair in zip(lower, upper, strict=True) if min(pair) >= 0)
        mates = []
        for one, other in list(pairs)[:MOST_PLANES]:
            found = below.planes[one], above.planes[other]
            alike = np.isclose(found[0].surface.area, found[1].surface.area, rtol=1e-3)
            features = [
                item.outlined(self._parts[number]) if with_outlines and alike else item.features[0]
                for item, number in zip(found, (base, part), strict=True)
            ]
            mates.append(self._snapped((base, part), *features))
        return mates

    def _snapped(self, numbers: tuple[int, int], first: Feature, second: Feature) -> Mate:
        one, other = (self._parts[number] for number in numbers)
        axis = self._shared_direction(one.pose.turn(first.axis))
        anchor, point = one.pose.place(first.point), other.pose.place(second.point)
        along = axis * ((point - anchor) @ axis)
        point = point - along if first.kind == "plane" else anchor + along
        line = Line(point, -axis).within(other.pose)
        features = (
            replace(first, axis=vector(axis @ one.pose.rotation)),
            replace(second, point=vector(line.point), axis=vector(line.axis)),
        )
        kind: MateKind = "against" if first.kind == "plane" else "fits"
        return Mate("", kind, (one.id, other.id), features, inferred=True)

    def _shared_direction(self, axis: Floats) -> Floats:
        """Directions that are meant to be parallel become exactly so."""
        cosines = self._directions @ axis
        for known in np.flatnonzero(np.abs(cosines) > SAME_DIRECTION)[:1]:
            return np.asarray(self._directions[known] * np.sign(cosines[known]))
        self._directions = np.vstack([self._directions, axis])
        return axis


def _planes_under(planes: _Faces, normals: Floats, points: Floats, reach: float) -> list[int]:
    """For each patch of contact, the nearest plane that it lies in, or -1."""
    arms = points[:, None] - planes.points
    off = np.abs((arms * planes.axes).sum(axis=2))
    holds = (normals @ planes.axes.T > SAME_DIRECTION) & (off < reach)
    nearest = np.where(holds, np.linalg.norm(arms, axis=2), np.inf).argmin(axis=1)
    return list(np.where(holds.any(axis=1), nearest, -1).tolist())
