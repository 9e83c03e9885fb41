"""Searches that prove a route cheapest: over all splits of a few parts, or best first for more."""

import heapq
from collections.abc import Iterator, Set
from functools import cache
from operator import or_

from kumitate.model.arrays import Vector, opposite
from kumitate.planning.blocking.closure import mask_closure, rows
from kumitate.planning.blocking.masks import Masks
from kumitate.planning.blocking.splits import Splits
from kumitate.planning.limits import Limits
from kumitate.planning.removal import Cut, Removal
from kumitate.planning.subassembly import Subassembly

MOST_PARTS = 64
MOST_WAYS = 32
TRIAL = 500  # visits of parts that trying one special motion is worth
Merit = tuple[float, int, int]  # the cost; then, to break ties, unstable steps and parts moved
Halves = Iterator[tuple[int, Removal | Vector]]  # each that can leave, and how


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
        self.limits, self._visits, self._needs = limits, 0, cache(self._with_bonds)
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
            halves = self._last_halves if cost + 2 * least >= bound else self._halves
            for half, removal in self._steps(state, halves(state, goal)):
                rest = state ^ half
                after = half if half & goal else rest
                total = cost + self._cost(half, rest if rest.bit_count() == 1 else 0)
                if (
                    total + least * (after != goal) < bound
                    and total < came.get(after, (bound,))[0]
                    and self.problem.permits(removal.parts, self.members(state))
                ):
                    came[after], bound = (total, state, removal), total if after == goal else bound
                    heapq.heappush(queue, (total, after.bit_count(), after))
        return None, True

    def _path(self, came: dict[int, tuple[float, int, Removal | None]], state: int) -> list[Cut]:
        cuts = []
        while (entry := came[state])[2] is not None:
            state = entry[1]
            cuts.append(Cut(self.members(state), entry[2]))
        return cuts[::-1]

    def _steps(self, state: int, halves: Halves) -> Iterator[tuple[int, Removal]]:
        seen = set()
        for half, how in halves:
            if half in seen or not self.coherent(state, half):
                continue
            seen.add(half)
            self._visits += 4 * state.bit_count()
            yield half, how if isinstance(how, Removal) else Removal(self.members(half), how)

    def _step_cost(self, half: int, alone: int) -> float:
        return self.problem.cost(self.members(half), self.members(alone))

    def _last_halves(self, state: int, goal: int) -> Halves:
        """Those that may leave the target alone."""
        row, self._visits = goal.bit_length() - 1, self._visits + len(self.ways)
        if not self.piece.blocking.bonds(self.parts[row], self.members(state)):
            yield from ((goal, way) for way in self.ways if not self.blockers(way)[row] & state)
        if self.parts[row] in self._special or state.bit_count() == 2:
            yield from ((self.mask(removal.parts), removal) for removal in self.special(state))

    def _halves(self, state: int, goal: int) -> Halves:
        bonds = tuple(self.bonds(state))
        for way in self.ways:
            kept = mask_closure(goal, self._needs(way, bonds), state)
            self._visits += state.bit_count()
            if kept == state:
                continue
            if joined := len(self.clumps(kept)) == 1:
                yield kept, way
            if not joined or len(self.clumps(state ^ kept)) > 1:
                back = opposite(way)
                yield from (
                    (half, back) for half in self._behind(state, kept, self._needs(back, bonds))
                )
        yield from ((self.mask(removal.parts), removal) for removal in self.special(state))

    def _behind(self, state: int, kept: int, needs: list[int]) -> Iterator[int]:
        """Connected groups, of those that the target's group leaves behind, that can go instead."""
        for clump in self.clumps(state ^ kept):
            barred, half = kept, mask_closure(clump, needs, state, kept)
            self._visits += 2 * half.bit_count()
            if not half & kept and len(self.clumps(half)) == 1:
                yield half
                if half == clump and len(self.clumps(state ^ half)) == 1:
                    continue
            for row in rows(clump if clump & clump - 1 else 0):
                half = needs[row] & state | 1 << row
                if not half & barred:  # most are stopped at once, and a call would cost more
                    half = mask_closure(1 << row, needs, state, barred)
                self._visits += 2 * half.bit_count()
                if half & barred:
                    barred |= 1 << row
                elif len(self.clumps(half)) == 1:
                    yield half
                    if half == clump and len(self.clumps(state ^ half)) == 1:
                        break

    def _with_bonds(self, way: Vector, bonds: tuple[int, ...]) -> list[int]:
        return [*map(or_, self.blockers(way), bonds)]
