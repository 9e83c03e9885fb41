"""A product as the search for joints sees it: what lies near what, and what is round."""

from collections.abc import Collection, Iterable
from functools import cache, cached_property

import numpy as np

from kumitate.geometry.contact import Contact
from kumitate.geometry.cores import in_parallel
from kumitate.geometry.kernels import proximity
from kumitate.geometry.scene import Scene
from kumitate.model.arrays import Floats
from kumitate.model.mates import Motion
from kumitate.model.product import Product
from kumitate.recognition.findings import Candidate
from kumitate.recognition.hardware.revolved import Line
from kumitate.recognition.probing import spokes
from kumitate.recognition.units import words

CLEARANCE = 5  # tolerances: parts that run on each other are drawn up to so far apart
FASTENERS = ("screw", "bolt", "stud", "nut", "washer", "insert", "retaining-ring", "key")
_SOFT = ("belt", "spring", "o-ring")
_ROUND = 0.9  # least over greatest reach from the axis; a hexagon has 0.87
_BARE_SHANK = 3  # diameters between a head and its thread, with nothing on them


class Survey:
    def __init__(self, scene: Scene, product: Product) -> None:
        self.scene, self.product = scene, product
        self.pieces = [Candidate(scene, number) for number in range(len(scene.ids))]
        self.roles = [product.role(part) for part in scene.ids]
        self.clearance, self.size = CLEARANCE * scene.tolerance, scene.assembly.size
        self.contact, self._on_axis = cache(self._contact), cache(self._lying_on)
        for number in self._loose_rods():
            self.roles[number] = "part"
        spare = {p for s in product.spares if s.kind not in ("double", "loose") for p in s.parts}
        # These join nothing, and are in nothing's way.
        self.passive = self.numbers(spare) | {
            number
            for number, part in enumerate(scene.ids)
            if self.roles[number] in _SOFT or scene.assembly.parts[number].declared.flexible
        }

    def numbers(self, parts: Iterable[str]) -> set[int]:
        return {self.scene.index[part] for part in parts}

    def label(self, part: int) -> str:
        return self.scene.assembly.labels[self.scene.ids[part]]

    def is_fastener(self, part: int) -> bool:
        return self.roles[part] in FASTENERS

    @cached_property
    def things(self) -> list[frozenset[int]]:
        """For each part, those that are one piece with it. A guide's carriage is not its rail."""
        things = [frozenset({number}) for number in range(len(self.pieces))]
        for unit in self.product.units:
            if unit.kind != "bought" or words.bought_noun(unit.called) != "guide":
                for number in (members := frozenset(self.numbers(unit.parts))):
                    things[number] = members
        return things

    def pass_through(self, motion: Motion, one: int, other: int) -> bool:
        """Whether neither can stop the other: one is passive, or both are inside one motor.

        Nor can a pin or a pivot's own bolt, which may be drawn a little off the axis or be given
        to the wrong side of it.
        """
        if one in self.passive or other in self.passive or other in self.things[one]:
            return True
        return motion.kind == "turn" and not self._on_axis(motion).isdisjoint((one, other))

    def _lying_on(self, motion: Motion) -> set[int]:
        line = Line(np.array(motion.point), np.array(motion.axis))
        return {
            piece.number
            for piece in self.pieces
            if (
                self.is_fastener(piece.number)
                or (piece.form.kind in ("rod", "sleeve") and len(piece.cylinders.surfaces) < 3)
            )
            and line.holds(piece.line, self.clearance)
        }

    def around(self, parts: Collection[int], reach: float) -> list[int]:
        """The other parts whose boxes come within reach of these parts' box."""
        bounds = self.scene.bounds[list(parts)]
        found = self.scene.near(bounds[:, 0].min(axis=0) - reach, bounds[:, 1].max(axis=0) + reach)
        return sorted(set(found).difference(parts, self.passive))

    def gap(self, one: int, other: int, reach: float) -> float:
        """Between two parts, and `reach` if it is more."""
        if other in self.scene.neighbours[one]:
            return 0.0
        bodies = self.scene.bodies
        return proximity.distance(bodies[one], bodies[other], shrunk=False, cap=reach)

    @cached_property
    def close(self) -> list[set[int]]:
        """For each part, those of other things that lie within a running clearance."""
        pairs = [
            (one, other)
            for one in range(len(self.pieces))
            for other in self.scene.near(
                *(self.scene.bounds[one] + [[-self.clearance], [self.clearance]])
            )
            if one < other and other not in self.things[one]
        ]
        close: list[set[int]] = [set() for _ in self.pieces]
        gaps = in_parallel(lambda pair: self.gap(*pair, self.clearance), pairs)
        for (one, other), gap in zip(pairs, gaps, strict=True):
            if gap < self.clearance:
                close[one].add(other)
                close[other].add(one)
        return close

    @cached_property
    def pairs(self) -> list[tuple[int, int]]:
        """Each two close parts, once, of which neither is passive."""
        return [
            (one, other)
            for one, others in enumerate(self.close)
            for other in sorted(others)
            if one < other and self.passive.isdisjoint((one, other))
        ]

    def _contact(self, base: int, part: int) -> Contact:
        """The faces that would bear if the clearance were taken up."""
        if base > part:
            return self.contact(part, base).reversed()
        tight, body = self.scene.contact(base, part), self.scene.bodies[base]
        depth = tight.depth if tight else 0.0
        sunk = self.scene.tolerance + min(depth, 3 * self.clearance)
        normals, areas, corners = proximity.bearings(
            body, self.scene.bodies[part], self.clearance, sunk
        )
        return Contact(base, part, normals @ body.pose[:3, :3].T, areas, body.world(corners), depth)

    def points(self, parts: Iterable[int]) -> Floats:
        bodies = (self.scene.bodies[part] for part in parts)
        return np.vstack([body.world(body.solid.mesh.vertices) for body in bodies])

    def span(self, parts: Iterable[int], line: Line) -> tuple[float, float]:
        heights = line.heights(self.points(parts))
        return float(heights.min()), float(heights.max())

    def extent(self, parts: Collection[int]) -> float:
        """The longest side of their box."""
        return float(np.ptp(self.scene.bounds[list(parts)].reshape(-1, 3), axis=0).max())

    def is_round(self, parts: Iterable[int], line: Line) -> bool:
        """Whether they look the same, from outside, however they are turned about the line."""
        reach = ((self.points(parts) - line.point) @ spokes(line).T).max(axis=0)
        return bool(reach.min() > _ROUND * reach.max())

    def _loose_rods(self) -> Iterable[int]:
        """Those taken for screws by shape alone, whose heads stand far off and hold nothing."""
        for made in self.product.connections:
            item, piece = (
                self.product.hardware.get(made.fastener),
                self.pieces[self.scene.index[made.fastener]],
            )
            guessed = (
                item
                and item.evidence
                and item.evidence.source == "geometry"
                and item.drive in ("", "slot")
            )
            if not (guessed and made.thread and piece.form.kind == "headed") or piece.form.helices:
                continue
            thread = Line(np.array(made.thread.point), np.array(made.thread.axis))
            bare = piece.form.neck - piece.line.span_of(thread, made.thread.span)[1]
            radius = piece.form.radius
            held = (
                self.pieces[n].cylinders.on(piece.line, radius, hollow=True)
                for n in self.numbers(made.clamped)
            )
            if bare > _BARE_SHANK * 2 * radius and not any(held):
                yield piece.number
