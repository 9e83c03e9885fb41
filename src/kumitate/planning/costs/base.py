"""The interface of a cost."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from kumitate.model.arrays import Vector
from kumitate.model.hardware import Tool
from kumitate.model.plan import Step
from kumitate.model.product import Product

if TYPE_CHECKING:
    from kumitate.planning.problem import Problem

Times = Mapping[str, float]


@dataclass(frozen=True)
class Setup:
    """How a step finds the work: the tool that was last picked up, and which way is up."""

    product: Product
    tool: Tool | None = None
    up: Vector | None = None


class Cost:
    """`times` are round estimates in seconds for hand work at a bench, which users may edit."""

    times: ClassVar[Times] = {}

    def points(self, problem: Problem, moved: Collection[int], rest: Collection[int]) -> float:
        """For a split. If it depended on earlier steps, no route could be proved cheapest."""
        return 0.0

    def seconds(self, step: Step, setup: Setup, times: Times) -> float:
        return 0.0
