"""The interface of a cost."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from kumitate.model.arrays import Vector
from kumitate.model.hardware import Tool
from kumitate.model.plan import Step
from kumitate.model.product import Product

if TYPE_CHECKING:
    from kumitate.planning.building.joining import Joining
    from kumitate.planning.building.liaisons import Liaisons
    from kumitate.planning.problem import Problem

Times = Mapping[str, float]
WAYS_UP = 6


@dataclass(frozen=True)
class Setup:
    """How a step finds the work: the tool that was last picked up, and which way is up."""

    product: Product
    tool: Tool | None = None
    up: Vector | None = None


class Cost:
    """A kind overrides the questions that concern it.

    `usual` has round estimates in seconds for hand work at a bench, which users may change. The
    class methods are for the steps of routes, and the others for the joinings of a full plan.
    """

    usual: ClassVar[Times] = {}

    def __init__(self, times: Times, graph: Liaisons) -> None:
        self.times, self.graph = times, graph

    @classmethod
    def answers(cls, question: str) -> bool:
        return any(question in vars(kind) for kind in cls.__mro__ if kind is not Cost)

    @classmethod
    def points(cls, problem: Problem, moved: Collection[int], rest: Collection[int]) -> float:
        """For a split. If it depended on earlier steps, no route could be proved cheapest."""
        return 0.0

    @classmethod
    def seconds(cls, step: Step, setup: Setup, times: Times) -> float:
        return 0.0

    def joining(self, joining: Joining) -> float:
        """By which parts are joined. The search asks this most, and before any motion is known."""
        return 0.0

    def lying(self, joining: Joining) -> Sequence[float]:
        """By the motions, for each of the graph's ways up."""
        return (0.0,) * WAYS_UP

    def following(self, joining: Joining, before: Joining | None, tool: Tool | None) -> float:
        """By the last joining on the same subassembly, and the last tool."""
        return 0.0

    def turning(self, joining: Joining) -> float:
        """For turning the work just before it."""
        return 0.0
