"""The procedural net as JSON and as a picture."""

from collections import defaultdict
from collections.abc import Sequence

from kumitate.formats.common.svg import shortened
from kumitate.formats.results.layered import Node, layered_svg
from kumitate.formats.results.records import rows_text
from kumitate.model.arrays import Vector
from kumitate.model.plan import Plan
from kumitate.model.reports import Operation

FORMAT = "kumitate-net/1"
LEGEND = "A step needs all that leads into it, and an OR any one. Dashed: a way not taken."


def net_files(plan: Plan, net: Sequence[Operation]) -> dict[str, bytes | str]:
    nodes = [
        {
            "id": number,
            "parts": operation.parts,
            "direction": [round(value, 6) + 0.0 for value in operation.direction],
            "step": operation.step,
            "after": operation.after,
        }
        for number, operation in enumerate(net)
    ]
    return {
        "net.json": rows_text({"format": FORMAT, "nodes": nodes}),
        "net.svg": _picture(plan, net),
    }


def _picture(plan: Plan, net: Sequence[Operation]) -> str:
    """Like parts that need the same and are needed by the same share one box."""
    needed_by = defaultdict(list)
    for number, operation in enumerate(net):
        for choices in operation.after:
            for choice in choices:
                needed_by[choice].append(number)
    alike: dict[object, list[int]] = defaultdict(list)
    for number, op in enumerate(net):
        name = plan.assembly.by_id[op.parts[0]].name if len(op.parts) == 1 else op.parts
        alike[name, _way(op.direction), op.after, op.step is None, *needed_by[number]].append(
            number
        )
    box = {number: place for place, group in enumerate(alike.values(), 1) for number in group}
    nodes = [
        Node(("start",), filled=True),
        *(_node(plan, [net[n] for n in g]) for g in alike.values()),
    ]
    edges, ors = set(), dict[frozenset[int], int]()
    for number, operation in enumerate(net):
        for choices in operation.after or [()]:
            tails = frozenset(box[choice] for choice in choices) or frozenset([0])
            if len(tails) > 1 and tails not in ors:
                ors[tails] = len(nodes)
                nodes.append(Node(("OR",), filled=True))
                edges |= {(tail, ors[tails]) for tail in tails}
            edges.add((ors.get(tails, min(tails)), box[number]))
    return layered_svg(f"{plan.assembly.name}: procedural net", LEGEND, nodes, sorted(edges))


def _node(plan: Plan, operations: list[Operation]) -> Node:
    first = operations[0]
    biggest = max(
        (plan.assembly.by_id[name] for name in first.parts),
        key=lambda p: (p.bounds[1] - p.bounds[0]).sum(),
    )
    label = shortened(biggest.name, 26) + f" + {len(first.parts) - 1} more" * (len(first.parts) > 1)
    label = f"{len(operations)} × " * (len(operations) > 1) + label
    steps = [operation.step + 1 for operation in operations if operation.step is not None]
    numbers = f"step {', '.join(map(str, steps[:4]))}{' …' * (len(steps) > 4)} · " if steps else ""
    return Node((label, numbers + _way(first.direction)), dashed=not steps)


def _way(direction: Vector) -> str:
    for axis, value in zip("xyz", direction, strict=True):
        if abs(value) > 0.9999:
            return "+−"[value < 0] + axis
    return "(" + ", ".join(f"{round(value, 2) + 0.0:g}" for value in direction) + ")"
