"""Non-monotone plans: several straight moves, of groups that may join and split.

A breadth-first search over the parts' offsets, so the fewest moves come first. A move stops at
contact, or short of it where one face passes the edge of another.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Set
from dataclasses import dataclass
from functools import cache, partial
from itertools import combinations

import numpy as np

from kumitate.geometry.cores import in_parallel
from kumitate.model.arrays import Floats, Vector, opposite, vector
from kumitate.model.plan import Move
from kumitate.model.pose import Pose
from kumitate.planning.blocking.closure import mask_closure
from kumitate.planning.blocking.graph import Blocking
from kumitate.planning.limits import Effort
from kumitate.planning.motions.stops import Stops
from kumitate.planning.removal import Removal

MOST_LINES = 6
MOST_STOPS = 24  # in one move
MOST_GROUPS = 96  # that one state offers along one line
MOST_PARTS = 40
STATE_EFFORT, STOP_EFFORT = 0.15, 0.5  # for each pair and line in a state; for each move from it
PLAY_SHARE = 0.03  # of the group's size
WORTH_THREADS = 5000  # triangles of the lesser of two parts
PATIENCE = 2  # more moves are spent on a coherent split, once a non-coherent one is known

# How far a part can go past another, and what gives its stops, which few passages are asked for.
Passage = tuple[float, Callable[[], tuple[float, ...]]]
_HELD: Passage = 0.0, tuple  # of parts that are bonded


@dataclass(frozen=True, slots=True)
class State:
    offsets: Floats
    before: State | None = None
    moved: int = 0  # a bit for each part
    shift: Vector = (0.0, 0.0, 0.0)


class Manoeuvres:
    def __init__(
        self, blocking: Blocking, group: Set[int], effort: Effort, stops: int = MOST_STOPS
    ) -> None:
        self.problem, self.scene, self.effort = blocking.problem, blocking.scene, effort
        self.parts = sorted(group)
        self.everything = (1 << len(group)) - 1
        self.lines = self._lines(group)
        self.stops = Stops(self.scene, self.lines, stops)
        self.pairs = list(combinations(range(len(group)), 2))
        self._firsts, self._seconds = np.array(self.pairs).T
        number = {part: row for row, part in enumerate(self.parts)}
        self._bonds = [
            sum({1 << number[other] for other in blocking.bonds(part, group)})
            for part in self.parts
        ]
        self._one_body = [
            mask_closure(1 << row, self._bonds, self.everything) for row in range(len(group))
        ]
        self._cell = self.scene.tolerance / 8
        self._passages: list[dict[int, list[tuple[Passage, Passage]]]] = [{} for _ in self.pairs]
        self._play = self.scene.tolerance
        self._measuring = 3 * len(self.lines)  # the effort for one pair in one place
        self.visited = 0

    def search(
        self, *, coherent_only: bool = False, leaving: Set[int] | None = None
    ) -> Removal | None:
        """The shortest way to split the group; None when all was tried or the effort is spent.

        With `leaving`, only the split that takes just those parts off will do.
        """
        if not self.effort.affords(self.scene, combinations(self.parts, 2), self._measuring):
            return None
        wanted = sum(1 << self.parts.index(part) for part in leaving or ())
        for play in dict.fromkeys((self._clearance(), self.scene.tolerance)):
            self._play = play
            if found := self._breadth_first(coherent_only, wanted):
                return found
        return None

    def _clearance(self) -> float:
        """The play of parts that are drawn with gaps. The search first takes it for contact."""
        tolerance = self.scene.tolerance
        size = np.linalg.norm(np.ptp(self.scene.bounds[self.parts].reshape(-1, 3), axis=0))
        records = self._records(np.zeros((len(self.parts), 3)))
        reaches = np.array(
            [own[0] for record in records for line in record for own in line if own is not _HELD]
        )
        gaps = reaches[(reaches > tolerance) & (reaches < PLAY_SHARE * size)]
        typical = len(gaps) > np.count_nonzero(reaches <= tolerance)
        return float(gaps.max()) + tolerance if typical else tolerance

    def _breadth_first(self, coherent_only: bool, wanted: int) -> Removal | None:
        level = [State(np.zeros((len(self.parts), 3)))]
        seen = set(self._keys(level[0].offsets[None]))
        unstable, patience = None, PATIENCE
        while level and patience >= 0:
            following: list[State] = []
            for state in level:
                if self.effort.spent:
                    return unstable
                self.visited += 1
                self.effort.left -= STATE_EFFORT * len(self.pairs) * len(self.lines)
                for moved, way, stops in self._moves(state):
                    if stops is None and wanted and wanted not in (moved, moved ^ self.everything):
                        continue
                    if stops is None and (removal := self._verified(state, moved, way)):
                        if self._coherent(removal):
                            return removal
                        unstable = None if coherent_only else unstable or removal
                    self.effort.left -= STOP_EFFORT * len(stops or ())
                    following += self._further(state, moved, way, stops, seen) if stops else ()
            level, patience = following, patience - (unstable is not None)
        return unstable

    def _lines(self, group: Set[int]) -> list[Vector]:
        """The lines that the group's contacts and axes speak most for."""
        directions, totals = self.scene.directions, defaultdict[Vector, float](float)
        for part in self.parts:
            for way, weight in directions.weights([part], group).items():
                totals[max(way, opposite(way))] += weight * 1e-9 + (way in directions.own(part))
            for other in sorted(self.scene.neighbours[part] & group):
                if (cone := directions.cone(other, part)).kind == "isolated" or directions.planar:
                    for way in map(directions.intern, cone.directions()[cone.kind != "isolated" :]):
                        totals[max(way, opposite(way))] += 1
        ranked = sorted(totals, key=lambda way: (-totals[way], way))
        return [way for way in ranked if totals[way] >= 1][:MOST_LINES]

    def _further(
        self, state: State, moved: int, way: Vector, stops: list[float], seen: set[bytes]
    ) -> Iterator[State]:
        """The states at these stops that are new."""
        mask = np.array([[moved >> row & 1] for row in range(len(self.parts))]) * way
        places = state.offsets + np.multiply.outer(stops, mask)
        for row, (stop, key) in enumerate(zip(stops, self._keys(places), strict=True)):
            if key not in seen:
                seen.add(key)
                yield State(
                    places[row], state, moved, (stop * way[0], stop * way[1], stop * way[2])
                )

    def _keys(self, places: Floats) -> list[bytes]:
        cells = np.rint((places - places[:, :1]) / self._cell).astype(np.int32).tobytes()
        size = len(cells) // len(places)
        return [cells[start : start + size] for start in range(0, len(cells), size)]

    def _moves(self, state: State) -> Iterator[tuple[int, Vector, list[float] | None]]:
        """Each group that can move along each line, with its stops; None if it never stops.

        One sense is enough: moving a group back is the same as moving the others forward.
        """
        records = self._records(state.offsets)
        least = self._play
        for line, way in enumerate(self.lines):
            drags = list(self._bonds)
            for (i, j), record in zip(self.pairs, records, strict=True):
                forth, back = record[line]
                drags[i] |= (forth[0] <= least) << j
                drags[j] |= (back[0] <= least) << i
            for moved in self._closed_groups(drags):
                cut = [
                    record[line][moved >> j & 1]
                    for (i, j), record in zip(self.pairs, records, strict=True)
                    if (moved >> i ^ moved >> j) & 1
                ]
                reach = min(passage[0] for passage in cut)
                if reach == np.inf:
                    yield moved, way, None
                else:
                    short = {stop for passage in cut for stop in passage[1]() if stop < reach}
                    yield moved, way, self.stops.thinned(short, reach, least)

    def _records(self, offsets: Floats) -> list[list[tuple[Passage, Passage]]]:
        """For each pair, its passages along each line."""
        apart = offsets[self._firsts] - offsets[self._seconds]
        keys = (np.rint(apart / self._cell).astype(np.int64) @ (1, 1 << 21, 1 << 42)).tolist()
        return [
            known.get(key) or known.setdefault(key, self._measure(pair, apart[row]))
            for row, (known, key, pair) in enumerate(
                zip(self._passages, keys, self.pairs, strict=True)
            )
        ]

    def _closed_groups(self, drags: list[int]) -> list[int]:
        """The sets that hold all that they push: unions of single parts' closures."""
        singles = {mask_closure(1 << row, drags, self.everything) for row in range(len(drags))}
        closures = sorted(singles - {self.everything})
        groups = dict.fromkeys(closures)
        for closure in closures:
            if len(groups) < MOST_GROUPS:
                groups.update(dict.fromkeys([group | closure for group in groups]))
        groups.pop(self.everything, None)
        return sorted(groups, key=self._lesser_half)

    def _lesser_half(self, moved: int) -> int:
        return min(moved.bit_count(), len(self.parts) - moved.bit_count())

    def _measure(self, pair: tuple[int, int], apart: Floats) -> list[tuple[Passage, Passage]]:
        """For each line, the passage of the first part forward, and that of the second."""
        scene, (one, other) = self.scene, (self.parts[pair[0]], self.parts[pair[1]])
        placed = scene.pair(one, other).moved(Pose.of(position=apart))
        self.effort.charge(scene, (one, other), self._measuring)
        if self._one_body[pair[0]] >> pair[1] & self._one_body[pair[1]] >> pair[0] & 1:
            return [(_HELD, _HELD)] * len(self.lines)

        def passage(way: Vector) -> Passage:
            reach = placed.travel(way, play=scene.tolerance)
            return reach, cache(partial(self.stops.between, one, other, apart, way, reach))

        ways = [way for line in self.lines for way in (line, opposite(line))]
        least = min(len(body.solid.triangles) for body in (placed.mover, placed.still))
        slow = least > WORTH_THREADS and not placed.drawn
        found = in_parallel(passage, ways) if slow else list(map(passage, ways))
        return list(zip(found[::2], found[1::2], strict=True))

    def _verified(self, state: State, leaving: int, way: Vector) -> Removal | None:
        """The path as moves of the lesser halves, swept again just as it will be printed."""
        path = [(leaving, way)]
        while state.before:
            path.append((state.moved, state.shift))
            state = state.before
        scene, shifts, moves = self.scene, {part: Pose() for part in self.parts}, []
        for left, (mask, shift) in reversed(list(enumerate(path))):
            moved = {part for row, part in enumerate(self.parts) if mask >> row & 1}
            if 2 * len(moved) > len(self.parts):
                moved, shift = set(self.parts) - moved, opposite(shift)
            length = float(np.linalg.norm(shift))
            heading = vector(np.array(shift) / length)
            for one in moved:
                for other in set(self.parts) - moved:
                    placed = scene.pair(one, other).moved(shifts[one], shifts[other])
                    if placed.hits(heading, length if left else np.inf):
                        return None
            if left:
                moves.append(Move(self.problem.names(moved), shift))
                shifts.update({part: Pose.of(position=shift) @ shifts[part] for part in moved})
        return Removal(frozenset(moved), heading, tuple(moves), shifts=shifts)

    def _coherent(self, removal: Removal) -> bool:
        halves = (removal.parts, set(self.parts) - removal.parts)
        for half in halves:
            scene = self.problem.rearranged({part: removal.shifts[part] for part in half}).scene
            if len(scene.clumps(range(len(half)))) > 1:
                return False
        return True
