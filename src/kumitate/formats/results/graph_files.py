"""The AND/OR graph of all plans as JSON, DOT and a picture."""

from kumitate.formats.common.svg import shortened
from kumitate.formats.results.layered import Node, layered_svg
from kumitate.formats.results.records import rows_text
from kumitate.model.reports import PlanGraph, Split

FORMAT = "kumitate-plans/1"
MOST_DRAWN = 300  # splits; a larger graph is drawn from the top down to this many
LABELS = ("linear", "monotone", "coherent")


def graph_files(name: str, graph: PlanGraph) -> dict[str, bytes | str]:
    data = {
        "format": FORMAT,
        "plans": graph.plans,
        "sequences": graph.sequences,
        "kinds": [{**dict(zip(LABELS, kind, strict=True)), "plans": n} for kind, n in graph.kinds],
        "subassemblies": [{"id": n, "parts": parts} for n, parts in enumerate(graph.subassemblies)],
        "splits": [vars(split) for split in graph.splits],
    }
    return {
        "plans.json": rows_text(data),
        "plans.dot": _dot(graph),
        "plans.svg": _picture(name, graph),
    }


def _faults(split: Split) -> tuple[str, ...]:
    return tuple(f"non-{label}" for label in LABELS if not getattr(split, label))


def _dot(graph: PlanGraph) -> str:
    """Ids are safe as file names, so they hold no quote or backslash."""
    lines = ["digraph plans {", "  node [shape=box, style=rounded];"]
    lines += [
        f'  s{n} [label="{", ".join(parts)}"];' for n, parts in enumerate(graph.subassemblies)
    ]
    for number, split in enumerate(graph.splits):
        lines.append(f'  a{number} [shape=point, xlabel="{" ".join(_faults(split))}"];')
        lines.append(f"  s{split.whole} -> a{number} [arrowhead=none];")
        lines += [f"  a{number} -> s{half};" for half in split.halves]
    return "\n".join([*lines, "}\n"])


def _picture(name: str, graph: PlanGraph) -> str:
    drawn = sorted(graph.splits, key=lambda split: -len(graph.subassemblies[split.whole]))[
        :MOST_DRAWN
    ]
    used = sorted({0, *(number for split in drawn for number in (split.whole, *split.halves))})
    place = {number: row for row, number in enumerate(used)}
    nodes = [Node(_lines(graph.subassemblies[number]), filled=not number) for number in used]
    edges = []
    for split in drawn:
        edges += [(place[split.whole], len(nodes)), *((len(nodes), place[h]) for h in split.halves)]
        nodes.append(Node(_faults(split), dashed=True))
    legend = (
        "Each dot is one way (OR) to split the box above it into both (AND) of the boxes below."
    )
    if len(drawn) < len(graph.splits):
        legend += f" Only the first {len(drawn)} of {len(graph.splits)} splits are drawn."
    title = f"{name}: {graph.plans:,} plans, {graph.sequences:,} sequences"
    return layered_svg(title, legend, nodes, edges)


def _lines(parts: tuple[str, ...]) -> tuple[str, ...]:
    if sum(map(len, parts)) + len(parts) <= 20:
        return (" ".join(parts),)
    return tuple(shortened(part, 20) for part in parts)
