"""Taking a threaded pair apart: a turn about the thread's axis, checked along its whole path."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Set
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from kumitate.geometry.kernels import depth
from kumitate.geometry.solid import Body, Solid
from kumitate.model.arrays import Vector, vector
from kumitate.model.plan import Move, Turn, Waiver
from kumitate.model.product import Thread
from kumitate.planning.blocking.graph import Blocking, Excuse
from kumitate.planning.constraints.base import Strictness
from kumitate.planning.motions.base import Motion
from kumitate.planning.removal import Group, Removal

if TYPE_CHECKING:
    from kumitate.planning.problem import Problem
    from kumitate.planning.search import Search

WIELDY = 10  # times the bulk of what it is screwed to
THREAD_HEIGHT = 0.87  # of the pitch: the full V of an ISO or UN thread
WIDTH_SHARE = 0.19  # of the narrower part's width: more than any standard thread is deep


class Unscrew(Motion):
    ordinary = True

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._envelopes: dict[tuple[int, bytes], Solid] = {}
        self._spun: dict[tuple[int, Vector, Vector], Body] = {}
        self._rubs: dict[tuple[int, int, Vector, float], bool] = {}
        self._waivers: dict[tuple[int, int, Vector], float] = {}

    def concerns(self, part: int, present: Set[int]) -> bool:
        return not present.isdisjoint(self.problem.threads[part])

    def removal(
        self, group: Group, present: Set[int], blocking: Blocking, watch: list[int]
    ) -> Removal | None:
        part = next(iter(group))
        mates = [other for other in self.problem.threads[part] if other in present]
        if len(group) > 1 or not mates or blocking.strictness < Strictness.THREADS:
            return None
        watch += mates
        thread = self.problem.threads[part][mates[0]]
        for way in self._ways(part, thread) if self._wieldy(part, mates[0]) else ():
            found = self._along(group, thread, way, present, blocking)
            if isinstance(found, Removal):
                return replace(found, tool=self.problem.hardware[part].tool)
            watch.append(found)
        return None

    def groups(self, present: Set[int], blocking: Blocking) -> Iterator[Removal]:
        """A cap with what it carries, such as a lens."""
        caps = {part for part in present if self.problem.hardware[part].role == "cap"}
        for part, other, way in self._turns(present) if caps else ():
            group = blocking.whole([part], way, present, {other}, other, _only(part, other))
            if group and group & caps and 1 < len(group) <= len(present) / 2:
                yield from self._as_one(group, part, other, way, present, blocking)

    def search(self, search: Search) -> Removal | None:
        present, blocking, wanted = search.present, search.blocking, search.wanted
        options: list[Removal] = []
        for part, other, way in self._turns(present) if blocking.strictness else ():
            if wanted:
                group = wanted if part in wanted and other not in wanted else None
            else:
                group = blocking.whole([part], way, present, {other}, other, _only(part, other))
            options += self._as_one(group, part, other, way, present, blocking) if group else ()
        return search.smallest(options)

    def _turns(self, present: Set[int]) -> Iterator[tuple[int, int, Vector]]:
        for part in sorted(present):
            for other, thread in self.problem.threads[part].items():
                if other in present:
                    yield from ((part, other, way) for way in self._ways(part, thread))

    def _as_one(
        self,
        group: Group,
        part: int,
        other: int,
        way: Vector,
        present: Set[int],
        blocking: Blocking,
    ) -> Iterator[Removal]:
        found = self._along(group, self.problem.threads[part][other], way, present, blocking)
        if isinstance(found, Removal):
            yield replace(found, tool=self.problem.hardware[part].tool)

    def _wieldy(self, part: int, mate: int) -> bool:
        """Nobody swings a housing round one of its screws, unless there is no other way."""
        bulk, thread = self.problem.bulk, self.problem.threads[part][mate]
        aside = np.cross(self.scene.centre([part]) - thread.point, thread.axis)
        return float(np.linalg.norm(aside)) < thread.diameter or bulk[part] < WIELDY * bulk[mate]

    def _ways(self, part: int, thread: Thread) -> list[Vector]:
        """Both senses of the axis, the likelier first: head first, or off the nearer end."""
        problem = self.problem
        ways = problem.scene.directions.both_ways([np.array(thread.axis)])
        hardware = problem.hardware[part]
        if hardware.axis and hardware.role in ("screw", "bolt"):
            head = np.array(hardware.axis)
            return sorted(ways, key=lambda way: -float(head @ way))
        return sorted(ways, key=lambda way: round(self._length(part, thread, way), 6))

    def _along(
        self, group: Group, thread: Thread, way: Vector, present: Container[int], blocking: Blocking
    ) -> Removal | int:
        """The group unscrewed along the thread, or else a part that prevents it."""
        problem = self.problem
        cut = [
            (part, other, found)
            for part in sorted(group)
            for other, found in problem.threads[part].items()
            if other in present and other not in group
        ]
        for _, other, found in cut:
            if not self._coaxial(found, thread):
                return other
        mates = {(part, other) for part, other, _ in cut}
        obstacle = blocking.obstacle(
            group, way, present, lambda a, b: (a, b) in mates and not self._ruled(a, b)
        )
        if obstacle is not None:
            return obstacle

        length = max(self._length(part, found, way) for part, _, found in cut)
        turns = max(math.ceil(length / thread.pitch), 1)
        length = turns * thread.pitch
        for part in sorted(group):
            spun = self._envelope(part, thread)
            for other in self.scene.in_path(spun.bounds, way, length):
                if other not in present or other in group or (part, other) in mates:
                    continue
                if self._rubbing(spun, part, other, way, length):
                    return other
        waivers = []
        for part, other, found in cut:
            needed = self._waiver(part, other, found, way)
            if needed == np.inf:
                return other
            if needed:
                waivers.append(
                    Waiver((problem.scene.ids[part], problem.scene.ids[other]), "thread", needed)
                )
        turn = Turn(thread.point, way, (-360.0 if thread.left_handed else 360.0) * turns)
        move = Move(problem.names(group), vector(np.array(way) * length), turn)
        return Removal(group, way, (move,), tuple(waivers))

    def _deepest_thread(self, one: int, other: int, thread: Thread) -> float:
        """The most that a waiver may grant and still be this pair's thread."""
        scene = self.scene
        sides = [np.ptp(scene.bodies[p].solid.mesh.bounds, axis=0) for p in (one, other)]
        sides += [np.ptp(scene.bounds[p], axis=0) for p in (one, other)]
        height = max(thread.depth, THREAD_HEIGHT * thread.pitch) + scene.tolerance
        return min(height, WIDTH_SHARE * float(np.median(sides, axis=1).min()))

    def _coaxial(self, one: Thread, other: Thread) -> bool:
        if one is other:
            return True
        aside = np.cross(np.subtract(one.point, other.point), one.axis)
        parallel = abs(float(np.dot(one.axis, other.axis))) > 0.9999
        return parallel and float(np.linalg.norm(aside)) < one.diameter / 4

    def _ruled(self, part: int, other: int) -> bool:
        return other in self.problem.blocking[Strictness.RULES].bonds(part, (other,))

    def _length(self, part: int, thread: Thread, way: Vector) -> float:
        """How far the part must advance before the threads let go."""
        male = self.scene.extent(self.scene.index[thread.male], way)
        start, sense = float(np.dot(thread.point, way)), float(np.dot(thread.axis, way))
        ends = [start + sense * end for end in thread.span]
        return max(ends) - male[0] if self.scene.ids[part] == thread.male else male[1] - min(ends)

    def _envelope(self, part: int, thread: Thread) -> Body:
        from kumitate.geometry.envelope import envelope  # shapely is slow to import

        if (known := self._spun.get((part, thread.point, thread.axis))) is not None:
            return known
        body, tolerance = self.scene.bodies[part], self.scene.tolerance
        axis = np.array(thread.axis) @ body.pose[:3, :3]
        axis *= np.sign(axis @ (0.8, 0.5, 0.33))
        point = (thread.point - body.pose[:3, 3]) @ body.pose[:3, :3]
        point -= (point @ axis) * axis
        key = id(body.solid), (np.rint([*axis * 1e4, *point * 20 / tolerance]) + 0.0).tobytes()
        if key not in self._envelopes:
            self._envelopes[key] = envelope(body.solid, point, axis, tolerance)
        spun = self._spun[part, thread.point, thread.axis] = Body(self._envelopes[key], body.pose)
        return spun

    def _rubbing(self, spun: Body, part: int, other: int, way: Vector, length: float) -> bool:
        """Whether the spinning part digs into the other within this length."""
        if (key := (part, other, way, length)) not in self._rubs:
            scene, still = self.scene, self.scene.bodies[other]
            allowed = scene.allowance(part, other)
            if allowed is None and not (scene.cross(spun, still) or depth.contains(spun, still)):
                self._rubs[key] = scene.collides(spun, still, way, None, length)
            else:
                # The envelope is itself a little too large, which the last of the tolerance covers.
                allowed = (allowed or scene.slack) + scene.tolerance / 6
                self._rubs[key] = scene.collides(spun, still, way, allowed, length)
        return self._rubs[key]

    def _waiver(self, part: int, other: int, thread: Thread, way: Vector) -> float:
        """The depth needed beyond the pair's allowance: 0 for none, inf if no thread has it."""
        if (key := (part, other, way)) not in self._waivers:
            scene, spun = self.scene, self._envelope(part, thread)
            allowed, still = scene.allowance(part, other), scene.bodies[other]
            needed = 0.0
            if allowed or scene.cross(spun, still) or scene.collides(spun, still, way, None):
                floor = allowed or scene.slack
                most = floor + self._deepest_thread(part, other, thread)
                found = depth.deepest(spun, still, way, floor, scene.tolerance / 2, most)
                needed = found - floor if found > floor + scene.tolerance / 6 else 0.0
            self._waivers[key] = needed if needed == np.inf else round(needed, 4)
        return self._waivers[key]


def _only(part: int, other: int) -> Excuse:
    return lambda mover, still: (mover, still) == (part, other)
