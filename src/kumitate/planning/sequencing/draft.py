"""A first plan: split the assembly, then each half, until every part is alone or locked."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from kumitate.model.arrays import Vector
from kumitate.model.plan import Locked
from kumitate.planning.constraints.base import Strictness
from kumitate.planning.limits import Limits
from kumitate.planning.locking import locked
from kumitate.planning.removal import Removal
from kumitate.planning.search import Search
from kumitate.planning.sequencing.halving import PILE, upper_half
from kumitate.planning.sequencing.order import Order, Rank
from kumitate.planning.subassembly import Subassembly


@dataclass(frozen=True, eq=False)
class Draft:
    """A piece, and the removal that splits it into `halves`: what stays, and what leaves.

    Unless `up` says how it should lie, that is decided step by step. A removal that `unfastens`
    is one operation with the next.
    """

    piece: Subassembly
    removal: Removal | None = None
    halves: tuple[Draft, ...] = ()
    locked: Locked | None = None
    up: Vector | None = None
    unfastens: bool = False

    @property
    def settled(self) -> bool:
        """Whether the search for a cheaper order takes it as one thing."""
        displaced = any(half.piece.problem is not self.piece.problem for half in self.halves)
        return self.removal is None or self.piece.is_unit or displaced

    def stripped(self) -> Iterator[Draft]:
        """Itself and what stays after each removal, but for the last."""
        draft = self
        while draft.removal:
            yield draft
            draft = draft.halves[0]

    def walk(self) -> Iterator[Draft]:
        """Down to those that are settled."""
        waiting = [self]
        while waiting:
            yield (draft := waiting.pop())
            waiting += () if draft.settled else draft.halves


def drafted(piece: Subassembly, limits: Limits, *, open_units: bool) -> Draft:
    stripping = Stripping(piece, limits, open_units=open_units)
    splits = list(stripping)
    aside = [drafted(gone, limits, open_units=open_units) for *_, gone in splits]
    draft = Draft(stripping.piece, locked=stripping.locked)
    for (whole, removal, _), gone in zip(reversed(splits), reversed(aside), strict=True):
        draft = Draft(whole, removal, (draft, gone))
    return draft


class Stripping:
    """Yields a piece, what is done to it and what comes off, until `piece` is all that is left."""

    def __init__(self, piece: Subassembly, limits: Limits, *, open_units: bool) -> None:
        self.piece, self.limits, self.open_units = piece, limits, open_units
        self.locked: Locked | None = None

    def __iter__(self) -> Iterator[tuple[Subassembly, Removal, Subassembly]]:
        while len(self.piece.parts) > 1 and not self.locked:
            if self.piece.is_unit and (self.piece.is_double or not self.open_units):
                self.locked = self.piece.left_whole()
                return
            base = self.piece.problem.base_of(self.piece.parts)
            peeling = Peeling(self.piece, base, self.limits)
            for removal in peeling:
                whole, shown = self.piece, self.piece.smaller_half_moving(removal, base)
                self.piece, gone = whole.halves(shown)
                yield whole, shown, gone
                if shown is not removal or self.piece.problem is not peeling.problem:
                    break
            self.locked = peeling.locked and self.piece.explained(peeling.locked)


class Peeling:
    """Takes one thing after another off a piece, while the base stays."""

    def __init__(self, piece: Subassembly, base: int, limits: Limits) -> None:
        self.problem, self.blocking = piece.problem, piece.blocking
        self.base, self.limits, self.order = base, limits, Order(piece, base)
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
