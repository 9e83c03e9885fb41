"""Every way to split a small subassembly, from tables of bit masks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from kumitate.model.arrays import Vector, opposite
from kumitate.planning.limits import Limits
from kumitate.planning.problem import Group
from kumitate.planning.removal import Removal
from kumitate.planning.search import Search
from kumitate.planning.subassembly import Subassembly

MOST_PARTS = 12  # there are 3^n pairs of a subassembly and a half of it


class Masks:
    """A piece's parts as the bits of an integer."""

    def __init__(self, piece: Subassembly) -> None:
        self.piece, self.removals, self.problem = piece, piece.removals, piece.removals.problem
        self.parts = sorted(piece.parts)
        self.bit = {part: 1 << row for row, part in enumerate(self.parts)}
        self.everything = (1 << len(self.parts)) - 1
        self.touching = [self.mask(self.problem.scene.neighbours[part]) for part in self.parts]
        self._drags: dict[Vector, list[int]] = {}
        self._clamps = [
            (self.bit[part], self.bit[fastener], self.bit[engaged])
            for part in self.parts
            for fastener, engaged in self.problem.clamped_by[part]
            if fastener in self.bit and engaged in self.bit
        ]

    def mask(self, parts: Iterable[int]) -> int:
        return sum({self.bit.get(part, 0) for part in parts})

    def members(self, mask: int) -> Group:
        return frozenset(self.parts[row] for row in rows(mask))

    def drags(self, way: Vector) -> list[int]:
        """For each part, those that it takes along. Clamping depends on the state, and is apart."""
        if way not in self._drags:
            blocking = self.removals.blocking[self.piece.strictness]
            self._drags[way] = [
                self.mask(
                    [*self.problem.scene.blockers(part, way, self.bit), *blocking.bonds(part, ())]
                )
                for part in self.parts
            ]
        return self._drags[way]

    def clamped(self, state: int) -> list[tuple[int, int]]:
        """The (part, fastener) bits of the clamps that still hold."""
        return [
            (part, fastener)
            for part, fastener, engaged in self._clamps
            if state & part and state & fastener and state & engaged
        ]

    def clumps(self, mask: int) -> Iterator[int]:
        while mask:
            clump = reached(mask & -mask, self.touching, mask)
            mask ^= clump
            yield clump

    def special(self, state: int) -> Iterator[Removal]:
        """Single parts that come off by turning or stretching. A nut goes before its bolt."""
        problem, present = self.problem, self.members(state)

        def turned(part: int) -> Removal | None:
            turns = problem.hardware[part].flexible or not present.isdisjoint(problem.threads[part])
            if part not in present or not turns:
                return None
            removal = self.removals.alone(part, present, self.piece.strictness, [])
            return removal if removal and (removal.prelude or removal.waivers) else None

        return self.removals.turned_first(sorted(present), turned)


def rows(mask: int) -> Iterator[int]:
    while mask:
        low = mask & -mask
        mask ^= low
        yield low.bit_length() - 1


def reached(start: int, edges: list[int], within: int) -> int:
    """All that the edges lead to from the start."""
    found, front = start, start
    while front:
        low = front & -front
        new = edges[low.bit_length() - 1] & within & ~found
        found, front = found | new, (front ^ low) | new
    return found


class Splits(Masks):
    """For a piece of at most MOST_PARTS parts."""

    def __init__(self, piece: Subassembly, limits: Limits) -> None:
        super().__init__(piece)
        self.limits = limits
        self._known: dict[int, list[tuple[int, Removal]]] = {}

    def of(self, state: int) -> list[tuple[int, Removal]]:
        """Each split in one motion, with the mask of the half that moves; coherent ones if any."""
        if state not in self._known:
            found = {min(mask, state ^ mask): (mask, r) for mask, r in self._all(state)}
            present = self.members(state)
            allowed = [
                (mask, removal)
                for mask, removal in found.values()
                if not self._ruled or self.removals.permitted(removal.parts, present)
            ]
            coherent = [row for row in allowed if self.coherent(state, row[0])]
            self._known[state] = coherent or allowed
        return self._known[state]

    def coherent(self, state: int, half: int) -> bool:
        return self._pieces[half] + self._pieces[state ^ half] <= self._pieces[state] + 1

    @cached_property
    def _ruled(self) -> bool:
        return any(self.problem.waits_for[part] for part in self.parts)

    @cached_property
    def _pieces(self) -> list[int]:
        return [sum(1 for _ in self.clumps(mask)) for mask in range(self.everything + 1)]

    @cached_property
    def _members(self) -> list[Group]:
        return [self.members(mask) for mask in range(self.everything + 1)]

    @cached_property
    def _table(self) -> tuple[list[Vector], np.ndarray]:
        """The distinct directions, and for each what every set of parts takes along."""
        stuck = Search(
            self.removals, self.piece.parts, self.parts[0], self.piece.strictness, self.limits
        )
        natural = [self.removals.ways([part], self.piece.parts)[0] for part in self.parts]
        ways = [sense for way in natural for sense in (way, opposite(way))] + stuck.wide_ways
        distinct = {tuple(self.drags(way)): way for way in reversed(dict.fromkeys(ways))}
        ways = sorted(distinct.values(), key=ways.index)
        taken = np.zeros((len(ways), 1), dtype=np.int32)
        for column in np.array([self.drags(way) for way in ways], dtype=np.int32).T:
            taken = np.hstack([taken, taken | column[:, None]])
        return ways, taken

    def _all(self, state: int) -> Iterator[tuple[int, Removal]]:
        ways, taken = self._table
        halves = np.arange(1, state)
        halves = halves[halves & ~state == 0]
        for part, fastener in self.clamped(state):
            halves = halves[(halves & part == 0) | (halves & fastener != 0)]
        free = taken[:, halves] & state & ~halves == 0
        movable = free.any(axis=0)
        found = zip(halves[movable].tolist(), free.argmax(axis=0)[movable].tolist(), strict=True)
        # Where either half could move, the later entry stands: the one with fewer parts.
        for half, row in sorted(found, key=lambda entry: -entry[0].bit_count()):
            yield half, Removal(self._members[half], ways[row])
        if any(
            self.problem.threads[part] or self.problem.hardware[part].flexible
            for part in self.parts
        ):
            present = self._members[state]

            def capped(group: Group) -> bool:
                has_cap = any(self.problem.hardware[part].role == "cap" for part in group)
                return has_cap and 1 < len(group) <= len(present) / 2

            caps = any(self.problem.hardware[part].role == "cap" for part in present)
            groups = (
                self.removals.unscrewed_groups(present, self.piece.strictness, capped)
                if caps
                else ()
            )
            for removal in (*groups, *self.special(state)):
                yield self.mask(removal.parts), removal
