"""The full plan: a first one that the geometry allows, made cheaper, and written down."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import zip_longest

from kumitate.model.arrays import unit
from kumitate.model.plan import Locked, Step
from kumitate.model.product import Spare
from kumitate.planning.limits import LARGE, Effort, Limits
from kumitate.planning.problem import REMEMBERED, Problem
from kumitate.planning.removal import Cut, Removal, as_step
from kumitate.planning.sequencing.draft import Draft, Stripping
from kumitate.planning.sequencing.effects import Effects
from kumitate.planning.sequencing.schedule import scheduled
from kumitate.planning.subassembly import Subassembly

SEARCHED = LARGE  # parts; a larger piece is first stripped down to this
EFFORT = 1e5  # joinings that are priced for one plan


@dataclass
class Record:
    """The steps taken and the groups left locked so far."""

    on_step: Callable[[], None] = lambda: None
    steps: list[Step] = field(default_factory=list)
    locked: list[Locked] = field(default_factory=list)
    cuts: list[tuple[Problem, Cut]] = field(default_factory=list)
    cheapest: bool | None = None
    timed_out: bool = False
    fasteners: set[str] = field(default_factory=set)  # that go on with what they fasten

    def split(
        self, piece: Subassembly, removal: Removal, effects: Effects
    ) -> tuple[Subassembly, Subassembly]:
        """Write down a step; return what stays and what leaves."""
        rest, gone = piece.halves(removal)
        step = as_step(piece.problem, removal, piece.parts)
        self.steps.append(effects.described(step, removal, piece, (rest, gone)))
        if not effects.chosen:
            self._turn_over_before_the_run()
        if len(piece.parts) <= REMEMBERED:
            self.cuts.append((piece.problem, Cut(piece.parts, removal)))
        self.on_step()
        return rest, gone

    def carry_out(self, whole: Draft) -> None:
        """Like pieces keep step with each other, an operation at a time."""
        for drafts in scheduled(whole):
            for _ in zip_longest(*map(self._operations, drafts)):
                pass

    def _operations(self, draft: Draft) -> Iterator[None]:
        effects = Effects(draft.piece.problem)
        while draft.removal:
            if effects.problem is not draft.piece.problem:
                effects = Effects(draft.piece.problem, effects.up)
            effects.chosen = draft.up
            self.split(draft.piece, draft.removal, effects)
            if draft.unfastens:
                self.fasteners.update(self.steps[-1].remove)
            else:
                yield
            draft = draft.halves[0]
        self.locked += [draft.locked] if draft.locked else []

    def _turn_over_before_the_run(self) -> None:
        """Nobody turns the work over for the last of four screws."""
        last = self.steps[-1]
        way = unit(last.moves[-1].translate)
        for number in range(len(self.steps) - 2, -1, -1):
            step = self.steps[number]
            alike = (
                last.tool
                and step.tool == last.tool
                and way @ unit(step.moves[-1].translate) > 0.999
            )
            if step.up == last.up or step.hold or not alike or last.remove[0] not in step.rest:
                return
            self.steps[number] = replace(step, up=last.up)


def _set_aside(piece: Subassembly, spare: Spare, record: Record) -> list[Subassembly]:
    """The spare, if one motion takes it away, and then what is left."""
    problem = piece.problem
    group = frozenset(problem.numbers(spare.parts)) & piece.parts
    if spare.kind == "double" or not group < piece.parts or not group:
        return [piece]
    removal = problem.removal(group, piece.parts, piece.blocking)
    if removal is None or not problem.permits(group, piece.parts):
        return [piece]
    return [*reversed(record.split(piece, removal, Effects(problem)))]


def take_apart(
    whole: Subassembly,
    limits: Limits,
    record: Record,
    arranged: Callable[[Subassembly, Effort], Draft],
) -> None:
    """Each piece that is small enough to search is taken apart as it is `arranged`."""
    open_units = whole.problem.scene.assembly.solids_split
    bench, effort = [whole], limits.effort("building", EFFORT)
    for spare in whole.problem.product.spares:
        bench[-1:] = _set_aside(bench[-1], spare, record)
    while bench:
        piece = bench.pop()
        if len(piece.parts) <= SEARCHED:
            record.carry_out(arranged(piece, effort))
            continue
        stripping, effects = Stripping(piece, limits, open_units=open_units), Effects(piece.problem)
        aside = []
        for before, removal, gone in stripping:
            if effects.problem is not before.problem:
                effects = Effects(before.problem, effects.up)
            record.split(before, removal, effects)
            aside.append(gone)
            if len(stripping.piece.parts) <= SEARCHED:
                break
        bench += reversed(aside)
        if stripping.locked:
            record.locked.append(stripping.locked)
        else:
            bench.append(stripping.piece)
