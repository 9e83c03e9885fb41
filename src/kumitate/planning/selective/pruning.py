"""Makes a route cheaper by dropping every needless step."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from kumitate.model.arrays import Vector
from kumitate.planning.blocking.coherence import is_coherent
from kumitate.planning.removal import Cut, Group, Removal
from kumitate.planning.subassembly import Subassembly

LAST_WAYS = 6  # ways out of the target that are each given a route of their own


class Pruning:
    def __init__(self, piece: Subassembly, target: int, *, coherent: bool = True) -> None:
        """Unless `coherent`, a step may leave a half in pieces."""
        self.coherent = coherent
        self.problem, self.blocking = piece.problem, piece.blocking
        self.start, self.target = piece.parts, target
        self.base = self.problem.base_of(self.start)

    def cost(self, cuts: Sequence[Cut]) -> float:
        return sum(self.problem.cost(c.removal.parts, c.present - c.removal.parts) for c in cuts)

    def alone(self, part: int, present: Group) -> Cut | None:
        """The part's leaving by itself, if it can and that leaves nothing in mid-air."""
        found = self._single(part, present)
        return Cut(present, found) if found and self.admits(found.parts, present) else None

    def admits(self, group: Group, present: Group) -> bool:
        return (self.problem.admits if self.coherent else self.problem.permits)(group, present)

    def variants(self, cuts: Sequence[Cut]) -> Iterator[list[Cut]]:
        """The cuts that free the target, and their beginnings after which it can leave sooner."""
        yield list(cuts)
        waiting = self.problem.ways([self.target], self.start)[:LAST_WAYS]
        for done, cut in enumerate(cuts):
            for way in list(waiting):
                if last := self._leaving(cut.present, way):
                    waiting.remove(way)
                    yield [*cuts[:done], last]

    def best(self, routes: Iterable[Sequence[Cut]]) -> list[Cut]:
        """The cheapest once pruned. On a tie, the target does not ride off the base in a group."""
        return min(
            map(self.pruned, routes),
            key=lambda r: (self.cost(r), sum(self.base not in cut.present for cut in r), -len(r)),
        )

    def pruned(self, cuts: Sequence[Cut]) -> list[Cut]:
        """From last to first, leave out each cut that the later ones can do without.

        They are combined afresh, so what is left on a part goes along with it as a group. Most
        cuts make no difference to the later ones, so after one such, twice as many are tried.
        """
        tail, cost, left, stride = list(cuts[-1:]), self.cost(cuts[-1:]), len(cuts) - 1, 1
        while left > 0:
            first = cuts[max(left - stride, 0)]
            without = self._replayed(tail, first.present, cuts[-1].kept(self.target))
            less = math.inf if without is None else self.cost(without)
            if without is not None and _same_removals(without, tail):
                tail, cost, left, stride = without, less, left - stride, 2 * stride
            elif stride > 1:
                stride = 1
            else:
                tail, cost, left = [first, *tail], cost + self.cost([first]), left - 1
                if without is not None and less < cost:
                    tail, cost = without, less
        return tail

    def _leaving(self, present: Group, way: Vector) -> Cut | None:
        alone = frozenset([self.target])
        if self.blocking.obstacle(alone, way, present) is not None:
            return None
        return Cut(present, Removal(alone, way)) if self.admits(alone, present) else None

    def _replayed(self, cuts: Sequence[Cut], present: Group, goal: Group) -> list[Cut] | None:
        result = []
        for cut in cuts:
            if present == goal:
                break
            moved = cut.removal.parts
            if present.isdisjoint(cut.present - moved if self.target in moved else moved):
                continue
            again = cut if present == cut.present else self._redone(cut, present)
            if again is None:
                return None
            result.append(again)
            present = again.kept(self.target)
        return result if present == goal else None

    def _redone(self, cut: Cut, present: Group) -> Cut | None:
        removal = cut.removal
        moved, found = removal.parts & present, None
        if removal.prelude:
            if len(removal.parts) == 1 and not removal.shifts:
                found = self._single(min(moved), present)
        else:
            staying = (cut.present - removal.parts) & present
            anchor = self.target if self.target in staying else min(staying)

            def checked(one: int, other: int) -> bool:
                return one in moved and other in staying

            way, blocking = removal.way, self.blocking
            clear = blocking.far_from(present - cut.present, moved, way, present)
            group = blocking.whole(moved, way, present, {anchor}, anchor, checked, clear)
            if group and (group == moved or not removal.waivers):
                names = set(self.problem.names(present)) if removal.waivers else set()
                waivers = tuple(w for w in removal.waivers if names.issuperset(w.parts))
                found = (
                    replace(removal, parts=group, waivers=waivers)
                    if group == moved
                    else Removal(group, removal.way)
                )
        if found is None or not self.problem.permits(found.parts, present):
            return None
        worse = self.coherent and not self._as_coherent(cut, found.parts, present)
        return None if worse else Cut(present, found)

    def _as_coherent(self, cut: Cut, moved: Group, present: Group) -> bool:
        scene, extra = self.problem.scene, present - cut.present
        more = moved == cut.removal.parts and len(present) == len(cut.present) + len(extra)
        if more and all(extra.isdisjoint(scene.neighbours[part]) for part in moved):
            return True  # further parts that it does not touch can only join things up
        return is_coherent(scene, moved, present) or not is_coherent(
            scene, cut.removal.parts, cut.present
        )

    def _single(self, part: int, present: Group) -> Removal | None:
        """The part's own removal, unless its nut can go first."""
        removal = partial(self.problem.removal, present=present, blocking=self.blocking)
        if any(removal(frozenset([other])) for other in self.problem.turned_before(part, present)):
            return None
        return removal(frozenset([part]))


def _same_removals(ones: Sequence[Cut], others: Sequence[Cut]) -> bool:
    return [cut.removal.parts for cut in ones] == [cut.removal.parts for cut in others]
