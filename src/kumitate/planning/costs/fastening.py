"""Turning screws and nuts, drawn or not."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

from kumitate.model.hardware import Hardware
from kumitate.model.plan import Step
from kumitate.planning.costs.base import Cost, Setup, Times

if TYPE_CHECKING:
    from kumitate.planning.building.joining import Joining
    from kumitate.planning.building.liaisons import Liaisons


class Fastening(Cost):
    usual: ClassVar[Times] = {
        "screw": 10.0,  # starting on a screw, bolt or cap
        "nut": 15.0,
        "turn": 0.6,  # each full turn on a thread
    }

    @classmethod
    def seconds(cls, step: Step, setup: Setup, times: Times) -> float:
        turn = step.moves[0].rotate
        if turn is None or step.action != "unscrew":
            return 0.0
        return turning(setup.product.hardware.get(step.remove[0]), abs(turn.degrees) / 360, times)

    def __init__(self, times: Times, graph: Liaisons) -> None:
        super().__init__(times, graph)
        self._own = {
            liaison: sum(turning(*own, times) for own in liaison.turned) for liaison in graph.all
        }

    def joining(self, joining: Joining) -> float:
        return sum(map(self._own.__getitem__, joining.liaisons))


def turning(hardware: Hardware | None, turns: float, times: Times) -> float:
    return times["nut" if hardware and hardware.role == "nut" else "screw"] + times["turn"] * turns
