"""Who is in whose way, and which groups can leave: Tanaka and Iwama's combining."""

from __future__ import annotations

from collections.abc import Callable, Collection, Container, Iterable, Iterator
from enum import IntEnum
from itertools import filterfalse

from kumitate.model.arrays import Vector
from kumitate.planning.problem import Problem

Excuse = Callable[[int, int], bool]


class Strictness(IntEnum):
    """How much of what was recognised binds the planner. It heeds less only when stuck."""

    RULES = 0  # the geometry and the user's rules alone
    THREADS = 1  # and a threaded pair comes apart only by unscrewing
    CLAMPS = 2  # and what a fastener clamps stays with it
    UNITS = 3  # and a bought unit stays whole


class Blocking:
    """The blocking graph of every direction, with each edge worked out when it is first needed."""

    def __init__(self, problem: Problem, strictness: Strictness) -> None:
        self.problem, self.strictness, self.scene = problem, strictness, problem.scene
        self._near: dict[int, tuple[list[int], list[int]]] = {}

    def bonds(self, part: int, present: Container[int]) -> Iterator[int]:
        """The parts that go wherever this one goes, whatever the direction."""
        problem = self.problem
        yield from problem.together.get(part, ())
        yield from problem.waits_for[part]
        if self.strictness >= Strictness.THREADS:
            yield from problem.threads[part]
        if self.strictness >= Strictness.CLAMPS:
            for fastener, engaged in problem.clamped_by[part]:
                if engaged in present:
                    yield fastener
        if self.strictness >= Strictness.UNITS:
            yield from problem.units.get(part, ())

    def obstacle(
        self,
        group: Collection[int],
        way: Vector,
        present: Container[int],
        excuse: Excuse | None = None,
    ) -> int | None:
        """One part that stops the group, or None if it is free."""
        for stage in range(3):
            for part in group:
                for other in self._stage(stage, part, way, present, group, excuse):
                    return other
        return None

    def obstacles(self, group: Collection[int], way: Vector, present: Container[int]) -> set[int]:
        return {
            other
            for stage in range(3)
            for part in group
            for other in self._stage(stage, part, way, present, group, None)
        }

    def combine(
        self,
        seeds: Iterable[int],
        way: Vector,
        present: Container[int],
        anchored: set[int],
        excuse: Excuse | None = None,
    ) -> set[int] | None:
        """The smallest group around the seeds that can leave: each part takes its obstacles along.

        None if it would need an `anchored` part. That set gains the parts found to lead there,
        so a caller who keeps it for this direction never follows a dead end twice.
        """
        taken_by: dict[int, int | None] = dict.fromkeys(seeds)
        if not anchored.isdisjoint(taken_by):
            return None
        queues: list[list[int]] = [list(taken_by), [], []]
        while any(queues):
            stage = next(number for number, queue in enumerate(queues) if queue)
            part = queues[stage].pop()
            if stage < 2:
                queues[stage + 1].append(part)
            for other in self._stage(stage, part, way, present, taken_by, excuse):
                if other in anchored:
                    link: int | None = part
                    while link is not None:
                        anchored.add(link)
                        link = taken_by[link]
                    return None
                taken_by[other] = part
                queues[0].append(other)
        return set(taken_by)

    def _stage(
        self,
        stage: int,
        part: int,
        way: Vector,
        present: Container[int],
        group: Container[int],
        excuse: Excuse | None,
    ) -> Iterator[int]:
        """Obstacles by what they cost to find: bonded or touching, distant, then overlapping."""
        scene = self.scene
        if part not in self._near:
            near = sorted(scene.neighbours[part])
            sunk = [other for other in near if scene.allowance(part, other) is not None]
            self._near[part] = [other for other in near if other not in sunk], sunk
        if stage == 0:
            for other in self.bonds(part, present):
                if other in present and other not in group and not (excuse and excuse(part, other)):
                    yield other
        if stage == 1:
            there = filter(present.__contains__, scene.ahead(part, way))
            others: Iterable[int] = filterfalse(scene.neighbours[part].__contains__, there)
        else:
            others = self._near[part][stage // 2]
        for other in others:
            if other not in present or other in group or (excuse and excuse(part, other)):
                continue
            if scene.blocks(part, other, way):
                yield other
