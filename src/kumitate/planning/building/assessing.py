"""What any full plan costs to build, by the same terms that the search lowers."""

from collections.abc import Mapping, Sequence

from kumitate.model.arrays import heading
from kumitate.model.plan import Step
from kumitate.planning.building.joining import Joining
from kumitate.planning.building.liaisons import Liaisons
from kumitate.planning.building.operations import operations_of, stacks_of
from kumitate.planning.building.tree import Node, Pricing
from kumitate.planning.costs import COSTS
from kumitate.planning.problem import Problem
from kumitate.planning.removal import Removal


def assessed(problem: Problem, steps: Sequence[Step]) -> Mapping[str, float]:
    """Seconds by term, with the work lying as suits this order best. Spares must be left out."""
    if not steps:
        return {}
    whole = {*steps[0].remove, *steps[0].rest}
    product = problem.product.without(set(problem.scene.ids) - whole)
    apart: set[str] = set()
    while True:  # a screw that is not undone just before its parts separate is an element
        stacks = stacks_of(product, apart)
        operations = list(operations_of(stacks, steps))
        loose = {part for own in operations for step in own[:-1] for part in step.remove}
        if not (late := {part for stack in stacks for part in stack.parts} - loose):
            break
        apart |= late
    split = {frozenset((*step.remove, *step.rest)) for step in steps}
    halves = {frozenset(half) for step in steps for half in (step.remove, step.rest)}
    elements = [frozenset(problem.numbers(own)) for own in halves - split if not own <= loose]
    graph = Liaisons(problem, sorted(elements, key=min), stacks)
    pricing, nodes = Pricing(graph), dict[int, Node]()
    for operation in reversed(operations):
        last = operation[-1]
        masks = [graph.mask(problem.numbers(half)) for half in (last.remove, last.rest)]
        joining = Joining.of(graph, *masks)
        joining.removals = tuple(_removal(problem, step) for step in operation)
        joining.cramped = sum(own.kind == "tool-access" for s in operation for own in s.cautions)
        root = pricing.node(joining, *(nodes.get(mask) or Node(mask) for mask in masks))
        nodes[root.mask] = root
    ups = pricing.ups(root)
    shares = {kind.__module__.rpartition(".")[2]: pricing.only(kind) for kind in COSTS}
    return {name: sum(own.share(node, ups) for node in ups) for name, own in shares.items()}


def _removal(problem: Problem, step: Step) -> Removal:
    parts, way = frozenset(problem.numbers(step.remove)), heading(step.moves[-1].translate)
    return Removal(parts, way, step.moves[:-1], step.waivers, step.tool)
