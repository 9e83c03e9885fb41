"""How the work lies: on a steady side, with the job on top, and seldom turned."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from typing import TYPE_CHECKING, ClassVar

from kumitate.model.arrays import Vector
from kumitate.model.plan import Step
from kumitate.planning.costs.base import WAYS_UP, Cost, Setup, Times

if TYPE_CHECKING:
    from kumitate.planning.building.joining import Joining
    from kumitate.planning.building.liaisons import Liaisons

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

    def __init__(self, times: Times, graph: Liaisons) -> None:
        super().__init__(times, graph)
        self._standing, self._reaching = (
            cache(self._cost_of_standing),
            cache(self._cost_of_reaching),
        )
        self._lying = cache(self._cost_of_lying)

    @classmethod
    def seconds(cls, step: Step, setup: Setup, times: Times) -> float:
        return times["turn over"] * (setup.up not in (None, step.up))

    def lying(self, joining: Joining) -> Sequence[float]:
        if self.graph.scene.assembly.planar:
            return (0.0,) * WAYS_UP
        ways = (joining.removals[-1].way,) if joining.removals else ()
        return self._lying(joining.rest.sides, ways, joining.heads)

    def _cost_of_lying(
        self, sides: tuple[float, ...], ways: tuple[Vector, ...], heads: frozenset[Vector]
    ) -> list[float]:
        columns = (
            self._standing(sides),
            self._reaching(ways, "part from below"),
            self._reaching(heads, "screw from below"),
        )
        return [a + b + c for a, b, c in zip(*columns, strict=True)]

    def _cost_of_standing(self, sides: tuple[float, ...]) -> list[float]:
        widths = (min(sides[axis - 1], sides[axis - 2]) or 1.0 for axis in range(3))
        talls = [min(max(s / w - 1, 0.0), STEEPEST) for s, w in zip(sides, widths, strict=True)]
        astray, unsteady = self.times["out of place"], self.times["unsteady"]
        return [astray * bool(way) + unsteady * talls[way // 2] for way in range(WAYS_UP)]

    def _cost_of_reaching(self, ways: Iterable[Vector], from_below: str) -> list[float]:
        rises = ([x * u + y * v + z * w for x, y, z in ways] for u, v, w in self.graph.ups)
        return [
            self.times[from_below if lowest < DOWNWARD else "from the side"] * (lowest < -DOWNWARD)
            for lowest in (min(own, default=1.0) for own in rises)
        ]

    def turning(self, joining: Joining) -> float:
        return self.times["turn over"]
