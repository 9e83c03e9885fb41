"""A product as the planner sees it, and the questions that every search asks about it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Container, Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import chain

import numpy as np

from kumitate.geometry.scene import Scene
from kumitate.model.arrays import Vector
from kumitate.model.assembly import Part, Rules
from kumitate.model.hardware import Hardware, Thread
from kumitate.model.notice import Notice
from kumitate.model.pose import Pose
from kumitate.model.product import Product, Unit
from kumitate.planning.blocking.coherence import is_coherent
from kumitate.planning.blocking.graph import Blocking
from kumitate.planning.constraints import CONSTRAINTS
from kumitate.planning.constraints.base import Constraint, Strictness
from kumitate.planning.constraints.stability import Stability
from kumitate.planning.costs import COSTS
from kumitate.planning.motions import MOTIONS
from kumitate.planning.motions.base import Motion
from kumitate.planning.removal import Group, Removal

REMEMBERED = 600  # parts; the states of larger pieces would take too much memory to keep
ANSWERS = 12  # are kept for each group and its neighbours
PLAIN = Hardware("part")
Refutation = tuple[tuple[str, ...], tuple[str, ...]]  # what a false step removed, and what met


@dataclass(frozen=True, eq=False)
class Problem:
    """Parts are numbered as in the scene. `present` is always the subassembly in question."""

    scene: Scene
    product: Product
    rules: Rules
    opened: tuple[Unit, ...] = ()  # the bought units that must come apart
    refuted: tuple[Refutation, ...] = ()

    def removal(
        self, group: Group, present: Set[int], blocking: Blocking, watch: list[int] | None = None
    ) -> Removal | None:
        """The most natural single motion that takes off exactly this group.

        `watch` collects the parts whose leaving could change the answer.
        """
        watch = [] if watch is None else watch
        if not isinstance(present, frozenset) or len(present) > REMEMBERED:
            return self._first_motion(group, present, blocking, watch)
        # An answer stands while what it hung on is there, and no part has come into its way.
        near = present.intersection(chain.from_iterable(map(self._near.__getitem__, group)))
        known = self.answers.setdefault((group, blocking.strictness, near), [])
        for watched, among, found in known:
            if watched <= present and (found is None or present <= among):
                break
        else:
            own: list[int] = []
            found = self._first_motion(group, present, blocking, own)
            known.append((watched := present.intersection(own), present, found))
            del known[:-ANSWERS]
        watch += watched
        return found

    def _first_motion(
        self, group: Group, present: Set[int], blocking: Blocking, watch: list[int]
    ) -> Removal | None:
        for motion in self.motions:
            if found := motion.removal(group, present, blocking, watch):
                return found
        return None

    @cached_property
    def answers(self) -> dict[object, list[tuple[Group, Group, Removal | None]]]:
        return {}

    @cached_property
    def _near(self) -> list[set[int]]:
        return [own.union(self.threads[part]) for part, own in enumerate(self.scene.neighbours)]

    def permits(self, group: Set[int], present: Set[int]) -> bool:
        return all(constraint.permits(group, present) for constraint in self.constraints)

    def admits(self, group: Set[int], present: Set[int]) -> bool:
        """Whether the split is permitted, and leaves nothing in mid-air."""
        return is_coherent(self.scene, group, present) and self.permits(group, present)

    def cautions(self, removal: Removal, present: Set[int]) -> Iterator[Notice]:
        for constraint in self.constraints:
            yield from constraint.cautions(removal, present)

    def cost(self, moved: Collection[int], rest: Collection[int]) -> float:
        return sum([points(self, moved, rest) for points in self._points])

    @cached_property
    def _points(self) -> list[Callable[[Problem, Collection[int], Collection[int]], float]]:
        return [cost.points for cost in COSTS if cost.answers("points")]

    @cached_property
    def motions(self) -> tuple[Motion, ...]:
        return tuple(kind(self) for kind in MOTIONS)

    @cached_property
    def constraints(self) -> tuple[Constraint, ...]:
        return tuple(kind(self) for kind in CONSTRAINTS)

    @cached_property
    def stability(self) -> Stability:
        return next(c for c in self.constraints if isinstance(c, Stability))

    @cached_property
    def blocking(self) -> Mapping[Strictness, Blocking]:
        return {strictness: Blocking(self, strictness) for strictness in Strictness}

    def numbers(self, names: Iterable[str]) -> list[int]:
        return [self.scene.index[name] for name in names if name in self.scene.index]

    def names(self, parts: Iterable[int]) -> tuple[str, ...]:
        return tuple(map(self.scene.ids.__getitem__, sorted(parts)))

    @property
    def parts(self) -> tuple[Part, ...]:
        return self.scene.assembly.parts

    @cached_property
    def hardware(self) -> list[Hardware]:
        return [self.product.hardware.get(name, PLAIN) for name in self.scene.ids]

    @cached_property
    def threads(self) -> list[dict[int, Thread]]:
        """For each part, those that it is threaded to."""
        result: list[dict[int, Thread]] = [{} for _ in self.parts]
        for fastener, engaged, thread, _ in self._threaded:
            result[fastener][engaged] = result[engaged][fastener] = thread
        for *_, thread, _ in self._threaded:
            male = self.scene.index[thread.male]
            for other in sorted(self.scene.neighbours[male] - result[male].keys()):
                if self.hardware[male].driven and (bite := self._bite(male, other, thread)):
                    result[male][other] = result[other][male] = bite
        return result

    @cached_property
    def tight(self) -> set[frozenset[str]]:
        """The pairs that are meant to take force."""
        return {frozenset(c.ends) for c in self.product.connections if c.tight}

    @cached_property
    def clamps(self) -> list[list[tuple[int, int]]]:
        """For each fastener, what it clamps, and to what."""
        result: list[list[tuple[int, int]]] = [[] for _ in self.parts]
        for fastener, engaged, _, clamped in self._threaded:
            result[fastener] += [(part, engaged) for part in clamped]
        return result

    @cached_property
    def together(self) -> dict[int, Group]:
        return self._memberships(self.rules.together)

    @cached_property
    def units(self) -> dict[int, Group]:
        return self._memberships(u.parts for u in self.product.units if u not in self.opened)

    @cached_property
    def repeats(self) -> list[int]:
        """For each part, the first that has its shape."""
        first: dict[str, int] = {}
        return [first.setdefault(self.product.repeats[p], n) for n, p in enumerate(self.scene.ids)]

    @cached_property
    def bulk(self) -> list[float]:
        """How big each part looks: the volume of its own box, a plate counted somewhat thick."""
        sides = np.array([np.ptp(body.solid.mesh.bounds, axis=0) for body in self.scene.bodies])
        sides += 0.05 * sides.max(axis=1, keepdims=True)
        return [float(f"{volume:.6g}") for volume in sides.prod(axis=1)]

    def single(self, group: Collection[int]) -> int | None:
        """The one part that the group is: itself, or the chief part of a whole unit."""
        first = next(iter(group))
        if len(group) == 1:
            return first
        unit = self.units.get(first, frozenset())
        if len(unit) != len(group) or not unit.issuperset(group):
            return None
        return self.numbers(self.product.thing(self.scene.ids[first]))[0]

    def held_by(self, fastener: int) -> list[int]:
        """What the part's threads clamp, and then what they engage."""
        mates = self.threads[fastener]
        pairs = [pair for mate in mates for pair in self.clamps[mate] if pair[1] == fastener]
        return [*(clamped for clamped, _ in (*self.clamps[fastener], *pairs)), *mates]

    def turned_before(self, part: int, present: Container[int]) -> list[int]:
        """The part's threaded mates that a person would rather turn: a nut, or else a screw."""

        def turn_order(one: int) -> int:
            return 2 if not self.hardware[one].driven else int(self.hardware[one].role != "nut")

        return [o for o in self.threads[part] if o in present and turn_order(o) < turn_order(part)]

    def base_of(self, group: Iterable[int]) -> int:
        """The part that stays on the bench: a fixed one, or a big one that carries many."""
        members = frozenset(group)
        return self._base_of(members) if len(members) > REMEMBERED else self._bases(members)

    @cached_property
    def _bases(self) -> Callable[[Group], int]:
        return cache(self._base_of)

    def _base_of(self, members: Group) -> int:
        def standing(part: int) -> tuple[bool, float, int]:
            carried, own = len(self.scene.neighbours[part] & members), self.hardware[part]
            loose = own.driven or own.flexible or own.role in ("retaining-ring", "pin")
            loose |= self.scene.ids[part] in self.product.set_aside
            return self.parts[part].fixed, self.bulk[part] * carried * (0.1 if loose else 1), -part

        return max(members, key=standing)

    def ways(self, group: Collection[int], present: Set[int]) -> list[Vector]:
        """Directions to try, the most natural first: the mating axis, outward, upward."""
        neighbours = self.scene.neighbours
        near = frozenset(o for part in group for o in neighbours[part] if o in present)
        if (key := (frozenset(group), near)) not in self._ways:
            self._ways[key] = self._ranked_ways(group, near)
        return self._ways[key]

    @cached_property
    def _ways(self) -> dict[tuple[Group, Group], list[Vector]]:
        return {}

    def _ranked_ways(self, group: Collection[int], present: Set[int]) -> list[Vector]:
        scene, directions = self.scene, self.scene.directions
        rest = present if len(group) == 1 else present - set(group)
        weights = dict(directions.weights(group, rest))
        if (part := self.single(group)) is not None and (own := self.hardware[part]).axis:
            # A spring's fitted axis is rough; the bore around it is exact.
            seats = sorted(scene.neighbours[part]) * (own.role == "spring")
            axis = np.array(directions.snapped(np.array(own.axis), seats))
            weights.update(dict.fromkeys(directions.both_ways([axis]), np.inf))
        near = [o for part in group for o in scene.neighbours[part] if o in rest]
        outward = scene.centre(group) - scene.centre(near or group)
        lean = outward / scene.tolerance + np.array(self.product.up) / 2
        ways = np.array(list(weights)).reshape(-1, 3)
        merits = zip(weights.values(), (ways @ lean).tolist(), weights, strict=True)
        ranked = sorted(merits, key=lambda m: (-float(f"{m[0]:.2g}"), -round(m[1], 3), m[2]))
        return [merit[2] for merit in ranked]

    def rearranged(self, shifts: Mapping[int, Pose]) -> Problem:
        """The problem of just these parts, each displaced as given."""
        product = self.product.rearranged({self.scene.ids[p]: shifts[p] for p in shifts})
        scene = Scene(product.assembly, self.scene.tolerance, self.scene.drawn)
        return replace(self, scene=scene, product=product)

    @cached_property
    def _threaded(self) -> list[tuple[int, int, Thread, list[int]]]:
        index = self.scene.index
        return [
            (index[c.fastener], index[c.engaged], c.thread, self.numbers(c.clamped))
            for c in self.product.connections
            if c.thread
        ]

    def _bite(self, screw: int, other: int, thread: Thread) -> Thread | None:
        """A screw's crests may be drawn into what it only passes, such as a skin across its hole.

        It cannot be pulled out of that, but has to be turned until it is through.
        """
        way = self.hardware[screw].axis
        if way is None or not self.scene.overlapping(screw, other):
            return None
        arms = self.scene.pair(screw, other).sunken - thread.point
        heights = arms @ thread.axis
        radii = np.linalg.norm(arms - np.outer(heights, thread.axis), axis=1)
        on_shank = np.median(radii) < thread.diameter / 2 + self.scene.tolerance
        if not (on_shank and self.scene.blocks(screw, other, self.scene.directions.intern(way))):
            return None
        span = float(heights.min()), float(heights.max())
        return replace(thread, female=self.scene.ids[other], span=span)

    def _memberships(self, groups: Iterable[Iterable[str]]) -> dict[int, Group]:
        result: dict[int, Group] = {}
        for names in groups:
            members = frozenset(self.numbers(names))
            members = members.union(*(result.get(part, ()) for part in members))
            result.update(dict.fromkeys(members, members))
        return result
