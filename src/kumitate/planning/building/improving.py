"""From the first plan that is found to a cheap one."""

from collections.abc import Iterator, Set

from kumitate.model.product import Product
from kumitate.planning.blocking.closure import rows
from kumitate.planning.building.joining import Joining
from kumitate.planning.building.liaisons import Liaisons
from kumitate.planning.building.operations import stacks_of
from kumitate.planning.building.regrafting import Regrafting
from kumitate.planning.building.separation import Separations
from kumitate.planning.building.tree import Node
from kumitate.planning.limits import Effort
from kumitate.planning.problem import Problem
from kumitate.planning.removal import Cut, Group
from kumitate.planning.sequencing.draft import Draft
from kumitate.planning.subassembly import Subassembly

DETOURS = 12  # splits that are tried before a screw is given up as a fastener


def improved(draft: Draft, effort: Effort) -> Draft:
    """Units, locked groups and whatever a manoeuvre leaves out of place stay as drafted."""
    if draft.settled or effort.spent:
        return draft
    search, root = searching(draft, effort)
    root = search.improved(root)
    leaves = {own.piece.parts: own for own in draft.walk() if own.settled}
    return draft_of(root, draft.piece, search.pricing.ups(root), search.graph, leaves)


def searching(draft: Draft, effort: Effort) -> tuple[Regrafting, Node]:
    """The draft's own tree, but with each screw at the joining that it fastens.

    A screw that cannot go on then, or is in the way later, becomes an element where it was drafted.
    """
    problem, nodes = draft.piece.problem, list(draft.walk())
    leaves = [own.piece.parts for own in nodes if own.settled]
    cuts = [Cut(own.piece.parts, own.removal) for own in nodes if own.removal and not own.settled]
    separations = Separations(draft.piece, cuts)
    product = problem.product.without(set(problem.scene.ids) - set(draft.piece.names))
    apart: set[str] = set()
    while True:
        graph = graph_of(problem, product, leaves, apart)
        loose = draft.piece.parts - graph.bit.keys()
        search = Regrafting(graph, separations, effort)
        mender = _Mender(search, [own for own in nodes if not own.settled])
        if root := mender.tree(graph.everything):
            return search, root
        assert loose, "the draft's own cuts are always possible"
        apart |= set(problem.names(mender.stuck & loose or loose))


def graph_of(problem: Problem, product: Product, leaves: list[Group], apart: Set[str]) -> Liaisons:
    """Of the leaves that are not just fasteners. Those that are `apart` count as parts."""
    leaf_of = {name: parts for parts in leaves for name in problem.names(parts)}
    apart = apart | {name for name, parts in leaf_of.items() if problem.single(parts) is None}
    while True:
        stacks = stacks_of(product, apart)
        idle = [own.parts for own in stacks if len({leaf_of[tie] for tie in own.ties}) < 2]
        if not idle:
            break
        apart = apart | frozenset().union(*idle)
    loose = frozenset(problem.numbers(part for stack in stacks for part in stack.parts))
    return Liaisons(problem, sorted((own for own in leaves if not own <= loose), key=min), stacks)


class _Mender:
    """Follows the draft. Where a screw forbids that, another group or an element goes first."""

    def __init__(self, search: Regrafting, drafts: list[Draft]) -> None:
        self.search, self.graph, self.stuck = search, search.graph, set[int]()
        self.splits = [(own, self.graph.mask(own.halves[1].piece.parts)) for own in drafts]

    def tree(self, mask: int) -> Node | None:
        if mask.bit_count() == 1:
            return Node(mask)
        draft, moved = next(
            (own, gone & mask) for own, gone in self.splits if 0 < gone & mask < mask
        )
        joining = self.search.joining(moved, mask ^ moved) or self._other(mask)
        if joining is None:
            self.stuck.update(
                _in_the_way(draft, Joining.of(self.graph, moved, mask ^ moved), self.search)
            )
        halves = (joining.moved.mask, joining.rest.mask) if joining else (moved, mask ^ moved)
        one, other = map(self.tree, halves)
        return self.search.pricing.node(joining, one, other) if joining and one and other else None

    def _other(self, mask: int) -> Joining | None:
        search = self.search
        groups = {gone & mask for _, gone in self.splits} | {1 << row for row in rows(mask)}
        options = (
            search.joining(own, mask ^ own, exact=False) for own in sorted(groups - {0, mask})
        )
        whole = [own for own in options if own and own.coherent]
        cheapest = sorted(whole, key=search.pricing.estimate)[:DETOURS]
        return next(
            filter(None, (search.joining(o.moved.mask, o.rest.mask) for o in cheapest)), None
        )


def _in_the_way(draft: Draft, joining: Joining, search: Regrafting) -> Iterator[int]:
    """The fasteners because of which this joining cannot be undone as it was drafted."""
    assert draft.removal is not None
    graph = search.graph
    own = {part for liaison in joining.liaisons for thing in liaison.fasteners for part in thing}
    off = {part for removal, _ in search.separations.unfastened(joining) for part in removal.parts}
    if own != off:
        yield from own - off
        return
    moving, staying, way = graph.parts(joining.moved), graph.parts(joining.rest), draft.removal.way
    extra, blocks = (moving | staying) - draft.piece.parts, graph.scene.blockers
    hit = {part for part in extra & moving if blocks(part, way, staying)}
    hit |= {other for part in moving for other in blocks(part, way, extra & staying)}
    yield from hit or extra | off & draft.piece.parts


def draft_of(
    node: Node,
    piece: Subassembly,
    ups: dict[Node, int],
    graph: Liaisons,
    leaves: dict[Group, Draft],
) -> Draft:
    if node.joining is None:
        return leaves[piece.parts]
    pieces = [piece]
    for removal in node.joining.removals:
        pieces.append(Subassembly(piece.problem, pieces[-1].parts - removal.parts))
    *fasteners, main = node.joining.removals
    gone = draft_of(node.halves[0], Subassembly(piece.problem, main.parts), ups, graph, leaves)
    rest, up = draft_of(node.halves[1], pieces[-1], ups, graph, leaves), graph.ups[ups[node]]
    draft = Draft(pieces[-2], main, (rest, gone), up=up)
    for whole, removal in reversed([*zip(pieces, fasteners, strict=False)]):
        draft = Draft(whole, removal, (draft, leaves[removal.parts]), up=up, unfastens=True)
    return draft
