"""Whether the geometry lets one joining be undone, and how."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from kumitate.geometry.moving.pair import Pair
from kumitate.model.arrays import Vector, heading
from kumitate.planning.building.joining import Joining
from kumitate.planning.removal import Cut, Group, Removal, with_work_still
from kumitate.planning.subassembly import Subassembly


class Separations:
    """Only quick motions are tried. The others come from the `cuts` of a plan that is known:
    what parts two groups also parts any less of them.
    """

    def __init__(self, piece: Subassembly, cuts: Sequence[Cut]) -> None:
        self.problem, self.blocking, self.cuts = piece.problem, piece.blocking, cuts
        self._concessions = [*self._conceded()]
        self._manoeuvres = [*filter(None, map(self._as_slides, cuts))]
        self._passes: dict[object, bool] = {}

    def of(self, joining: Joining) -> Joining | None:
        """The same with its removals. Its halves change places if only the other can move."""
        graph = joining.graph
        present, removals, cramped = graph.parts(joining.whole), [], 0
        for removal, before in self.unfastened(joining):
            removals.append(removal)
            cramped += self._cramped(removal, before)
            present = before - removal.parts
        if len(removals) < sum(len(liaison.fasteners) for liaison in joining.liaisons):
            return None
        moved = graph.parts(joining.moved)
        if (main := self._split(moved, present)) is None:
            return None
        cramped += self._cramped(main, present)
        if main.parts != moved:
            joining = replace(joining, moved=joining.rest, rest=joining.moved)
        return replace(joining, removals=(*removals, main), cramped=cramped)

    def unfastened(self, joining: Joining) -> Iterator[tuple[Removal, Group]]:
        """As many of its fasteners as will come off, each with the parts that are still there."""
        problem, present = self.problem, joining.graph.parts(joining.whole)

        def order(thing: Group) -> tuple[bool, bool, int, int]:
            role = problem.hardware[min(thing)].role
            return role == "washer", role != "nut", problem.repeats[min(thing)], min(thing)

        left = sorted((own for liaison in joining.liaisons for own in liaison.fasteners), key=order)
        while removal := next(filter(None, (self._alone(own, present) for own in left)), None):
            yield removal, present
            left.remove(removal.parts)
            present -= removal.parts

    def _cramped(self, removal: Removal, present: Group) -> bool:
        cautions = self.problem.cautions(removal, present) if removal.prelude else ()
        return any(caution.kind == "tool-access" for caution in cautions)

    def _alone(self, thing: Group, present: Group) -> Removal | None:
        removal = self._quick(thing, present) or self._known(thing, present)
        return removal if removal and removal.parts == thing else None

    def _split(self, moved: Group, present: Group) -> Removal | None:
        fewer, more = sorted((moved, present - moved), key=len)
        piece, alone = Subassembly(self.problem, present), self.problem.single(more) is not None
        found = self._quick(fewer, present) or (self._quick(more, present) if alone else None)
        for way in (self._manoeuvred, self._known, self._with_concessions):
            found = found or way(moved, present)
        return (found and found.parts != moved and piece.reversed(found)) or found

    def _quick(self, group: Group, present: Group) -> Removal | None:
        removal = self.problem.removal(group, present, self.blocking)
        return removal if removal and self.problem.permits(group, present) else None

    def _known(self, group: Group, present: Group) -> Removal | None:
        for cut in self.cuts:
            if present <= cut.present and (moved := cut.removal.parts & present):
                if present == cut.present and moved in (group, present - group):
                    return cut.removal
                if moved in (group, present - group) and self.problem.permits(moved, present):
                    return self._narrowed(cut.removal, present)
        return None

    def _narrowed(self, removal: Removal, present: Group) -> Removal | None:
        """Not one whose moves carry other parts too, since those may be gone."""
        problem, moved = self.problem, removal.parts & present
        if any(move.parts != problem.names(removal.parts) for move in removal.prelude):
            return None
        names = set(problem.names(present))
        return replace(
            removal,
            parts=moved,
            prelude=tuple(replace(move, parts=problem.names(moved)) for move in removal.prelude),
            waivers=tuple(own for own in removal.waivers if names.issuperset(own.parts)),
            cautions=tuple(own for own in removal.cautions if names.issuperset(own.parts)),
            shifts={part: shift for part, shift in removal.shifts.items() if part in present},
        )

    def _as_slides(self, cut: Cut) -> Cut | None:
        """A manoeuvre in which each half only slides as a whole, with one of them kept still."""
        removal = cut.removal
        moved, rest = map(self.problem.names, (removal.parts, cut.present - removal.parts))
        moves = with_work_still(removal.prelude, moved, rest)
        if not moves or removal.waivers or any(own.rotate or own.parts != moved for own in moves):
            return None
        return Cut(cut.present, Removal(removal.parts, removal.way, moves))

    def _conceded(self) -> Iterator[tuple[Removal, set[tuple[int, int]]]]:
        """The known slides that force a pair, or that pass over a bond, with those pairs."""
        for cut in self.cuts:
            removal, numbers = cut.removal, self.problem.numbers
            if removal.prelude or any(own.kind != "forced" for own in removal.waivers):
                continue
            pairs = {
                (part, o) for part in removal.parts for o in self.blocking.bonds(part, cut.present)
            }
            for one, other in (numbers(own.parts) for own in removal.waivers):
                pairs |= {(one, other), (other, one)}
            if pairs := {(a, b) for a, b in pairs if a in removal.parts and b not in removal.parts}:
                yield removal, pairs

    def _with_concessions(self, group: Group, present: Group) -> Removal | None:
        """A press fit takes the same force, whatever else is on the two parts by then."""
        for removal, pairs in self._concessions:
            for moved in (group, present - group):
                cut = {(a, b) for a, b in pairs if a in moved and b in present and b not in moved}
                if cut and self._free(moved, removal.way, present, cut):
                    names = [set(self.problem.names(pair)) for pair in cut]
                    waivers = tuple(own for own in removal.waivers if set(own.parts) in names)
                    cautions = tuple(own for own in removal.cautions if set(own.parts) in names)
                    return replace(removal, parts=moved, waivers=waivers, cautions=cautions)
        return None

    def _manoeuvred(self, group: Group, present: Group) -> Removal | None:
        """A known run of slides, if the parts that have come since keep clear of each other."""
        for cut in self._manoeuvres:
            removal, stayed = cut.removal, cut.present - cut.removal.parts
            moved = present - group if removal.parts.isdisjoint(group) else group
            kept = removal.parts & present <= moved and stayed.isdisjoint(moved)
            if not (kept and removal.parts & moved and stayed & present):
                continue
            pairs = [(a, b) for a in moved for b in present - moved if not {a, b} <= cut.present]
            bonded = self.blocking.bonded(moved, present) == moved
            if bonded and self.problem.permits(moved, present) and self._clear(removal, pairs):
                names = self.problem.names(moved)
                prelude = tuple(replace(move, parts=names) for move in removal.prelude)
                return Removal(moved, removal.way, prelude)
        return None

    def _clear(self, removal: Removal, pairs: list[tuple[int, int]]) -> bool:
        for pair in pairs:
            if (key := (removal.prelude, removal.way, pair)) not in self._passes:
                self._passes[key] = not _meet(self.problem.scene.pair(*pair), removal)
        return all(self._passes[removal.prelude, removal.way, pair] for pair in pairs)

    def _free(self, moved: Group, way: Vector, present: Group, cut: set[tuple[int, int]]) -> bool:
        obstacle = self.blocking.obstacle(moved, way, present, lambda a, b: (a, b) in cut)
        return obstacle is None and self.problem.permits(moved, present)


def _meet(pair: Pair, removal: Removal) -> bool:
    for move in removal.prelude:
        if pair.hits(heading(move.translate), math.hypot(*move.translate)):
            return True
        pair = pair.moved(move.pose())
    return pair.hits(removal.way)
