"""Takes a product apart in the author's order, and notes the order for the next plan."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from kumitate.model.authoring import Authoring, Earlier, Precedence
from kumitate.model.notice import Notice
from kumitate.planning.arranging.arranger import Arranger, Unmet
from kumitate.planning.arranging.timing import broken, timed
from kumitate.planning.building.improving import improved
from kumitate.planning.building.operations import stacks_of
from kumitate.planning.limits import Effort, Limits
from kumitate.planning.problem import Problem
from kumitate.planning.removal import Group
from kumitate.planning.sequencing.draft import Draft, drafted
from kumitate.planning.sequencing.sequence import Record, take_apart
from kumitate.planning.subassembly import Subassembly


@dataclass(frozen=True, eq=False)
class Course:
    """How a full plan went, and the rules that it does not keep."""

    problem: Problem
    record: Record
    unmet: Sequence[Unmet]

    @property
    def skipped(self) -> frozenset[str]:
        """The parts that have no place of their own in the order."""
        return self.problem.product.set_aside | self.record.fasteners

    @cached_property
    def earlier(self) -> Earlier:
        """For each joining, the largest part of either half."""
        problem, skipped, order = self.problem, self.skipped, []
        standing = {
            name: (name not in skipped, problem.bulk[n], -n)
            for n, name in enumerate(problem.scene.ids)
        }
        largest: dict[str, str] = {}  # by the first part of each half that has been built
        for step in reversed(self.record.steps):
            moved, rest = (
                largest.get(half[0]) or max(half, key=standing.__getitem__)
                for half in (step.remove, step.rest)
            )
            largest[step.remove[0]] = largest[step.rest[0]] = max(
                moved, rest, key=standing.__getitem__
            )
            order += [(moved, rest)] * skipped.isdisjoint((moved, rest))
        stacked = {part for stack in stacks_of(problem.product) for part in stack.parts}
        return Earlier(tuple(order), frozenset(stacked - self.record.fasteners))

    @property
    def notices(self) -> Iterator[Notice]:
        for own in self.unmet:
            rule = own.rule
            if isinstance(rule, Precedence):
                wish = "join {} and {} before {} and {}".format(*rule.pairs[0], *rule.pairs[1])
            else:
                wish = f"build {', '.join(rule.parts)} aside"
            why = f"; in the way: {', '.join(own.blockers)}" if own.blockers else ""
            message = f"No way was found to {wish}, so that rule is not kept{why}."
            yield Notice("order-unmet", message, rule.parts)


class Arrangement:
    """Keeps the last plan's arrangers, so that the next order asks the geometry little."""

    def __init__(self) -> None:
        self._arrangers: dict[Group, Arranger] = {}

    def copy(self) -> "Arrangement":
        other = Arrangement()
        other._arrangers = self._arrangers
        return other

    def take_apart(
        self, whole: Subassembly, limits: Limits, record: Record, wishes: Authoring, thorough: bool
    ) -> Course:
        unmet, used = list[Unmet](), dict[Group, Arranger]()
        lasting = limits.deadline == math.inf  # what was found in haste is not used again

        def arranged(piece: Subassembly, effort: Effort) -> Draft:
            if len(piece.parts) == 1:
                return drafted(piece, limits, open_units=False)
            arranger = self._arrangers.get(piece.parts) if lasting else None
            if arranger is None or arranger.piece != piece:
                arranger = Arranger(piece, limits, arranger)
            used[piece.parts], draft = arranger, None
            if wishes.earlier.order and not piece.is_unit:
                draft, failed = arranger.arranged(wishes, thorough)
                unmet.extend(failed)
            return draft or improved(arranger.first, effort)

        take_apart(whole, limits, record, arranged)
        self._arrangers = used if lasting else {}
        skipped = record.fasteners | whole.problem.product.set_aside
        if wishes.earlier.order:
            record.steps[:] = timed(record.steps, record.fasteners, wishes)
        reasons = {own.rule: own for own in unmet}
        failed = broken(record.steps, skipped, wishes.rules)
        return Course(whole.problem, record, [reasons.get(own, Unmet(own)) for own in failed])
