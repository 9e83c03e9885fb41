"""All that the planner knows of one assembly: geometry, hardware, rules and costs."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from functools import cached_property

import numpy as np

from kumitate.geometry.scene import Scene
from kumitate.model.arrays import Floats, Vector
from kumitate.model.assembly import Rules
from kumitate.model.pose import Pose
from kumitate.model.product import Hardware, Product, Thread
from kumitate.planning.constraints.stability import Stability
from kumitate.recognition.resolve import recognise

COSTS = {"nut": 3.0, "screw": 2.0, "other": 1.0}
COSTED_AS = {"bolt": "screw"}
DRIVEN = frozenset({"screw", "bolt", "nut", "cap"})
FASTENERS = DRIVEN | {"retaining-ring", "pin"}
PLAIN = Hardware("part")

Group = frozenset[int]


class Problem:
    """Parts are numbered as in the scene."""

    def __init__(
        self, scene: Scene, product: Product | None = None, rules: Rules | None = None
    ) -> None:
        self.scene = scene
        self.product = product or recognise(scene)
        self.rules = rules or scene.assembly.rules
        self.costs = {**COSTS, **self.rules.costs}
        self._extents: dict[tuple[int, Vector], tuple[float, float]] = {}
        self.parts = scene.assembly.parts
        self.directions = scene.directions
        self.hardware = [self.product.hardware.get(name, PLAIN) for name in scene.ids]
        self.threads: list[dict[int, Thread]] = [{} for _ in scene.ids]
        # For each part, the (fastener, engaged) that clamp it; for a fastener, what it clamps.
        self.clamped_by: list[list[tuple[int, int]]] = [[] for _ in scene.ids]
        self.clamps: list[list[tuple[int, int]]] = [[] for _ in scene.ids]
        self.engages: list[list[int]] = [[] for _ in scene.ids]
        for connection in self.product.connections:
            if len(pair := self.numbers((connection.fastener, connection.engaged))) < 2:
                continue
            self.engages[pair[0]].append(pair[1])
            if thread := connection.thread:
                self.threads[pair[0]][pair[1]] = self.threads[pair[1]][pair[0]] = thread
                for part in self.numbers(connection.clamped):
                    self.clamped_by[part].append((pair[0], pair[1]))
                    self.clamps[pair[0]].append((part, pair[1]))
        self.together = self._memberships(self.rules.together)
        self.units = self._memberships(unit.parts for unit in self.product.units)
        self.waits_for: list[list[int]] = [[] for _ in scene.ids]
        for rule in self.rules.before:
            if len(pair := self.numbers(rule)) == 2:
                self.waits_for[pair[1]].append(pair[0])

    def numbers(self, names: Iterable[str]) -> list[int]:
        return [self.scene.index[name] for name in names if name in self.scene.index]

    def names(self, parts: Iterable[int]) -> tuple[str, ...]:
        return tuple(map(self.scene.ids.__getitem__, sorted(parts)))

    @cached_property
    def stability(self) -> Stability:
        return Stability(self.scene, self.product)

    @property
    def up(self) -> Vector:
        return self.product.up

    @cached_property
    def bulk(self) -> list[float]:
        """How big each part looks: the volume of its own box, a plate counted somewhat thick."""
        sides = np.array([np.ptp(body.solid.mesh.bounds, axis=0) for body in self.scene.bodies])
        sides += 0.05 * sides.max(axis=1, keepdims=True)
        return [float(f"{volume:.6g}") for volume in sides.prod(axis=1)]

    @cached_property
    def likeness(self) -> list[int]:
        first: dict[str, int] = {}
        return [first.setdefault(self.product.repeats[p], n) for n, p in enumerate(self.scene.ids)]

    def held_by(self, fastener: int) -> list[int]:
        """What the part's threads clamp, and then what they engage."""
        mates = self.threads[fastener]
        pairs = [pair for mate in mates for pair in self.clamps[mate] if pair[1] == fastener]
        return [*(clamped for clamped, _ in (*self.clamps[fastener], *pairs)), *mates]

    def base_of(self, group: Iterable[int]) -> int:
        """The part that stays on the bench: a fixed one, or a big one that carries many."""
        members = set(group)

        def standing(part: int) -> tuple[bool, float, int]:
            carried = len(self.scene.neighbours[part] & members)
            loose = self.hardware[part].role in FASTENERS or self.hardware[part].flexible
            return self.parts[part].fixed, self.bulk[part] * carried * (0.1 if loose else 1), -part

        return max(members, key=standing)

    def cost(self, moved: Collection[int], rest: Collection[int]) -> float:
        """A part that comes off alone costs what it costs; a group costs as "other" does.

        Of the last two parts the dearer counts, unless one is unscrewed from the other.
        """
        alone = [part for half in (moved, rest) if len(half) == 1 for part in half]
        if len(alone) == 2 and alone[1] in self.threads[alone[0]]:
            alone.pop()
        return max(map(self._own_cost, alone), default=self.costs["other"])

    def _own_cost(self, part: int) -> float:
        declared, role, costs = self.parts[part].declared.cost, self.hardware[part].role, self.costs
        usual = costs.get(role, costs.get(COSTED_AS.get(role, role), costs["other"]))
        return usual if declared is None else declared

    def extent(self, part: int, way: Vector) -> tuple[float, float]:
        """How far the part reaches back and forth along a direction."""
        if (found := self._extents.get((part, way))) is None:
            body = self.scene.bodies[part]
            heights = body.solid.mesh.vertices @ (way @ body.pose[:3, :3])
            offset = float(body.pose[:3, 3] @ way)
            found = float(heights.min()) + offset, float(heights.max()) + offset
            self._extents[part, way] = found
        return found

    def centre(self, parts: Iterable[int]) -> Floats:
        bounds = self.scene.bounds[list(parts)]
        return np.asarray((bounds[:, 0].min(axis=0) + bounds[:, 1].max(axis=0)) / 2)

    def rearranged(self, shifts: Mapping[int, Pose]) -> Problem:
        """The problem for just these parts, each displaced as given."""
        product = self.product.rearranged({self.scene.ids[p]: shifts[p] for p in shifts})
        scene = Scene(product.assembly, self.scene.tolerance, self.scene.drawn)
        return Problem(scene, product, self.rules)

    def _memberships(self, groups: Iterable[Iterable[str]]) -> dict[int, Group]:
        result: dict[int, Group] = {}
        for names in groups:
            members = frozenset(self.numbers(names))
            members = members.union(*(result.get(part, ()) for part in members))
            result.update(dict.fromkeys(members, members))
        return result
