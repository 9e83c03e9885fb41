"""Picking up another tool."""

from typing import ClassVar

from kumitate.model.plan import Step
from kumitate.planning.costs.base import Cost, Setup, Times


class ToolChanges(Cost):
    times: ClassVar[Times] = {"tool": 8.0}

    def seconds(self, step: Step, setup: Setup, times: Times) -> float:
        return times["tool"] * (step.tool not in (None, setup.tool))
