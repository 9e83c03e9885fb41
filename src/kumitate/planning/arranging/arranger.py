"""From the last plan's order and the author's rules to a draft that the geometry allows."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from kumitate.model.arrays import Vector
from kumitate.model.authoring import Authoring, Pair, Rule
from kumitate.model.product import Product
from kumitate.planning.arranging.groundwork import Groundwork, changed_parts
from kumitate.planning.arranging.growing import Answers, ExactSeparations, Grower, StuckError
from kumitate.planning.building.improving import draft_of, graph_of
from kumitate.planning.building.liaisons import Liaisons
from kumitate.planning.building.operations import Stack, stacks_of
from kumitate.planning.checking import obstruction, way_off
from kumitate.planning.limits import Limits
from kumitate.planning.removal import Cut, Group
from kumitate.planning.sequencing.draft import Draft, drafted
from kumitate.planning.sequencing.sequence import EFFORT
from kumitate.planning.subassembly import Subassembly


@dataclass(frozen=True)
class Unmet:
    """A rule that a plan does not keep. To keep it, `parts` would have to pass `blockers`.

    They would leave along `way`, and all that is `present` is there by then.
    """

    rule: Rule
    parts: tuple[str, ...] = ()
    blockers: tuple[str, ...] = ()
    way: Vector | None = None
    present: tuple[str, ...] = ()


class Arranger:
    """For one piece, and any number of orders.

    A first draft is made only if the wanted tree cannot be built by quick motions alone. It
    then supplies the other motions, and what must stay locked.
    """

    def __init__(self, piece: Subassembly, limits: Limits, before: "Arranger | None") -> None:
        """`before` had the same parts, as they were seen before a correction."""
        self.piece, self.problem, self.limits = piece, piece.problem, limits
        self._open_units = self.problem.scene.assembly.solids_split
        self._growers: dict[tuple[Groundwork, frozenset[str]], Grower] = {}
        self._answers: Answers = {}
        self._searched: set[tuple[Group, Group]] = set()
        self._groundwork: Groundwork | None = None
        if before and (changed := changed_parts(before.problem, self.problem)) is not None:
            self._answers = {
                key: own for key, own in before._answers.items() if not key[0] & changed
            }
            if before._groundwork and not self._open_units:
                self._groundwork = before._groundwork.inherited(self._plain, changed)
        self._inherited = self._groundwork is not None

    @cached_property
    def first(self) -> Draft:
        return drafted(self.piece, self.limits, open_units=self._open_units)

    def arranged(self, wishes: Authoring, thorough: bool) -> tuple[Draft | None, list[Unmet]]:
        """The latest rules yield first. There is no draft if even that is not enough."""
        rules, order, unmet = list(wishes.rules), wishes.earlier.order, list[Unmet]()
        apart = wishes.earlier.loose | self._named_fasteners(wishes)
        if not self._open_units:
            with contextlib.suppress(StuckError):
                return self._grown(self._plain, apart, order, rules), []
        while len((known := self._known()).leaves) > 1:
            try:
                with contextlib.suppress(StuckError):
                    return self._grown(known, apart, order, rules), unmet
                return self._grown(known, apart | known.late, order, rules), unmet
            except StuckError as stuck:
                binding, hindered = (
                    stuck.grower.binding(stuck.mask),
                    stuck.grower.hindered(stuck.mask),
                )
            if self._inherited and (thorough or not binding):
                self._groundwork, self._inherited = None, False
            elif thorough and hindered and (cut := self._search(*hindered)):
                self._groundwork = replace(known, cuts=(*known.cuts, cut))
            elif binding:
                rules.remove(rule := max(binding, key=rules.index))
                unmet.append(_explained(rule, *hindered) if hindered else Unmet(rule))
            else:
                break
        return None, unmet

    def _known(self) -> Groundwork:
        if self._groundwork is None:
            self._groundwork = Groundwork.of(self.first, self.limits.effort("building", EFFORT))
        return self._groundwork

    @cached_property
    def _plain(self) -> Groundwork:
        things = self._product.things(self.piece.names)
        pieces = (Subassembly(self.problem, frozenset(self.problem.numbers(own))) for own in things)
        return Groundwork(
            {own.parts: drafted(own, self.limits, open_units=False) for own in pieces}
        )

    @cached_property
    def _product(self) -> Product:
        return self.problem.product.without(set(self.problem.scene.ids) - set(self.piece.names))

    @cached_property
    def _stacks(self) -> list[Stack]:
        return stacks_of(self._product)

    def _named_fasteners(self, wishes: Authoring) -> set[str]:
        """A screw that a rule puts somewhere no longer goes on by itself."""
        named = {part for rule in wishes.order for part in rule.parts}
        apart = set[str]()
        for stack in self._stacks:
            groups = (own.parts for own in wishes.subassemblies if stack.ties - {*own.parts})
            apart |= stack.parts & named.union(*groups)
        return apart

    def _search(self, piece: Subassembly, group: Group) -> Cut | None:
        """By any motion that leaves each half as it is drawn."""
        if (piece.parts, group) in self._searched:
            return None
        self._searched.add((piece.parts, group))
        found = way_off(piece, group, self.limits.afresh())
        halves = [self.problem.names(own) for own in (group, piece.parts - group)]
        whole = found and all(move.parts in halves for move in found.prelude)
        return Cut(piece.parts, found) if found and whole else None

    def _grown(
        self, known: Groundwork, apart: frozenset[str], order: Sequence[Pair], rules: list[Rule]
    ) -> Draft:
        apart = apart.intersection(part for own in self._stacks for part in own.parts)
        if (grower := self._growers.get((known, apart))) is None:
            separations = ExactSeparations(self.piece, known.cuts, self._answers)
            effort = self.limits.effort("building", EFFORT)
            grower = Grower(self._graph([*known.leaves], apart), separations, effort)
            self._growers[known, apart] = grower
        root = grower.tree(order, rules, strict=known is self._plain)
        return draft_of(root, self.piece, grower.pricing.ups(root), grower.graph, {**known.leaves})

    def _graph(self, leaves: list[Group], apart: frozenset[str]) -> Liaisons:
        whole = apart.union(*map(self._product.thing, apart))
        return graph_of(self.problem, self._product, leaves, whole)


def _explained(rule: Rule, piece: Subassembly, group: Group) -> Unmet:
    found = obstruction(0, piece, piece.problem.names(group))
    return Unmet(rule, found.parts, found.blockers, found.direction, piece.names)
