"""The directions worth trying for a part, taken from its contacts and its own axes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from kumitate.geometry.cones import Cone
from kumitate.geometry.surfaces import axes_of
from kumitate.model.arrays import Floats, Vector, heading, opposite

if TYPE_CHECKING:
    from kumitate.geometry.scene import Layout, Scene

# A direction fitted to facets gives way to a face's exact axis this near.
SNAP = float(np.cos(np.radians(1.0)))
OWN_AXES = 3
GUIDED = 4.0  # a bore or a slot says more about the way out than a flat seat does
MINOR = 0.05


class Directions:
    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self.planar = scene.assembly.planar
        self._known: dict[tuple[int, ...], Vector] = {}
        self._axes: dict[int, Floats] = {}
        self._cones: dict[Layout, Cone] = {}
        self._offers: dict[tuple[Layout, bool], list[tuple[Vector, float]]] = {}
        self._senses: dict[bytes, list[Vector]] = {}
        self._own: dict[int, list[Vector]] = {}

    def intern(self, way: Floats | Vector) -> Vector:
        """One tuple for directions that differ only by rounding, so that sweeps are shared."""
        way = heading(way)
        key = tuple(round(value * 1e6) for value in way)
        if key not in self._known:
            self._known[key] = way
            self._known[tuple(-value for value in key)] = opposite(way)
        return self._known[key]

    def both_ways(self, axes: Iterable[Floats]) -> list[Vector]:
        ways = [self.intern(axis) for axis in axes if not (self.planar and abs(axis[2]) > 1e-6)]
        return list(dict.fromkeys(sense for way in ways for sense in (way, opposite(way))))

    def axes(self, part: int) -> Floats:
        """The part's own axes in the world, the weightiest first."""
        if part not in self._axes:
            placed = self.scene.assembly.parts[part]
            assert placed.shape is not None
            axes = placed.pose.turn(axes_of(placed.shape))
            if self.planar:
                axes = axes[np.abs(axes[:, 2]) < 1e-6]
                axes = axes if len(axes) else np.eye(3)[:1]  # a disc has none of its own
                axes = np.stack([axes, np.cross(axes, (0, 0, 1))], axis=1).reshape(-1, 3)
            self._axes[part] = axes
        return self._axes[part]

    def snapped(self, way: Floats, parts: Iterable[int]) -> Vector:
        """The nearest exact axis of these parts, if one is as near as a fit can err."""
        for part in parts if not self.planar else ():
            nearness = self.axes(part) @ way
            if len(nearness) and np.abs(nearness).max() > SNAP:
                best = int(np.argmax(np.abs(nearness) > SNAP))
                return self.intern(self.axes(part)[best] * np.sign(nearness[best]))
        return self.intern(way)

    def cone(self, base: int, part: int) -> Cone:
        """The directions in which the part can start to move against the base."""
        if (layout := self.scene.layout(base, part)) not in self._cones:
            contact = self.scene.contact(base, part)
            normals = np.zeros((0, 3)) if contact is None else contact.normals
            self._cones[layout] = Cone(normals, self.planar)
        return self._cones[layout]

    def joint_cone(self, group: Iterable[int], rest: Container[int]) -> Cone:
        """The same for a group against the rest. Pairs drawn overlapping say nothing certain."""
        rows = [
            self.cone(other, part).normals
            for part in sorted(group)
            for other in sorted(self.scene.neighbours[part])
            if other in rest and not self.scene.overlapping(part, other)
        ]
        return Cone(np.vstack([np.zeros((0, 3)), *rows]), self.planar)

    def offers(self, base: int, part: int) -> list[tuple[Vector, float]]:
        """The ways out that one contact suggests, each with the area that speaks for it."""
        if (layout := self.scene.layout(base, part), base > part) not in self._offers:
            if base > part:
                found = [(opposite(way), weight) for way, weight in self.offers(part, base)]
            else:
                found = self._suggested(base, part)
            self._offers[layout, base > part] = found
        return self._offers[layout, base > part]

    def own(self, part: int) -> list[Vector]:
        if part not in self._own:
            axes = self.axes(part)[: OWN_AXES + self.planar]
            if (key := axes.tobytes()) not in self._senses:
                self._senses[key] = self.both_ways(axes)
            self._own[part] = self._senses[key]
        return self._own[part]

    def weights(self, group: Iterable[int], rest: Container[int]) -> Mapping[Vector, float]:
        """The ways out of a group, with how strongly its contacts with the rest speak for each."""
        totals: dict[Vector, float] = defaultdict(float)
        for part in sorted(group):
            for other in sorted(self.scene.neighbours[part]):
                if other in rest and other != part:
                    for way, weight in self.offers(other, part):
                        totals[way] += weight
            for way in self.own(part):
                totals[way] += 0.0
        return totals

    def _suggested(self, base: int, part: int) -> list[tuple[Vector, float]]:
        contact, cone = self.scene.contacts[base, part], self.cone(base, part)
        if not len(contact.areas):
            return []
        area = float(contact.areas.sum())
        pair = sorted((base, part), key=lambda p: float(np.ptp(self.scene.bounds[p], axis=0).sum()))
        ways = [] if cone.empty else [self.snapped(way, pair) for way in cone.directions()[:3]]
        if cone.kind == "isolated":
            return [(way, GUIDED * area) for way in ways]
        if not cone.empty and contact.areas[0] < area / 2:
            # Out of a saddle, a socket or a corner, a person lifts along one of the parts' axes.
            mean = contact.areas @ contact.normals
            axes = [way for p in pair for way in self.own(p) if cone.contains(way)]
            best = max(axes, key=lambda way: round(float(mean @ way) / area, 3), default=None)
            if best and mean @ best > 0.7 * np.linalg.norm(mean):
                return [(best, area), *((way, MINOR * area) for way in ways if way != best)]
        # Lifting off the widest face is more natural than leaving a corner aslant.
        lift = self.snapped(contact.normals[0], pair)
        if cone.contains(lift) or contact.depth:
            flat = float(contact.areas[0]) / area
            minor = [way for way in ways if way != lift and flat < 0.999]
            return [(lift, flat * area), *((way, MINOR * area) for way in minor)]
        return [(way, (MINOR if rank else 0.5) * area) for rank, way in enumerate(ways)]
