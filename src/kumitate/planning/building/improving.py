"""From the first plan that is found to a cheap one."""

from collections.abc import Iterator

from kumitate.planning.building.joining import Joining
from kumitate.planning.building.liaisons import Liaisons
from kumitate.planning.building.operations import stacks_of
from kumitate.planning.building.regrafting import Regrafting, Sketch, Tree
from kumitate.planning.building.separation import Separations
from kumitate.planning.building.tree import Node
from kumitate.planning.limits import Effort
from kumitate.planning.removal import Cut, Group
from kumitate.planning.sequencing.draft import Draft
from kumitate.planning.subassembly import Subassembly


def improved(draft: Draft, effort: Effort) -> Draft:
    """Units, locked groups and whatever a manoeuvre leaves out of place stay as drafted."""
    if draft.settled or effort.spent:
        return draft
    search, root = searching(draft, effort)
    root = search.improved(root)
    leaves = {own.piece.parts: own for own in draft.walk() if own.settled}
    return _drafted(root, draft.piece, search.pricing.ups(root), search.graph, leaves)


def searching(draft: Draft, effort: Effort) -> tuple[Regrafting, Node]:
    """The draft's own tree, but with each screw at the joining that it fastens.

    A screw that cannot go on then, or is in the way later, becomes an element where it was drafted.
    """
    problem, nodes = draft.piece.problem, list(draft.walk())
    leaves = [own.piece.parts for own in nodes if own.settled]
    cuts = [Cut(own.piece.parts, own.removal) for own in nodes if own.removal and not own.settled]
    separations = Separations(draft.piece, cuts)
    product = problem.product.without(set(problem.scene.ids) - set(draft.piece.names))
    apart = {
        name for parts in leaves if problem.single(parts) is None for name in problem.names(parts)
    }
    leaf_of = {name: parts for parts in leaves for name in problem.names(parts)}
    while True:
        stacks = stacks_of(product, apart)
        if idle := [own for own in stacks if len({leaf_of[tie] for tie in own.ties}) < 2]:
            apart = apart.union(*(own.parts for own in idle))
            continue
        loose = frozenset(problem.numbers(part for stack in stacks for part in stack.parts))
        graph = Liaisons(
            problem, sorted((own for own in leaves if not own <= loose), key=min), stacks
        )
        search, joinings = Regrafting(graph, separations, effort), list[tuple[Draft, Tree]]()
        tree = _sketch(draft, graph, joinings)
        if tree and (root := search.priced(tree)):
            return search, root
        assert loose, "the draft's own cuts are always possible"
        stuck = {part for own, at in joinings for part in _in_the_way(own, at, search)}
        apart |= set(problem.names(stuck & loose or loose))


def _sketch(draft: Draft, graph: Liaisons, joinings: list[tuple[Draft, Tree]]) -> Tree | None:
    if draft.settled:
        mask = graph.mask(draft.piece.parts)
        return Node(mask) if mask else None
    one, other = (_sketch(half, graph, joinings) for half in draft.halves)
    if not (one and other):
        return one or other
    joinings.append((draft, tree := Sketch(one.mask | other.mask, (one, other))))
    return tree


def _in_the_way(draft: Draft, tree: Tree, search: Regrafting) -> Iterator[int]:
    """The fasteners because of which this joining cannot be undone as it was drafted."""
    rest, moved = (half.mask for half in tree.halves)
    if search.joining(moved, rest) or draft.removal is None:
        return
    graph, joining = search.graph, Joining.of(search.graph, moved, rest)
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


def _drafted(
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
    gone = _drafted(node.halves[0], Subassembly(piece.problem, main.parts), ups, graph, leaves)
    rest, up = _drafted(node.halves[1], pieces[-1], ups, graph, leaves), graph.ups[ups[node]]
    draft = Draft(pieces[-2], main, (rest, gone), up=up)
    for whole, removal in reversed([*zip(pieces, fasteners, strict=False)]):
        draft = Draft(whole, removal, (draft, leaves[removal.parts]), up=up, unfastens=True)
    return draft
