"""The service report: what it takes to reach each part."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from kumitate.model.hardware import Tool
from kumitate.model.plan import Plan
from kumitate.model.reports import Operation, Service
from kumitate.planning.costs import seconds_of
from kumitate.planning.costs.base import Setup, Times
from kumitate.planning.selective.precedence import prerequisites

MOST_LISTED = 10  # of the steps before a part, in an estimate


def service_of(route: Plan, times: Times) -> Service:
    (target,) = route.targets
    tools = tuple(dict.fromkeys(step.tool for step in route.steps if step.tool))
    first = tuple(step.remove for step in (route.steps if route.unreached else route.steps[:-1]))
    seconds, setup = 0.0, Setup(route.product)
    for step in route.steps:
        seconds += seconds_of(step, setup, times)
        setup = Setup(route.product, step.tool or setup.tool, step.up)
    counts = len(route.steps), route.cost, bool(route.cheapest), round(seconds, 1)
    return Service(target, not route.unreached, *counts, tools, first)


def services_by_net(plan: Plan, net: Sequence[Operation], times: Times) -> list[Service]:
    """An estimate for every part of a large plan, in which each tool is picked up once."""
    steps, uses = plan.steps, defaultdict[Tool, int](int)
    for number, step in enumerate(steps):
        if step.tool:
            uses[step.tool] |= 1 << number
    each = np.array([(s.cost, seconds_of(s, Setup(plan.product, s.tool), times)) for s in steps])
    locked = {part for group in plan.locked for part in group.parts}

    def service(part: str, mask: int) -> Service:
        packed = np.frombuffer(mask.to_bytes(len(steps) // 8 + 1, "little"), np.uint8)
        rows = np.flatnonzero(np.unpackbits(packed, bitorder="little"))
        cost, seconds = each.reshape(-1, 2)[rows].sum(axis=0).tolist()
        tools = tuple(tool for tool, users in uses.items() if users & mask)
        first = tuple(steps[row].remove for row in rows[-MOST_LISTED - 1 : -1])
        seconds = round(seconds + times["tool"] * len(tools), 1)
        return Service(part, part not in locked, len(rows), cost, False, seconds, tools, first)

    return [service(*row) for row in prerequisites(plan, net)]
