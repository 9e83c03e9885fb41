"""The reason why: equations, blocking graphs, and what holds one part."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from kumitate.api.loading import load
from kumitate.api.planning import Planner, placed, planning_of
from kumitate.model.arrays import Vector, heading
from kumitate.model.errors import InputError

if TYPE_CHECKING:
    from kumitate.planning.equations.explanation import Explanation


def explain(
    source: object,
    *,
    part: str | None = None,
    direction: Sequence[float] | None = None,
    tolerance: float | None = None,
    time_limit: float | None = None,
) -> Explanation:
    """The disassembly equations of an assembly, with their execution equations and ranges.

    Args:
        source: Anything that `kumitate.load` takes.
        part: An id, name or instance path. Adds `reason`: what holds it, and what must go first.
        direction: (x, y, z), or (x, y) in a drawing. Adds `blocked_by`, its blocking graph.
        tolerance: How near parts must be to touch, in mm.
        time_limit: Seconds for the search for the part's route.

    Raises:
        InputError: Naming the file, part or direction, and the cause.
    """
    from kumitate.geometry.scene import Scene
    from kumitate.planning.equations.explanation import Explanation, reason_for

    way = None if direction is None else _heading(direction)
    assembly = placed(load(source, tolerance=tolerance))
    if way and way[2] and assembly.planar:
        raise InputError.at(assembly.source, "this is a 2D drawing, so the direction's z must be 0")
    if part is None:
        return Explanation(Scene(assembly, tolerance), way)
    name = assembly.find(part).id
    planner = Planner(assembly, tolerance=tolerance)
    scene = planning_of(planner).scene
    route = planner.route([name], time_limit=time_limit)
    return Explanation(scene, way, reason_for(scene, name, route))


def _heading(direction: Sequence[float]) -> Vector:
    length = math.hypot(*direction)
    if len(direction) not in (2, 3) or not 0 < length < math.inf:
        given = ",".join(f"{value:g}" for value in direction)
        raise InputError(
            f"a direction is three finite numbers, not all zero, such as 0,0,1; not {given}"
        )
    x, y, z = (value / length for value in (*direction, 0.0)[:3])
    return heading((x, y, z))
