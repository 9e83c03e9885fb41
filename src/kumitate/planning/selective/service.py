"""The service report: what it takes to reach each part."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from kumitate.model.hardware import Tool
from kumitate.model.plan import Plan
from kumitate.model.reports import Operation, Service
from kumitate.planning.costs import seconds_of
from kumitate.planning.costs.base import Setup, Times
from kumitate.planning.selective.precedence import prerequisites

MOST_LISTED = 10  # of the steps before a part of a large plan
Groups = tuple[tuple[str, ...], ...]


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
    """For each part of a large plan, by the steps that its checked net puts before the part."""
    steps, product = plan.steps, plan.product
    each = np.array([(s.cost, seconds_of(s, Setup(product, s.tool), times)) for s in steps])
    tools = [None, *dict.fromkeys(step.tool for step in steps if step.tool)]
    ups = [*dict.fromkeys(step.up for step in steps)]
    tool_of = np.array([tools.index(step.tool) for step in steps], np.intp)
    up_of = np.array([ups.index(step.up) for step in steps], np.intp)
    locked = {part for group in plan.locked for part in group.parts}

    @cache
    def figures(mask: int) -> tuple[int, float, bool, float, tuple[Tool, ...], Groups]:
        packed = np.frombuffer(mask.to_bytes(len(steps) // 8 + 1, "little"), np.uint8)
        rows = np.flatnonzero(np.unpackbits(packed, bitorder="little"))
        cost, seconds = each.reshape(-1, 2)[rows].sum(axis=0).tolist()
        used = tool_of[rows][tool_of[rows] > 0]
        picked = used[np.diff(used, prepend=0) != 0].tolist()
        seconds += times["tool"] * len(picked)
        seconds += times["turn over"] * np.count_nonzero(np.diff(up_of[rows]))
        needed = tuple(filter(None, (tools[own] for own in dict.fromkeys(picked))))
        first = tuple(steps[row].remove for row in rows[-MOST_LISTED - 1 : -1])
        return len(rows), cost, False, round(float(seconds), 1), needed, first

    return [
        Service(part, part not in locked, *figures(own)) for part, own in prerequisites(plan, net)
    ]
