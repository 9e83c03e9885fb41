"""Picking up another tool."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from kumitate.model.hardware import Tool
from kumitate.model.plan import Step
from kumitate.planning.costs.base import Cost, Setup, Times

if TYPE_CHECKING:
    from kumitate.planning.building.joining import Joining


class ToolChanges(Cost):
    usual: ClassVar[Times] = {"tool": 8.0}

    @classmethod
    def seconds(cls, step: Step, setup: Setup, times: Times) -> float:
        return times["tool"] * (step.tool not in (None, setup.tool))

    def following(self, joining: Joining, before: Joining | None, tool: Tool | None) -> float:
        """A subassembly's first tool is part of the cost of setting it aside."""
        tools = joining.tools
        return self.times["tool"] * (len(tools) - (tool is None or tool in tools)) if tools else 0.0
