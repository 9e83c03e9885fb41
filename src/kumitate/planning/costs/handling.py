"""Taking a part or a group off. The points are those of Yamada, Abe and Tsuji."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, ClassVar

from kumitate.model.plan import Step
from kumitate.planning.costs.base import Cost, Setup, Times

if TYPE_CHECKING:
    from kumitate.planning.problem import Problem

POINTS = {"nut": 3.0, "screw": 2.0, "other": 1.0}


class Handling(Cost):
    times: ClassVar[Times] = {
        "part": 5.0,  # lifting off one part or group
        "screw": 10.0,  # starting on a screw, bolt or cap
        "nut": 15.0,
        "turn": 0.6,  # each full turn on a thread
        "move": 3.0,  # each further move of a manoeuvre
        "stretch": 15.0,
        "force": 30.0,
    }

    def points(self, problem: Problem, moved: Collection[int], rest: Collection[int]) -> float:
        """A part that comes off alone costs what it costs; a group costs as "other" does.

        Of the last two parts the dearer counts, unless one is unscrewed from the other.
        """
        table = POINTS | dict(problem.rules.costs) if problem.rules.costs else POINTS
        alone = [part for part in map(problem.single, (moved, rest)) if part is not None]
        if len(alone) == 2 and alone[1] in problem.threads[alone[0]]:
            alone.pop()

        def own(part: int) -> float:
            declared, role = problem.parts[part].declared.cost, problem.hardware[part].role
            usual = table.get(role, table["screw" if role == "bolt" else "other"])
            return usual if declared is None else declared

        return max(map(own, alone), default=table["other"])

    def seconds(self, step: Step, setup: Setup, times: Times) -> float:
        kinds, turn = {waiver.kind for waiver in step.waivers}, step.moves[0].rotate
        extra = times["stretch"] * ("flexible" in kinds) + times["force"] * ("forced" in kinds)
        if turn is None or abs(turn.degrees) < 360:
            return times["part"] + times["move"] * (len(step.moves) - 1) + extra
        hardware = setup.product.hardware.get(step.remove[0])
        start = times["nut" if hardware and hardware.role == "nut" else "screw"]
        return start + times["turn"] * abs(turn.degrees) / 360 + extra
