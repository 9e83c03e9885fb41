"""What a first draft has found out about a piece, and how much of that outlasts a correction."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

from kumitate.planning.building.improving import searching
from kumitate.planning.limits import Effort
from kumitate.planning.motions.vouched import vouched_for
from kumitate.planning.problem import Problem
from kumitate.planning.removal import Cut, Group
from kumitate.planning.sequencing.draft import Draft
from kumitate.planning.subassembly import Subassembly


@dataclass(frozen=True, eq=False)
class Groundwork:
    """`leaves` stay whole, and `cuts` supply the motions that take a search to find.

    Any fastener among `late` cannot go on with what it fastens.
    """

    leaves: Mapping[Group, Draft]
    cuts: tuple[Cut, ...] = ()
    late: frozenset[str] = frozenset()

    @classmethod
    def of(cls, first: Draft, effort: Effort) -> "Groundwork":
        drafts = list(first.walk())
        leaves = {own.piece.parts: own for own in drafts if own.settled}
        cuts = [
            Cut(own.piece.parts, own.removal) for own in drafts if own.removal and not own.settled
        ]
        elements = searching(first, effort)[0].graph.bit if cuts else ()
        return cls(leaves, tuple(cuts), frozenset(first.piece.problem.names(elements)))

    def inherited(self, plain: "Groundwork", changed: Group) -> "Groundwork | None":
        """For a problem whose things are the `plain` leaves; none if a locked group has changed."""
        problem = next(iter(plain.leaves.values())).piece.problem
        locked = {parts: own for parts, own in self.leaves.items() if not _is_thing(own)}
        if any(own.removal or parts & changed for parts, own in locked.items()):
            return None
        within, names = frozenset().union(*locked), set(problem.names(changed))
        if any(parts & within and parts - within for parts in plain.leaves):
            return None  # a unit was opened, and only some of it stayed locked
        leaves = {parts: own for parts, own in plain.leaves.items() if not parts & within}
        leaves |= {p: replace(own, piece=Subassembly(problem, p)) for p, own in locked.items()}

        def holds(cut: Cut) -> bool:
            waived = (part for own in cut.removal.waivers for part in own.parts)
            return changed.isdisjoint(cut.removal.parts) and names.isdisjoint(waived)

        return Groundwork(leaves, tuple(filter(holds, self.cuts)), self.late - names)


@lru_cache(maxsize=1)  # each piece of a large product asks the same
def changed_parts(old: Problem, new: Problem) -> Group | None:
    """Those that are taken for something else, or joined otherwise; None if that is not all."""
    same = all(
        own(old) == own(new)
        for own in (
            lambda p: (p.scene.ids, p.rules, p.refuted, p.opened, p.product.up),
            vouched_for,
            lambda p: [part.fixed for part in p.parts],
        )
    )
    if not same or old.scene.bodies is not new.scene.bodies:
        return None
    before, after = _standing(old), _standing(new)
    return frozenset(new.numbers(own for own in new.scene.ids if before[own] != after[own]))


def _standing(problem: Problem) -> Mapping[str, set[object]]:
    product, found = problem.product, defaultdict[str, set[object]](set)
    for part, own in product.hardware.items():
        found[part].add(replace(own, evidence=None))
    for part, unit in product.unit_of.items():
        found[part].add((unit.parts, unit.kind))
    for made in product.connections:
        for part in (*made.ends, *made.clamped):
            found[part].add(replace(made, evidence=None))
    return found


def _is_thing(leaf: Draft) -> bool:
    return len(leaf.piece.parts) == 1 or leaf.piece.is_unit
