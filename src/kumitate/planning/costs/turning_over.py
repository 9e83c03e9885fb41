"""How the work lies: on a steady side, with the job on top, and seldom turned."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, ClassVar

from kumitate.model.arrays import Vector
from kumitate.model.plan import Step
from kumitate.planning.costs.base import WAYS_UP, Cost, Setup, Times

if TYPE_CHECKING:
    from kumitate.planning.building.joining import Joining

DOWNWARD = -0.7  # a part that comes more steeply from below than this would meet the bench
STEEPEST = 3.0  # times as tall as it is wide; what is taller needs propping all the same


class TurningOver(Cost):
    usual: ClassVar[Times] = {
        "turn over": 10.0,
        "part from below": 30.0,
        "screw from below": 6.0,
        "from the side": 3.0,
        "unsteady": 1.0,  # for each time that the work is taller than it is wide
        "out of place": 0.2,  # it does not stand as the finished product does
    }

    @classmethod
    def seconds(cls, step: Step, setup: Setup, times: Times) -> float:
        return times["turn over"] * (setup.up not in (None, step.up))

    def lying(self, joining: Joining) -> Sequence[float]:
        times, graph = self.times, self.graph
        if graph.scene.assembly.planar:
            return (0.0,) * WAYS_UP
        sides, costs = graph.sides(joining.rest.mask), []
        ways = [removal.way for removal in joining.removals[-1:]]
        for number, up in enumerate(graph.ups):
            width = min(sides[number // 2 - 1], sides[number // 2 - 2])
            tall = min(max(sides[number // 2] / (width or 1.0) - 1, 0.0), STEEPEST)
            cost = times["out of place"] * bool(number) + times["unsteady"] * tall
            cost += self._reaching(ways, up, "part from below")
            costs.append(cost + self._reaching(joining.heads, up, "screw from below"))
        return costs

    def _reaching(self, ways: Iterable[Vector], up: Vector, from_below: str) -> float:
        lowest = min([x * up[0] + y * up[1] + z * up[2] for x, y, z in ways], default=1.0)
        return self.times[from_below if lowest < DOWNWARD else "from the side"] * (
            lowest < -DOWNWARD
        )

    def turning(self, joining: Joining) -> float:
        return self.times["turn over"]
