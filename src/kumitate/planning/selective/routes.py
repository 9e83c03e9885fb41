"""The cheapest way to some parts, from whatever is still assembled."""

from collections.abc import Sequence

from kumitate.planning.blocking import splits
from kumitate.planning.limits import Limits
from kumitate.planning.removal import Cut, Group, Removal
from kumitate.planning.selective import cheapest
from kumitate.planning.selective.backward import BackwardSearch
from kumitate.planning.selective.pruning import Pruning
from kumitate.planning.sequencing.draft import Peeling
from kumitate.planning.sequencing.effects import Effects
from kumitate.planning.sequencing.sequence import Record
from kumitate.planning.subassembly import Subassembly

VISITS = 3_000_000  # of parts, by the best-first search; a longer time limit raises it


class Router:
    """Makes every route: it searches the net, prunes what that gives, and tries to prove it."""

    def __init__(self, whole: Subassembly, limits: Limits) -> None:
        self.whole, self.limits = whole, limits
        self._splits: dict[Subassembly, splits.Splits] = {}
        self._searches: dict[Subassembly, cheapest.BestFirst] = {}

    def route(self, targets: Sequence[str]) -> Record:
        """The cheapest steps that are found, searched for afresh."""
        record = self._route(targets, Record())
        if len(targets) == 1 or record.cheapest:
            return record
        other = self._route(targets[::-1], Record())
        return min(record, other, key=lambda r: (len(r.locked), sum(s.cost for s in r.steps)))

    def shortened(self, full: Record, target: str) -> Record:
        """A quick route, from the steps of the full plan that lead to the target."""
        part = self.whole.problem.scene.index[target]
        known = [c for own, c in full.cuts if own is self.whole.problem and part in c.present]
        record = self.as_planned(full, target)
        if (
            known
            and known[0].present == self.whole.parts
            and not any(c.removal.shifts for c in known)
        ):
            return self._route([target], Record(locked=record.locked), known)
        return record

    def as_planned(self, full: Record, target: str) -> Record:
        """The full plan's own steps on the subassemblies that hold the target."""
        steps = [step for step in full.steps if target in step.remove or target in step.rest]
        locked = [group for group in full.locked if target in group.parts]
        return Record(steps=steps, locked=locked, cheapest=False)

    def _route(self, targets: Sequence[str], record: Record, known: Sequence[Cut] = ()) -> Record:
        """With `known` cuts that lead to the one target, the search is brief."""
        proved, bench = True, [self.whole]
        while bench:
            piece = bench.pop()
            wanted = [p for p in piece.problem.numbers(targets) if p in piece.parts]
            if not wanted or len(piece.parts) == 1:
                continue
            cuts = None if record.locked and known else self._exhaustive(piece, wanted)
            if cuts is None:
                cuts, sure = self._searched(piece, wanted[0], record, known)
                proved, known = proved and sure and len(wanted) == 1, ()
            bench += self._carried_out(piece, cuts, record)
        record.locked = list({group.parts: group for group in record.locked}.values())
        record.timed_out = self.limits.expired
        record.cheapest = proved and not record.locked and not record.timed_out
        return record

    def _exhaustive(self, piece: Subassembly, wanted: list[int]) -> list[Cut] | None:
        if len(piece.parts) > splits.MOST_PARTS:
            return None
        if piece not in self._splits:
            self._splits[piece] = splits.Splits(piece, self.limits)
        return cheapest.over_all_splits(self._splits[piece], set(wanted))

    def _searched(
        self, piece: Subassembly, target: int, record: Record, known: Sequence[Cut]
    ) -> tuple[list[Cut], bool]:
        pruning = Pruning(piece, target)
        if direct := pruning.alone(target, piece.parts):
            return [direct], True  # every route ends with this step
        routes = [] if known else list(BackwardSearch(pruning).routes(piece.parts))
        if not routes and not known and len(piece.parts) > cheapest.MOST_PARTS:
            # In a large model some parts are drawn floating, and no step near them is coherent.
            pruning = Pruning(piece, target, coherent=False)
            routes = list(BackwardSearch(pruning).routes(piece.parts))
        if not routes:
            cuts = list(known) or self._stripped(piece, target, record)
            if not cuts or any(cut.removal.shifts for cut in cuts):
                return cuts, False
            if not all(pruning.admits(cut.removal.parts, cut.present) for cut in cuts):
                pruning = Pruning(piece, target, coherent=False)
            if len(cuts[-1].kept(target)) > 1:
                return pruning.pruned(cuts), False
            routes = [cuts] if known else list(pruning.variants(cuts))
            if known and len(piece.parts) <= cheapest.MOST_PARTS:
                routes += BackwardSearch(pruning).other_way(cuts[-1])
        cuts = pruning.best(routes)
        if len(piece.parts) > cheapest.MOST_PARTS or known:
            return cuts, False
        if piece not in self._searches:
            self._searches[piece] = cheapest.BestFirst(piece, self.limits)
        most = int(VISITS * self.limits.scale)
        better, complete = self._searches[piece].search(target, pruning.cost(cuts), most)
        return better or cuts, complete

    def _stripped(self, piece: Subassembly, target: int, record: Record) -> list[Cut]:
        """Everything taken off the target, by every means that the full plan has."""
        cuts, left, peeling = [], piece.parts, Peeling(piece, target, self.limits)
        for removal in peeling:
            cuts.append(Cut(left, removal))
            left = cuts[-1].kept(target)
        if peeling.locked:
            record.locked.append(Subassembly(piece.problem, left).explained(peeling.locked))
        return cuts

    def _carried_out(
        self, piece: Subassembly, cuts: list[Cut], record: Record
    ) -> list[Subassembly]:
        """Record the cuts; return the pieces that they leave, but for any found locked."""
        problem = piece.problem
        bench: dict[Group, tuple[Subassembly, Effects]] = {piece.parts: (piece, Effects(problem))}
        for cut in cuts:
            if cut.present not in bench or bench[cut.present][0].problem is not piece.problem:
                continue  # it was put back in another place, and gets a search of its own
            here, effects = bench.pop(cut.present)
            shown = self._natural(here, cut.removal)
            rest, gone = record.split(here, shown, effects)
            bench[here.parts - shown.parts] = rest, effects
            bench[shown.parts] = gone, Effects(problem)
        locked = {group.parts for group in record.locked}
        return [left for left, _ in bench.values() if left.names not in locked]

    def _natural(self, piece: Subassembly, removal: Removal) -> Removal:
        """The smaller half moves, along its mating axis if it can."""
        shown = piece.smaller_half_moving(removal, piece.problem.base_of(piece.parts))
        if shown.prelude or shown.waivers or shown.cautions:
            return shown
        better = piece.problem.removal(shown.parts, piece.parts, piece.blocking)
        return better if better and not better.waivers else shown
