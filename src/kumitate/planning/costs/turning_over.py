"""Turning the work over."""

from typing import ClassVar

from kumitate.model.plan import Step
from kumitate.planning.costs.base import Cost, Setup, Times


class TurningOver(Cost):
    times: ClassVar[Times] = {"turn over": 6.0}

    def seconds(self, step: Step, setup: Setup, times: Times) -> float:
        return times["turn over"] * (setup.up not in (None, step.up))
