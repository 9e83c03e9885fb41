"""Catching parts that would drop."""

from typing import ClassVar

from kumitate.model.plan import Step
from kumitate.planning.costs.base import Cost, Setup, Times


class Holding(Cost):
    times: ClassVar[Times] = {"hold": 4.0}

    def seconds(self, step: Step, setup: Setup, times: Times) -> float:
        return times["hold"] * bool(step.hold)
