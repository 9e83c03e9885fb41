"""A Solution as plain data. Parts go by their instance path below the root."""

from dataclasses import asdict
from typing import Any

from kumitate.mating.wording import freedoms_text, relation_text
from kumitate.model.mates import Operation, Solution


def solution_data(solution: Solution) -> dict[str, Any]:
    assembly, conflict = solution.assembly, solution.conflict
    labels = assembly.labels
    return {
        "format": "kumitate-solution/1",
        "status": solution.status,
        "method": solution.method,
        "poses": {labels[part.id]: (part.pose.matrix + 0.0).tolist() for part in assembly.parts},
        "freedoms": solution.freedoms,
        "redundant": list(solution.redundant),
        "conflicts": list(solution.conflicts),
        "conflict": conflict and asdict(conflict),
        "unmet": list(solution.unmet),
        "gap": solution.gap,
        "parts": {
            labels[part]: {
                "id": part,
                "freedoms": own.count,
                "on": own.base and labels[own.base],
                "motions": [asdict(motion) for motion in own.motions],
                "text": freedoms_text(own, assembly),
            }
            for part, own in solution.part_freedoms.items()
        },
        "operations": [
            _operation(operation, solution, labels) for operation in solution.operations
        ],
        "notices": [asdict(notice) for notice in (*assembly.notices, *solution.notices)],
    }


def _operation(operation: Operation, solution: Solution, labels: dict[str, str]) -> dict[str, Any]:
    return {
        "parts": [labels[part] for part in operation.parts],
        "onto": [labels[part] for part in operation.onto],
        "inferred": operation.inferred,
        "relations": [
            {
                "kind": relation.kind,
                "mate": relation.mate,
                "turns_left": relation.turns,
                "shifts_left": relation.shifts,
                "text": relation_text(relation, solution.assembly),
            }
            for relation in operation.relations
        ],
    }
