"""What `kumitate explain --json` prints."""

from collections.abc import Iterable

import numpy as np

from kumitate.formats.results.plan_json import plan_data
from kumitate.formats.results.records import Json, record_data
from kumitate.guide.text.findings import findings_of
from kumitate.planning.equations import DirectionSet, Execution, notation
from kumitate.planning.equations.explanation import Explanation, Reason
from kumitate.planning.equations.sets import Cell

FORMAT = "kumitate-explanation/1"


def explanation_data(explanation: Explanation, derived: bool) -> Json:
    """`derived` adds the execution equations, before and after combining."""
    assembly = explanation.assembly
    data: Json = {
        "format": FORMAT,
        "tolerance": explanation.scene.tolerance,
        "planar": assembly.planar,
        "parts": [
            {"id": part.id, "name": part.name, "path": assembly.path_of(part)}
            for part in assembly.parts
        ],
        "equations": [
            {"base": equation.base, "part": equation.part} | _directions(equation.directions)
            for equation in explanation.equations
        ],
    }
    if derived:
        ranges = {id(execution): distance for execution, distance in explanation.ranges}
        data["executions"] = [_execution(e, None) for e in explanation.executions]
        data["combined"] = [_execution(e, ranges.get(id(e))) for e in explanation.combined]
    if explanation.direction is not None:
        data |= {"direction": explanation.direction, "blocked_by": explanation.blocked_by}
    if explanation.reason:
        data["reason"] = _reason(explanation.reason)
    return data


def _rows(vectors: Iterable[object]) -> object:
    return (np.round(np.array(list(vectors), dtype=np.float64), 9) + 0.0).tolist()


def _directions(directions: DirectionSet) -> Json:
    text = notation.directions_text(directions)
    if not directions.planar:
        return {"directions": [_cell(cell) for cell in directions.cells], "text": text}
    ranges = directions.ranges()
    data: Json = {"directions": [run[:2] for run in ranges], "text": text}
    if any(run.open_start or run.open_end for run in ranges):
        data["open"] = [run[2:] for run in ranges]
    return data


def _cell(cell: Cell) -> Json:
    if cell.point is not None:
        return {"kind": "isolated", "direction": _rows(cell.point)}
    data = {
        "kind": cell.cone.kind,
        "direction": _rows(cell.middle),
        "normals": _rows(notation.bounding_normals(cell.cone)),
    }
    extra = {"strict": cell.strict, "except": cell.holes}
    return data | {key: _rows(rows) for key, rows in extra.items() if len(rows)}


def _execution(execution: Execution, distance: float | None) -> Json:
    data: Json = {"base": execution.base, "parts": execution.parts}
    data |= _directions(execution.directions) | {"obstacles": execution.obstacles}
    if distance is not None:
        data["range"] = None if distance == np.inf else round(distance, 6)
    return data


def _reason(reason: Reason) -> Json:
    route = plan_data(reason.route)
    return {
        "part": reason.part,
        "reachable": not reason.route.unreached,
        "ways": [{"direction": way.direction, "hits": dict(way.hits)} for way in reason.ways],
        "findings": [
            {"kind": kind, "text": text, **({"evidence": record_data(why)} if why else {})}
            for kind, text, why in findings_of(reason.part, reason.route.product)
        ],
        **{key: route[key] for key in ("steps", "cost", "cheapest", "locked")},
    }
