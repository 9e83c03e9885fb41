"""Searches that prove a route cheapest: over all splits of a few parts, or best first for more."""

import heapq
from collections.abc import Set
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from kumitate.geometry.kernels.partings import BLOCKERS, BONDS, STATE, TOUCHING, partings
from kumitate.model.arrays import Vector, opposite
from kumitate.planning.blocking.masks import Masks
from kumitate.planning.blocking.splits import Splits
from kumitate.planning.limits import Limits
from kumitate.planning.removal import Cut, Removal
from kumitate.planning.subassembly import Subassembly

MOST_PARTS = 64
MOST_WAYS = 32
TRIAL = 500  # visits of parts that trying one special motion is worth
Merit = tuple[float, int, int]  # the cost; then, to break ties, unstable steps and parts moved
Halves = dict[int, Removal | Vector]  # each that can leave, and how


def over_all_splits(splits: Splits, targets: Set[int]) -> list[Cut] | None:
    """The cheapest tree of splits that leaves each target alone; None if single motions cannot."""
    wanted, problem = splits.mask(targets), splits.problem

    @cache
    def best(state: int) -> tuple[Merit, tuple[Cut, ...]] | None:
        if not state & wanted or state.bit_count() == 1:
            return (0.0, 0, 0), ()
        present, result = splits.members(state), None
        for half, removal in splits.of(state) if not splits.limits.expired else ():
            rest, gone = best(state ^ half), best(half)
            if rest is None or gone is None:
                continue
            alone = present - removal.parts if len(present) == len(removal.parts) + 1 else ()
            merit = (
                problem.cost(removal.parts, alone) + rest[0][0] + gone[0][0],
                (not splits.coherent(state, half)) + rest[0][1] + gone[0][1],
                len(removal.parts) - 1 + rest[0][2] + gone[0][2],
            )
            if result is None or merit < result[0]:
                result = merit, (Cut(present, removal), *rest[1], *gone[1])
        return result

    found = best(splits.everything)
    return None if found is None else list(found[1])


class BestFirst(Masks):
    """Dijkstra's search over what is still around the target.

    A step unscrews or stretches off one part, takes the target out, or slides off one connected
    group of all that is free along a direction: taking more away never hinders a later step.
    """

    def __init__(self, piece: Subassembly, limits: Limits) -> None:
        super().__init__(piece)
        self.limits, self._visits = limits, 0
        self._cost = cache(self._step_cost)
        ranked = [self.problem.ways([part], piece.parts) for part in self.parts]
        ways = [found[rank] for rank in range(4) for found in ranked if rank < len(found)]
        self.ways = list(dict.fromkeys(s for way in ways for s in (way, opposite(way))))[:MOST_WAYS]

    def search(self, target: int, bound: float, most: int) -> tuple[list[Cut] | None, bool]:
        """A route cheaper than the bound if one is found, and whether the search was complete."""
        goal, self._visits, self.trials = self.bit[target], 0, 0
        least = min(self.problem.cost([part], ()) for part in self.parts)
        least = min(least, self.problem.cost((), ()))
        came: dict[int, tuple[float, int, Removal | None]] = {self.everything: (0.0, 0, None)}
        queue = [(0.0, 0, self.everything)]
        while queue:
            cost, _, state = heapq.heappop(queue)
            if state == goal:
                return self._path(came, state), True
            if cost > came[state][0]:
                continue
            if self._visits + TRIAL * self.trials > most or self.limits.expired:
                return self._path(came, goal) if goal in came else None, False
            # Most states are reached last, when just one more step could beat the bound.
            for half, how in self._steps(state, goal, last=cost + 2 * least >= bound).items():
                rest = state ^ half
                after = half if half & goal else rest
                total = cost + self._cost(half, rest if rest.bit_count() == 1 else 0)
                if (
                    total + least * (after != goal) < bound
                    and total < came.get(after, (bound,))[0]
                    and self.problem.permits(self.members(half), self.members(state))
                ):
                    removal = how if isinstance(how, Removal) else Removal(self.members(half), how)
                    came[after], bound = (total, state, removal), total if after == goal else bound
                    heapq.heappush(queue, (total, after.bit_count(), after))
        return None, True

    def _path(self, came: dict[int, tuple[float, int, Removal | None]], state: int) -> list[Cut]:
        cuts = []
        while (entry := came[state])[2] is not None:
            state = entry[1]
            cuts.append(Cut(self.members(state), entry[2]))
        return cuts[::-1]

    def _steps(self, state: int, goal: int, *, last: bool) -> Halves:
        """The coherent ones; or just those of them that may be the `last`."""
        row = goal.bit_length() - 1
        found = self._alone(state, row) if last else self._slides(state, row)
        if not last or self.parts[row] in self._special or state.bit_count() == 2:
            for removal in self.special(state):
                if (half := self.mask(removal.parts)) not in found and self.coherent(state, half):
                    found[half] = removal
        self._visits += 4 * state.bit_count() * len(found)
        return found

    def _step_cost(self, half: int, alone: int) -> float:
        return self.problem.cost(self.members(half), self.members(alone))

    def _alone(self, state: int, row: int) -> Halves:
        self._visits += len(self.ways)
        if self.piece.blocking.bonds(self.parts[row], self.members(state)):
            return {}
        way = next((way for way in self.ways if not self.blockers(way)[row] & state), None)
        return {1 << row: way} if way and self.coherent(state, 1 << row) else {}

    def _slides(self, state: int, row: int) -> Halves:
        words = self._words
        words[STATE, 0], words[BONDS] = state, self.bonds(state)
        out = np.empty((len(self.ways) * (2 * len(self.parts) + 1), 2), np.uint64)
        count, visits = partings(words.view(np.intp), row, out.view(np.intp))
        self._visits += visits
        return {half: self.ways[way] for half, way in out[:count].tolist()}

    @cached_property
    def _words(self) -> NDArray[np.uint64]:
        words = np.zeros((BLOCKERS + len(self.ways), len(self.parts)), np.uint64)
        words[TOUCHING] = self._touching
        for row, way in enumerate(self.ways, BLOCKERS):
            words[row] = self.blockers(way)
        return words
