"""Grows the tree that is nearest to a wanted order, from the whole product down.

What parts two groups also parts any less of them, and the author's rules only ever forbid a split
while certain parts are there. So any split that works may be taken, and none is taken back.
"""

from collections.abc import Iterator, Sequence
from itertools import chain

from kumitate.model.authoring import Pair, Precedence, Rule, Subgroup
from kumitate.planning.arranging.links import Move, halves_of, links_of, with_group, with_move
from kumitate.planning.blocking.closure import rows
from kumitate.planning.building.joining import Joining
from kumitate.planning.building.liaisons import Liaisons
from kumitate.planning.building.regrafting import CLIMBS, Regrafting
from kumitate.planning.building.separation import Separations
from kumitate.planning.building.tree import Node
from kumitate.planning.limits import Effort
from kumitate.planning.removal import Cut, Group, Removal
from kumitate.planning.subassembly import Subassembly

Answers = dict[tuple[Group, Group], Removal | None]  # by what leaves, and what is there
WAYS = 6  # that are tried for each element, when no known split works


class StuckError(Exception):
    """No split of the elements of `mask` was found."""

    def __init__(self, grower: "Grower", mask: int) -> None:
        self.grower, self.mask = grower, mask


class ExactSeparations(Separations):
    """An answer is used again only for the very same question.

    So a tree has the same motions in the editor, after many others, as in a fresh plan.
    """

    def __init__(self, piece: Subassembly, cuts: Sequence[Cut], answers: Answers) -> None:
        super().__init__(piece, cuts)
        self._exact = answers

    def _quick(self, group: Group, present: Group) -> Removal | None:
        if (group, present) not in self._exact:
            found = self.problem.removal(group, present, self.blocking)
            self._exact[group, present] = found if self.problem.permits(group, present) else None
        return self._exact[group, present]


class Grower(Regrafting):
    """It keeps what the geometry has answered, for the next order that is wanted."""

    def __init__(self, graph: Liaisons, separations: Separations, effort: Effort) -> None:
        super().__init__(graph, separations, effort)
        self._bonds: dict[
            Rule, tuple[int, int]
        ] = {}  # what stays together, and while what is there
        self._wanted: list[tuple[int, int]] = []
        self._new = 0

    def tree(self, earlier: Sequence[Pair], rules: Sequence[Rule], *, strict: bool) -> Node:
        """If `strict`, it is the wanted tree with any new elements where they can go, or none."""
        graph, self._bonds = self.graph, {}
        links, self._new = links_of(graph, earlier)
        groups = {own: self._mask(own.parts) for own in rules if isinstance(own, Subgroup)}
        for rule, group in sorted(groups.items(), key=lambda own: -own[1].bit_count()):
            if group.bit_count() > 1:
                links, self._bonds[rule] = with_group(graph, links, group), (group, 0)
        for own in (own for own in rules if isinstance(own, Precedence)):
            a, b, c, d = (self._mask([part]) for part in own.parts)
            if a and b and c and d and a != b and c != d:
                links = with_move(links, Move((a, b), (c, d), own.after))
                self._bonds[own] = (c | d, a | b) if own.after else (a | b, c | d)
        self._wanted = list(halves_of(links))[::-1]
        self._estimates.clear()
        root = self._grown(graph.everything, strict)
        for row in rows(self._new):
            root = self._moved(root, 1 << row, CLIMBS[0]) or root
        return root

    def joining(self, one: int, other: int, exact: bool = True) -> Joining | None:
        bonds = self.binding(one | other).values()
        if any(bond & one and bond & other for bond in bonds):
            return None
        return super().joining(one, other, exact)

    def binding(self, mask: int) -> dict[Rule, int]:
        """The rules that bear on a split of these elements, each with what it keeps together."""
        return {
            rule: bond & mask
            for rule, (bond, others) in self._bonds.items()
            if (bond & mask).bit_count() > 1
            and (others & mask == others if others else mask & ~bond)
        }

    def hindered(self, mask: int) -> tuple[Subassembly, Group] | None:
        """A piece, and the parts that would have to leave it, if the rules leave any split."""
        halves = (self._closed(half, mask) for half in self._remembered(mask))
        if (half := next((own for own in halves if own != mask), None)) is None:
            return None
        graph = self.graph
        moved, rest = sorted((half, mask ^ half), key=lambda own: graph.half(own).bulk)
        joining = Joining.of(graph, moved, rest)
        off = {part for own, _ in self.separations.unfastened(joining) for part in own.parts}
        left = (own for made in joining.liaisons for own in made.fasteners if not own <= off)
        piece = Subassembly(graph.problem, graph.parts(joining.whole) - off)
        return piece, next(left, graph.parts(joining.moved))

    def _mask(self, parts: Sequence[str]) -> int:
        return self.graph.mask(self.graph.problem.numbers(parts))

    def _grown(self, mask: int, strict: bool) -> Node:
        if mask.bit_count() == 1:
            return Node(mask)
        for half in self._splits(mask, strict):
            if 0 < half < mask and (joining := self.joining(half, mask ^ half)):
                one, other = self._grown(half, strict), self._grown(mask ^ half, strict)
                return self.pricing.node(joining, one, other)
        raise StuckError(self, mask)

    def _splits(self, mask: int, strict: bool) -> Iterator[int]:
        """Those that disturb the wanted order least come first."""
        graph = self.graph
        yield from (moved for moved, rest in self._wanted if moved | rest == mask)
        wanted, singles = list(self._remembered(mask)), [1 << row for row in rows(mask)]
        near = [*wanted[:1], *(own for own in singles if own & self._new)]
        if strict:
            yield from near
            return
        near += wanted[1:]
        closed = (self._closed(half, mask) for half in (*wanted, *singles))
        for half in chain(near, closed, self._sliding(mask)):
            if half != mask:
                pieces = graph.half(half).pieces + graph.half(mask ^ half).pieces
                yield from [half] * (pieces <= graph.half(mask).pieces + 1)
        yield from (graph.mask(cut.removal.parts) & mask for cut in self.separations.cuts)

    def _remembered(self, mask: int) -> Iterator[int]:
        return (moved & mask for moved, rest in self._wanted if moved & mask and rest & mask)

    def _closed(self, half: int, mask: int) -> int:
        bonds = self.binding(mask).values()
        while broken := [bond for bond in bonds if bond & half and bond & ~half]:
            half |= broken[0]
        return half

    def _sliding(self, mask: int) -> Iterator[int]:
        """Each element, with all that must go along in one of its natural directions."""
        graph, blocking = self.graph, self.separations.blocking

        def parts(some: int) -> Group:
            return frozenset().union(*(graph.elements[row] for row in rows(some)))

        present = parts(mask)
        for row in sorted(rows(mask), key=graph.bulk.__getitem__):
            for way in graph.problem.ways(graph.elements[row], present)[:WAYS]:
                half, before = 1 << row, 0
                while before != half != mask:
                    group = blocking.combined(parts(half), way, present, set()) or present
                    before, half = half, self._closed(graph.mask(group), mask)
                yield half
