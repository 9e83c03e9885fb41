"""Holding parts that would drop."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, ClassVar

from kumitate.model.plan import Step
from kumitate.planning.costs.base import WAYS_UP, Cost, Setup, Times

if TYPE_CHECKING:
    from kumitate.planning.building.joining import Joining


class Holding(Cost):
    usual: ClassVar[Times] = {
        "hold": 4.0,  # a part, while it is fastened or unfastened
        "prop": 20.0,  # one that nothing keeps in place afterwards either
    }

    @classmethod
    def seconds(cls, step: Step, setup: Setup, times: Times) -> float:
        return times["hold"] * bool(step.hold)

    def lying(self, joining: Joining) -> Sequence[float]:
        if self.graph.scene.assembly.planar:
            return (0.0,) * WAYS_UP
        borne = 0  # a bit for each way up in which something lies under what is moved
        for liaison in joining.liaisons:
            borne |= liaison.stopping(joining.rest.mask)
        time = self.times["hold" if joining.fastened else "prop"]
        if joining.fastened and not joining.turned:
            time = 0.0  # it is pressed or snapped in
        return _unless_borne(time, borne)


@lru_cache
def _unless_borne(time: float, borne: int) -> tuple[float, ...]:
    return tuple(time * (not borne >> way & 1) for way in range(WAYS_UP))
