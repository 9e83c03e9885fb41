"""The service report: what it takes to reach each part, and the bill of materials."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import or_

import numpy as np

from kumitate.model.plan import Plan, Step
from kumitate.model.product import Tool
from kumitate.model.reports import Item, Operation, Service

MOST_LISTED = 10  # of the steps before a part, in an estimate

# Seconds. They are round estimates for hand work at a bench, meant to be edited.
TIMES: Mapping[str, float] = {
    "part": 5.0,  # lifting off one part or group
    "screw": 10.0,  # starting on a screw, bolt or cap
    "nut": 15.0,
    "turn": 0.6,  # each full turn on a thread
    "move": 3.0,  # each further move of a manoeuvre
    "stretch": 15.0,
    "force": 30.0,
    "tool": 8.0,  # picking up another tool
    "turn over": 6.0,
    "hold": 4.0,  # catching parts that would drop
}


def service_of(route: Plan, times: Mapping[str, float]) -> Service:
    (target,) = route.targets
    tools = tuple(dict.fromkeys(step.tool for step in route.steps if step.tool))
    before = route.steps if route.unreached else route.steps[:-1]
    first = tuple(step.remove for step in before)
    seconds, cheapest = seconds_for(route, times), bool(route.cheapest)
    return Service(
        target, not route.unreached, len(route.steps), route.cost, cheapest, seconds, tools, first
    )


def services_by_net(
    plan: Plan, net: Sequence[Operation], times: Mapping[str, float]
) -> list[Service]:
    """An estimate for every part of a large plan: the steps that the net puts before its own."""
    steps = plan.steps
    needs: list[int] = []  # for each step, a bit for itself and for each that it waits for
    moved_by: dict[str, int] = {}
    stripping: dict[int, int] = defaultdict(int)  # the same for all done to what a step set aside
    uses: dict[Tool, int] = defaultdict(int)
    for number, (step, operation) in enumerate(zip(steps, net, strict=False)):
        needs.append(reduce(or_, (needs[ways[0]] for ways in operation.after), 1 << number))
        stripping[moved_by.get(step.remove[0], -1)] |= needs[-1]
        stripping[number] = needs[-1]
        moved_by.update(dict.fromkeys(step.remove, number))
        if step.tool:
            uses[step.tool] |= 1 << number
    each = np.array([(s.cost, _handling(plan, s, times)) for s in steps]).reshape(-1, 2)
    locked = {part for group in plan.locked for part in group.parts}

    def service(part: str) -> Service:
        mask = stripping[moved_by.get(part, -1)]
        packed = np.frombuffer(mask.to_bytes(len(steps) // 8 + 1, "little"), np.uint8)
        rows = np.flatnonzero(np.unpackbits(packed, bitorder="little"))
        cost, seconds = each[rows].sum(axis=0).tolist()
        tools = tuple(tool for tool, users in uses.items() if users & mask)
        first = tuple(steps[row].remove for row in rows[-MOST_LISTED - 1 : -1])
        seconds = round(seconds + times["tool"] * len(tools), 1)
        return Service(part, part not in locked, len(rows), cost, False, seconds, tools, first)

    return [service(part.id) for part in plan.assembly.parts]


def seconds_for(plan: Plan, times: Mapping[str, float]) -> float:
    total, tool, up = 0.0, None, None
    for step in plan.steps:
        total += _handling(plan, step, times) + times["hold"] * bool(step.hold)
        total += times["tool"] * (step.tool not in (None, tool))
        total += times["turn over"] * (up is not None and step.up != up)
        tool, up = step.tool or tool, step.up
    return round(total, 1)


def _handling(plan: Plan, step: Step, times: Mapping[str, float]) -> float:
    kinds, turn = {waiver.kind for waiver in step.waivers}, step.moves[0].rotate
    extra = times["stretch"] * ("flexible" in kinds) + times["force"] * ("forced" in kinds)
    if turn is None or abs(turn.degrees) < 360:
        return times["part"] + times["move"] * (len(step.moves) - 1) + extra
    hardware = plan.hardware.get(step.remove[0])
    start = times["nut" if hardware and hardware.role == "nut" else "screw"]
    return start + times["turn"] * abs(turn.degrees) / 360 + extra


def bill_of_materials(plan: Plan) -> list[Item]:
    lines: dict[tuple[str, str, str, str], list[str]] = defaultdict(list)
    for part in plan.assembly.parts:
        hardware = plan.hardware.get(part.id)
        role, size = (hardware.role, hardware.size) if hardware else ("part", "")
        volume = f"{part.shape.mesh.volume:.3g}" if part.shape else ""
        lines[part.name, role, size, volume].append(part.id)
    return [Item(name, tuple(ids), role, size) for (name, role, size, _), ids in lines.items()]
