"""Taking a threaded pair apart: a turn about the thread's axis, checked along its whole path."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Set
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from kumitate.geometry.kernels import depth
from kumitate.geometry.moving.pair import Pair
from kumitate.geometry.solid import Body, Solid
from kumitate.model.arrays import Vector, opposite, vector
from kumitate.model.hardware import Thread
from kumitate.model.plan import Move, Turn, Waiver
from kumitate.planning.blocking.graph import Blocking, Excuse
from kumitate.planning.constraints.base import Strictness
from kumitate.planning.motions.base import Motion
from kumitate.planning.removal import Group, Removal

if TYPE_CHECKING:
    from kumitate.planning.problem import Problem
    from kumitate.planning.search import Search

LINES = 2500
GLANCES = 45, 135, 250  # degrees
WIELDY = 10  # times the bulk of what it is screwed to
THREAD_HEIGHT = 0.87  # of the pitch: the full V of an ISO or UN thread
WIDTH_SHARE = 0.19  # of the narrower part's width: more than any standard thread is deep

Cut = tuple[int, int, Thread]  # a part that leaves, its mate that stays, and their thread


class Unscrew(Motion):
    ordinary = True

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._envelopes: dict[tuple[int, bytes], Solid] = {}
        self._spun: dict[tuple[int, Vector, Vector], Body] = {}
        self._rubs: dict[tuple[int, int, Vector], bool] = {}
        self._wieldy, self._ways = cache(self._is_wieldy), cache(self._both_ways)
        self._path, self._length = cache(self._beside), cache(self._engagement)
        self._waivers: dict[tuple[int, int, Vector], float] = {}

    def concerns(self, part: int, present: Set[int]) -> bool:
        return not present.isdisjoint(self.problem.threads[part])

    def removal(
        self, group: Group, present: Set[int], blocking: Blocking, watch: list[int]
    ) -> Removal | None:
        part = self.problem.single(group)
        if part is None or blocking.strictness < Strictness.THREADS:
            return None
        mates = [o for o in self.problem.threads[part] if o in present and o not in group]
        if not mates:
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
        turns: dict[tuple[Group, Vector, int, int], None] = {}
        for part, other, way in self._turns(present) if blocking.strictness else ():
            if wanted:
                group = wanted if part in wanted and other not in wanted else None
            else:
                group = blocking.whole([part], way, present, {other}, other, _only(part, other))
            turns |= {(group, way, part, other): None} if group else {}
        options: list[Removal] = []
        for group, way, part, other in turns:
            # To turn either half is the same motion, and the smaller is quicker to check.
            rest = present - group
            if len(rest) >= len(group) or (rest, opposite(way), other, part) not in turns:
                options += self._as_one(group, part, other, way, present, blocking)
        return search.smallest(options)

    def obstacles(self, group: Group, way: Vector, present: Container[int]) -> Iterator[int]:
        """What leaves the group no room to turn."""
        cut = [row for row in self._cut(group, present) if abs(np.dot(row[2].axis, way)) > 0.999]
        for _, _, thread in cut[:1]:
            move = self._move(group, thread, way, cut)
            yield from self._in_the_swing(group, thread, move, present)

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

    def _is_wieldy(self, part: int, mate: int) -> bool:
        """Nobody swings a housing round one of its screws, unless there is no other way."""
        bulk, thread = self.problem.bulk, self.problem.threads[part][mate]
        aside = np.cross(self.scene.centre([part]) - thread.point, thread.axis)
        return float(np.linalg.norm(aside)) < thread.diameter or bulk[part] < WIELDY * bulk[mate]

    def _both_ways(self, part: int, thread: Thread) -> list[Vector]:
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
        problem, cut = self.problem, self._cut(group, present)
        for _, other, found in cut:
            if not self._coaxial(found, thread):
                return other
        mates = {(part, other) for part, other, _ in cut}
        obstacle = blocking.obstacle(
            group, way, present, lambda a, b: (a, b) in mates and not self._ruled(a, b)
        )
        if obstacle is not None:
            return obstacle

        move = self._move(group, thread, way, cut)
        driven = len(group) == 1 and problem.hardware[min(group)].driven
        struck = () if driven else self._struck(group, move, present)
        for other in chain(struck, self._in_the_swing(group, thread, move, present)):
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
        return Removal(group, way, (move,), tuple(waivers))

    def _cut(self, group: Group, present: Container[int]) -> list[Cut]:
        return [
            (part, other, thread)
            for part in sorted(group)
            for other, thread in self.problem.threads[part].items()
            if other in present and other not in group
        ]

    def _move(self, group: Group, thread: Thread, way: Vector, cut: list[Cut]) -> Move:
        """Whole turns, until the last of the threads lets go."""
        length = max(self._length(part, found, way) for part, _, found in cut)
        turns = max(math.ceil(length / thread.pitch), 1)
        turn = Turn(thread.point, way, (-360.0 if thread.left_handed else 360.0) * turns)
        return Move(self.problem.names(group), vector(np.array(way) * turns * thread.pitch), turn)

    def _struck(self, group: Group, move: Move, present: Container[int]) -> Iterator[int]:
        """Some of what is in the swing, seen at a glance. A large part's envelope takes long."""
        assert move.rotate is not None
        scene = self.scene
        for degrees in GLANCES:
            pose = move.pose(degrees / abs(move.rotate.degrees))
            for part in sorted(group):
                body = scene.bodies[part].moved(pose)
                for other in scene.near(*body.bounds):
                    apart = other in present and other not in group
                    excused = other in self.problem.threads[part] or scene.overlapping(part, other)
                    if apart and not excused and scene.cross(body, scene.bodies[other]):
                        yield other

    def _in_the_swing(
        self, group: Group, thread: Thread, move: Move, present: Container[int]
    ) -> Iterator[int]:
        assert move.rotate is not None
        way, length = move.rotate.axis, math.hypot(*move.translate)
        for part in sorted(group):
            for other in self._path(part, thread, way, length):
                if other in present and other not in group:
                    yield from [other] * self._rubbing(part, other, thread, move)

    def _beside(self, part: int, thread: Thread, way: Vector, length: float) -> list[int]:
        path = self.scene.in_path(self._envelope(part, thread).bounds, way, length)
        return [other for other in path if other not in self.problem.threads[part]]

    def _coaxial(self, one: Thread, other: Thread) -> bool:
        if one is other:
            return True
        aside = np.cross(np.subtract(one.point, other.point), one.axis)
        parallel = abs(float(np.dot(one.axis, other.axis))) > 0.9999
        return parallel and float(np.linalg.norm(aside)) < one.diameter / 4

    def _ruled(self, part: int, other: int) -> bool:
        return other in self.problem.blocking[Strictness.RULES].bonds(part, (other,))

    def _engagement(self, part: int, thread: Thread, way: Vector) -> float:
        """How far the part must advance before the threads let go."""
        male = self.scene.extent(self.scene.index[thread.male], way)
        start, sense = float(np.dot(thread.point, way)), float(np.dot(thread.axis, way))
        ends = [start + sense * end for end in thread.span]
        return max(ends) - male[0] if self.scene.ids[part] == thread.male else male[1] - min(ends)

    def _envelope(self, part: int, thread: Thread) -> Body:
        from kumitate.geometry.moving.envelope import envelope  # shapely is slow to import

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

    def _rubbing(self, part: int, other: int, thread: Thread, move: Move) -> bool:
        """Whether the spinning part digs into the other on this move."""
        if (key := (part, other, move.translate)) not in self._rubs:
            spinning, length = self._spinning(part, other, thread), math.hypot(*move.translate)
            assert move.rotate is not None
            if spinning.drawn or self._sunk(spinning):
                rubs = spinning.waiver(move.rotate.axis, 0.0, LINES, length) > 0
            else:
                rubs = spinning.hits(move.rotate.axis, length)
            self._rubs[key] = rubs or self.scene.pair(part, other).shallow_share(move) < 1
        return self._rubs[key]

    def _waiver(self, part: int, other: int, thread: Thread, way: Vector) -> float:
        """The depth needed beyond the pair's overlap: 0 for none, inf if no thread has it."""
        if (key := (part, other, way)) not in self._waivers:
            spinning, needed = self._spinning(part, other, thread), 0.0
            if spinning.drawn or self._sunk(spinning) or spinning.hits(way):
                solids = (self.scene.bodies[p].solid for p in (part, other))
                widths = np.median(np.ptp(self.scene.bounds[[part, other]], axis=1), axis=1)
                cap = WIDTH_SHARE * min(*widths, *(solid.width for solid in solids))
                height = max(thread.depth, THREAD_HEIGHT * thread.pitch) + self.scene.tolerance
                needed = spinning.waiver(way, min(height, cap), LINES)
                needed = needed if needed <= cap else np.inf
            self._waivers[key] = needed
        return self._waivers[key]

    def _spinning(self, part: int, other: int, thread: Thread) -> Pair:
        """The part's envelope in its place. Only an overlap of the part itself excuses it."""
        return replace(self.scene.pair(part, other), mover=self._envelope(part, thread))

    def _sunk(self, pair: Pair) -> bool:
        return self.scene.cross(pair.mover, pair.still) or depth.contains(pair.mover, pair.still)


def _only(part: int, other: int) -> Excuse:
    return lambda mover, still: (mover, still) == (part, other)
