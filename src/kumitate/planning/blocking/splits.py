"""Every way to split a small subassembly in one motion."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from kumitate.model.arrays import Vector, opposite
from kumitate.planning.blocking.masks import Masks
from kumitate.planning.limits import Limits
from kumitate.planning.removal import Removal
from kumitate.planning.search import Search
from kumitate.planning.subassembly import Subassembly

MOST_PARTS = 12  # there are 3^n pairs of a subassembly and a half of it


class Splits(Masks):
    """For a piece of at most MOST_PARTS parts."""

    def __init__(self, piece: Subassembly, limits: Limits) -> None:
        super().__init__(piece)
        self.limits = limits
        self._known: dict[int, list[tuple[int, Removal]]] = {}

    def of(self, state: int) -> list[tuple[int, Removal]]:
        """Each split, with the mask of the half that moves; only coherent ones if there are any."""
        if state not in self._known:
            found = {min(mask, state ^ mask): (mask, r) for mask, r in self._all(state)}
            present = self.members(state)
            coherent = [row for row in found.values() if self.coherent(state, row[0])]
            for options in (coherent, found.values()):
                self._known[state] = [
                    o for o in options if self.problem.permits(o[1].parts, present)
                ]
                if self._known[state]:
                    break
        return self._known[state]

    @cached_property
    def _table(self) -> tuple[list[Vector], np.ndarray]:
        """The distinct directions, and for each what every set of parts would hit."""
        natural = [self.problem.ways([part], self.piece.parts)[0] for part in self.parts]
        ways = [sense for way in natural for sense in (way, opposite(way))]
        ways += Search(self.piece, self.parts[0], self.limits).wide_ways
        distinct = {tuple(self.blockers(way)): way for way in reversed(dict.fromkeys(ways))}
        ways = sorted(distinct.values(), key=ways.index)
        taken = np.zeros((len(ways), 1), dtype=np.int32)
        for column in np.array([self.blockers(way) for way in ways], dtype=np.int32).T:
            taken = np.hstack([taken, taken | column[:, None]])
        return ways, taken

    def _all(self, state: int) -> Iterator[tuple[int, Removal]]:
        ways, taken = self._table
        halves = np.arange(1, state)
        halves = halves[halves & ~state == 0]
        for row, bonds in enumerate(self.bonds(state)):
            if bonds:
                halves = halves[(halves >> row & 1 == 0) | (halves & bonds == bonds)]
        free = taken[:, halves] & state & ~halves == 0
        movable = free.any(axis=0)
        found = zip(halves[movable].tolist(), free.argmax(axis=0)[movable].tolist(), strict=True)
        # Where either half could move, the later entry stands: the one with fewer parts.
        for half, row in sorted(found, key=lambda entry: -entry[0].bit_count()):
            yield half, Removal(self.members(half), ways[row])
        present, blocking = self.members(state), self.piece.blocking
        groups = (r for motion in self.problem.motions for r in motion.groups(present, blocking))
        for removal in (*groups, *self.special(state)):
            yield self.mask(removal.parts), removal
