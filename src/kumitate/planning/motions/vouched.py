"""A move through what the user says is not really in the way: a wire, or a part drawn amiss."""

from __future__ import annotations

from collections.abc import Iterator, Set
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from kumitate.model.notice import Notice
from kumitate.model.plan import Waiver
from kumitate.planning.blocking.graph import Blocking
from kumitate.planning.constraints.base import Strictness
from kumitate.planning.motions.base import Motion
from kumitate.planning.removal import Group, Removal

if TYPE_CHECKING:
    from kumitate.planning.problem import Problem
    from kumitate.planning.search import Search

WAYS = 6


def vouched_for(problem: Problem) -> tuple[frozenset[int], frozenset[frozenset[int]]]:
    """The parts that are limp, and the pairs that pass each other. A unit's parts go together."""

    def whole(part: str) -> list[int]:
        return problem.numbers(problem.product.thing(part))

    limp = (own for part in problem.parts if part.declared.limp for own in whole(part.id))
    pairs = (
        frozenset((one, other))
        for part in problem.parts
        for name in part.declared.passes or ()
        for one in whole(part.id)
        for other in whole(name)
    )
    return frozenset(limp), frozenset(pairs)


class Vouched(Motion):
    """Each pair that meets gets a waiver and a caution, so the plan says what is not checked."""

    ordinary = True

    @cached_property
    def _vouched(self) -> tuple[frozenset[int], frozenset[frozenset[int]]]:
        return vouched_for(self.problem)

    def removal(
        self, group: Group, present: Set[int], blocking: Blocking, watch: list[int]
    ) -> Removal | None:
        if not any(self._vouched):
            return None
        watch += present
        if self.problem.single(group) is not None and (
            found := self._turned(group, present, blocking)
        ):
            return found
        ways = self.problem.ways(group, present)[:WAYS]
        free = (way for way in ways if blocking.obstacle(group, way, present, self._passes) is None)
        options = (self._waived(Removal(group, way), present) for way in free)
        return min(options, key=lambda own: len(own.waivers), default=None)

    def search(self, search: Search) -> Removal | None:
        return (
            min(self._options(search), key=search.size, default=None)
            if any(self._vouched)
            else None
        )

    def _options(self, search: Search) -> Iterator[Removal]:
        groups = dict.fromkeys(frozenset([part]) for part in search.seeds if not search.wanted)
        for part in search.seeds:
            for way in search.ways(part)[:WAYS] if part != search.base else ():
                own = search.group(
                    part, way, search.blocking, {search.base}, search.base, self._passes
                )
                groups |= {own: None} if own else {}
        found = (self.removal(own, search.present, search.blocking, []) for own in groups)
        yield from search.coherent(filter(None, found))

    def _passes(self, one: int, other: int) -> bool:
        """Being limp gets nothing past a screw, and no word gets it out of a unit or a rule."""
        (limp, pairs), problem = self._vouched, self.problem
        named = frozenset((one, other)) in pairs
        if not (named or one in limp or other in limp) or other in problem.units.get(one, ()):
            return False
        bonds = problem.blocking[Strictness.RULES if named else Strictness.CLAMPS].bonds
        return other not in bonds(one, (other,)) and (named or other not in problem.threads[one])

    def _turned(self, group: Group, present: Set[int], blocking: Blocking) -> Removal | None:
        """Unscrewed as if what it passes were not there."""
        problem = self.problem
        if all(present.isdisjoint(problem.threads[part]) for part in group):
            return None
        passed = {o for o in present - group if all(self._passes(part, o) for part in group)}
        passed = passed.difference(*(problem.threads[part] for part in group))
        others = (own for own in problem.motions if own is not self and passed)
        found = (own.removal(group, frozenset(present - passed), blocking, []) for own in others)
        return next((self._waived(own, present) for own in found if own), None)

    def _waived(self, removal: Removal, present: Set[int]) -> Removal:
        """No point lies deeper in a part than half its least side."""
        scene, sides = self.scene, self.problem.product.sides
        rest, waivers, cautions = present - removal.parts, [], []
        for part in sorted(removal.parts):
            met = set(scene.blockers(part, removal.way, rest))
            met |= scene.neighbours[part] & rest if removal.prelude else set()
            for other in sorted(own for own in met if self._passes(part, own)):
                small, large = sorted((part, other), key=self.problem.bulk.__getitem__)
                pair = scene.ids[small], scene.ids[large]
                waivers.append(
                    Waiver(pair, "forced", round(max(sides[p][-1] for p in pair) / 2, 4))
                )
                message = (
                    f"{pair[0]} is shown passing through {pair[1]}, as the assembly file allows."
                )
                cautions.append(Notice("vouched", message, pair))
        return replace(
            removal, waivers=(*removal.waivers, *waivers), cautions=(*removal.cautions, *cautions)
        )
