"""Room for the tool that drives a fastener."""

from __future__ import annotations

from collections.abc import Container, Iterator, Set
from typing import TYPE_CHECKING

import numpy as np

from kumitate.geometry.kernels import depth
from kumitate.geometry.kernels.passing import sweep
from kumitate.geometry.solid import Body, Solid
from kumitate.model.arrays import Vector, frame_about
from kumitate.model.hardware import Tool
from kumitate.model.notice import Notice
from kumitate.model.pose import Pose
from kumitate.planning.constraints.base import Constraint
from kumitate.planning.removal import Removal

if TYPE_CHECKING:
    from kumitate.planning.problem import Problem

# Common hand tools, in millimetres.
SHAFT, HANDLE, HANDLE_RADIUS, SHAFT_RADIUS = 100.0, 90.0, 12.0, 1.5
SOCKET_RADIUS, JAW_RADIUS = 0.72, 1.0  # of the size across flats
SPANNER_LENGTH, SPANNER_THICKNESS = 10.0, 0.15
SPANNER_APPROACHES = 8
DRIVERS = ("hex-key", "torx", "phillips", "flat", "screwdriver")


class ToolAccess(Constraint):
    """A driver or socket comes in along the axis; an open spanner comes in from any side."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._tools: dict[tuple[tuple[float, float], ...], Solid] = {}
        self._in_the_way: dict[tuple[int, Vector, int], list[int]] = {}

    def cautions(self, removal: Removal, present: Set[int]) -> Iterator[Notice]:
        part = next(iter(removal.parts))
        unscrewed = len(removal.parts) == 1 and removal.prelude and removal.tool
        if unscrewed and (obstacle := self._obstacle(part, removal.way, present)) is not None:
            pair = (self.scene.ids[part], self.scene.ids[obstacle])
            message = f"{pair[1]} leaves little room for the tool on {pair[0]}."
            yield Notice("tool-access", message, pair)

    def _obstacle(self, part: int, way: Vector, present: Container[int]) -> int | None:
        """A part that leaves no room for the tool as the fastener comes out along `way`."""
        tool = self.problem.hardware[part].tool
        if (
            tool is None
            or self.scene.assembly.unitless
            or self.problem.hardware[part].point is None
        ):
            return None
        if tool.kind not in DRIVERS and not (tool.kind == "spanner" and tool.size):
            return None
        first = None
        for approach in range(1 + SPANNER_APPROACHES * (tool.kind == "spanner")):
            if (key := (part, way, approach)) not in self._in_the_way:
                self._in_the_way[key] = self._swept(part, tool, way, approach)
            found = next((other for other in self._in_the_way[key] if other in present), None)
            if found is None:
                return None
            first = found if first is None else first
        return first

    def _swept(self, part: int, tool: Tool, way: Vector, approach: int) -> list[int]:
        scene, frame, size = self.scene, frame_about(way), tool.size or 0.0
        top = np.array(self.problem.hardware[part].point)
        top += (self.scene.extent(part, way)[1] - top @ way) * frame[2]
        reach, path = np.inf, way
        if tool.kind != "spanner":
            radius = max(0.58 * size, SHAFT_RADIUS if not size else 0.0)
            end = SHAFT + HANDLE
            profile = [(radius, scene.tolerance), (radius, SHAFT)]
            profile += [(HANDLE_RADIUS, SHAFT), (HANDLE_RADIUS, end)]
        else:
            radius = size * (JAW_RADIUS if approach else SOCKET_RADIUS)
            profile = [(radius, -SPANNER_THICKNESS * size), (radius, 0.0)]
            if approach:
                angle = 2 * np.pi * approach / SPANNER_APPROACHES
                path = self.scene.directions.intern(
                    np.cos(angle) * frame[0] + np.sin(angle) * frame[1]
                )
                reach = SPANNER_LENGTH * size
        body = Body.of(self._solid(tuple(profile)), Pose.of(frame.T, top))
        return [
            other
            for other in scene.in_path(body.bounds, path, reach)
            if other != part
            and other not in self.problem.threads[part]
            and (
                sweep.hits(body, scene.bodies[other], path, reach)
                or scene.cross(body, scene.bodies[other])
                or depth.contains(scene.bodies[other], body)
            )
        ]

    def _solid(self, profile: tuple[tuple[float, float], ...]) -> Solid:
        from kumitate.geometry.moving.envelope import revolved  # shapely is slow to import

        if profile not in self._tools:
            loop = np.array([(0, profile[0][1]), *profile, (0, profile[-1][1])])
            tolerance = self.scene.tolerance
            self._tools[profile] = Solid.of(revolved([loop], tolerance), tolerance)
        return self._tools[profile]
