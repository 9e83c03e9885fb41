"""Writes plan.json. Its fields are defined in plan_schema.py."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

from kumitate.model.notice import Notice
from kumitate.model.plan import Locked, Move, Plan, Step
from kumitate.model.product import Connection, Hardware, Tool
from kumitate.model.reports import Verdict

FORMAT = "kumitate-plan/1"
GEOMETRY = "parts.glb"

Json = dict[str, Any]


def plan_data(plan: Plan) -> Json:
    assembly = plan.assembly
    parts = [
        {"id": part.id, "name": part.name, "path": assembly.path_of(part)}
        | _hardware(plan.hardware.get(part.id))
        for part in assembly.parts
    ]
    return {
        "format": FORMAT,
        "name": assembly.name,
        "tolerance": plan.tolerance,
        "geometry": GEOMETRY,
        "planar": assembly.planar,
        "parts": parts,
        "targets": plan.targets,
        "removed": plan.removed,
        "cost": plan.cost,
        "cheapest": plan.cheapest,
        "timed_out": plan.timed_out,
        "linear": plan.linear,
        "monotone": plan.monotone,
        "coherent": plan.coherent,
        "steps": [_step(step) for step in plan.steps],
        "locked": [_locked(group) for group in plan.locked],
        "overlaps": [
            {"parts": o.parts, "depth": round(o.depth, 4), "point": _rounded(o.point)}
            for o in plan.overlaps
        ],
        "connections": [_connection(connection) for connection in plan.connections],
        "notices": _notices(plan.notices),
    }


def plan_text(plan: Plan) -> str:
    return rows_text(plan_data(plan))


def rows_text(data: Mapping[str, Any]) -> str:
    """JSON with a line for each field and each row of a list: readable, yet compact at any size."""

    def line(value: object) -> str:
        return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":"))

    def field(value: object) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            return "[\n" + ",\n".join(f"  {line(row)}" for row in value) + "\n ]"
        return line(value)

    return "{\n" + ",\n".join(f" {line(k)}: {field(value)}" for k, value in data.items()) + "\n}\n"


def _rounded(values: Iterable[float]) -> list[float]:
    return [float(f"{round(value, 12):.12g}") + 0.0 for value in values]


def _given(data: Json) -> Json:
    return {key: value for key, value in data.items() if value}


def _tool(tool: Tool | None) -> Json | None:
    return _given({**asdict(tool), "size": tool.size and float(tool.size)}) if tool else None


def _hardware(item: Hardware | None) -> Json:
    if item is None:
        return {}
    length = item.length and round(item.length, 3)
    fields: Json = {"role": item.role, "size": item.size, "length": length, "drive": item.drive}
    fields |= {
        "point": item.point and _rounded(item.point),
        "axis": item.axis and _rounded(item.axis),
    }
    return _given({**fields, "tool": _tool(item.tool), "flexible": item.flexible})


def _move(move: Move) -> Json:
    data: Json = {"parts": move.parts, "translate": _rounded(move.translate)}
    if turn := move.rotate:
        point, axis = _rounded(turn.point), _rounded(turn.axis)
        data["rotate"] = {"point": point, "axis": axis, "degrees": round(turn.degrees, 9)}
    return data


def _step(step: Step) -> Json:
    fixed = {
        "remove": step.remove,
        "from": step.rest,
        "moves": [_move(move) for move in step.moves],
        "waivers": [asdict(waiver) for waiver in step.waivers],
        "cost": step.cost,
    }
    extra = {
        "tool": _tool(step.tool),
        "up": step.up and _rounded(step.up),
        "hold": step.hold,
        "unstable": step.gap is not None,
        "gap": step.gap,
        "cautions": _notices(step.cautions),
    }
    return fixed | _given(extra)


def _locked(group: Locked) -> Json:
    return {
        "parts": group.parts,
        "proved": group.proved,
        "reason": group.reason,
        "cause": group.cause,
        "blockers": dict(group.blockers),
    }


def _connection(connection: Connection) -> Json:
    data: Json = {
        "fastener": connection.fastener,
        "engaged": connection.engaged,
        "clamped": connection.clamped,
    }
    if thread := connection.thread:
        data["thread"] = {
            "male": thread.male,
            "female": thread.female,
            "point": _rounded(thread.point),
            "axis": _rounded(thread.axis),
            "span": _rounded(thread.span),
            "depth": round(thread.depth, 4),
            "diameter": round(thread.diameter, 4),
            "pitch": round(thread.pitch, 4),
            "left_handed": thread.left_handed,
        }
    return data


def _notices(notices: Iterable[Notice]) -> list[Json]:
    return [asdict(notice) for notice in notices]


def verdict_data(verdict: Verdict) -> Json:
    """What `check --json` prints. `steps` are the confirmed ones, as in a plan."""
    return {
        "feasible": verdict.feasible,
        "step": verdict.entry,
        "parts": verdict.parts,
        "blockers": verdict.blockers,
        "direction": verdict.direction and _rounded(verdict.direction),
        "steps": [_step(step) for step in verdict.plan.steps],
    }
