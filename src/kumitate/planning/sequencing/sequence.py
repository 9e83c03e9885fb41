"""The full plan: split the assembly, then each half, until every part is alone or locked."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

from kumitate.model.arrays import unit
from kumitate.model.plan import Locked, Step
from kumitate.model.product import Spare
from kumitate.planning.constraints.base import Strictness
from kumitate.planning.limits import Limits
from kumitate.planning.locking import locked
from kumitate.planning.problem import Problem
from kumitate.planning.removal import Cut, Removal, as_step
from kumitate.planning.search import Search
from kumitate.planning.sequencing.effects import Effects
from kumitate.planning.sequencing.halving import PILE, upper_half
from kumitate.planning.sequencing.order import Order, Rank, Steady
from kumitate.planning.subassembly import Subassembly

REMEMBERED = 600  # the cuts of larger pieces would take too much memory to keep for routes


class Peeling:
    """Takes one thing after another off a piece, while the base stays."""

    def __init__(
        self, piece: Subassembly, base: int, limits: Limits, steady: Steady | None = None
    ) -> None:
        self.problem, self.blocking = piece.problem, piece.blocking
        self.base, self.limits, self.order = base, limits, Order(piece, base, steady)
        self.present = self.order.present
        self.locked: Locked | None = None
        self._halve_below = len(self.present) + 1

    def __iter__(self) -> Iterator[Removal]:
        """Ends early, after a removal that moves the base or leaves parts out of place."""
        whole = self.blocking.strictness == Strictness.UNITS
        unit = self.problem.units.get(self.base, frozenset())
        while len(self.present) > 1 and not (whole and self.present <= unit):
            if (removal := self._next()) is None:
                return
            yield removal
            if self.base in removal.parts or removal.shifts:
                return
            self.order.remove(removal.parts)

    def _next(self) -> Removal | None:
        if not self.limits.expired and (found := self.order.next(Rank.GROUP)):
            return self._halved(found) or found
        search = Search(Subassembly(self.problem, frozenset(self.present)), self.base, self.limits)
        if not self.limits.expired:
            self.order.offer(r.parts for r in search.sliding_groups if len(r.parts) > 1)
            if found := self.order.next(Rank.LATE) or search.removal():
                return found
        self.locked = locked(search)
        return None

    def _halved(self, usual: Removal) -> Removal | None:
        count = len(self.present)
        if not PILE < count < self._halve_below or len(usual.parts) > 1 or usual.prelude:
            return None
        half = upper_half(self.blocking, self.present, self.base, usual.way)
        if half:
            self.order.offer_again(usual.parts)
        else:
            self._halve_below = count - count // 10
        return half


@dataclass
class Record:
    """The steps taken and the groups left locked so far."""

    on_step: Callable[[], None] = lambda: None
    steps: list[Step] = field(default_factory=list)
    locked: list[Locked] = field(default_factory=list)
    cuts: list[tuple[Problem, Cut]] = field(default_factory=list)
    cheapest: bool | None = None
    timed_out: bool = False

    def split(
        self, piece: Subassembly, removal: Removal, effects: Effects
    ) -> tuple[Subassembly, Subassembly]:
        """Write down a step; return what stays and what leaves."""
        rest, gone = piece.halves(removal)
        step = as_step(piece.problem, removal, piece.parts)
        self.steps.append(effects.described(step, removal, piece, (rest, gone)))
        self._turn_over_before_the_run()
        if len(piece.parts) <= REMEMBERED:
            self.cuts.append((piece.problem, Cut(piece.parts, removal)))
        self.on_step()
        return rest, gone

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


def take_apart(whole: Subassembly, limits: Limits, record: Record, *, open_units: bool) -> None:
    """In the order of work: each piece is stripped before the pieces that came off it."""
    bench: list[tuple[Subassembly, Effects | None]] = [(whole, None)]
    for spare in whole.problem.product.spares:
        bench[-1:] = [(half, None) for half in _set_aside(bench[-1][0], spare, record)]
    while bench:
        piece, effects = bench.pop()
        if len(piece.parts) < 2:
            continue
        if piece.is_unit and (piece.is_double or not open_units):
            record.locked.append(piece.left_whole())
            continue
        problem, aside = piece.problem, []
        effects = Effects(problem, effects.up if effects else None)
        base = problem.base_of(piece.parts)
        peeling = Peeling(piece, base, limits, effects.steady)
        for removal in peeling:
            shown = piece.smaller_half_moving(removal, base)
            piece, gone = record.split(piece, shown, effects)
            aside.append((gone, None))
            if shown is not removal or piece.problem is not peeling.problem:
                break
        bench += reversed(aside)
        if peeling.locked:
            record.locked.append(piece.explained(peeling.locked))
        else:
            bench.append((piece, effects))
