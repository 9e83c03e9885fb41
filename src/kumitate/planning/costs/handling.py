"""Picking a part or a group up and placing it. The points are those of Yamada, Abe and Tsuji."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, ClassVar

from kumitate.model.hardware import Tool
from kumitate.model.plan import Move, Step, Waiver
from kumitate.planning.costs.base import WAYS_UP, Cost, Setup, Times

if TYPE_CHECKING:
    from kumitate.planning.building.joining import Joining
    from kumitate.planning.problem import Problem

POINTS = {"nut": 3.0, "screw": 2.0, "other": 1.0}


class Handling(Cost):
    usual: ClassVar[Times] = {
        "part": 5.0,  # placing or lifting off one part or group
        "move": 3.0,  # each further move of a manoeuvre
        "stretch": 15.0,
        "force": 30.0,
        "subassembly": 40.0,  # clearing the bench for one, unless the CAD tree has it too
        "line up": 4.0,  # each further place at which a subassembly must fit, all at once
        "next kind": 5.0,  # finding other parts than the last, and reading what to do with them
    }

    @classmethod
    def points(cls, problem: Problem, moved: Collection[int], rest: Collection[int]) -> float:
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

    @classmethod
    def seconds(cls, step: Step, setup: Setup, times: Times) -> float:
        placing = times["part"] * (step.action != "unscrew")
        return placing + _awkwardness(step.moves[:-1], step.waivers, times)

    def joining(self, joining: Joining) -> float:
        moved, times = joining.moved, self.times
        aside = moved.built and moved.mask not in self.graph.branches
        fits = max(len(joining.liaisons) - 1, 0) * moved.built
        return times["part"] + times["subassembly"] * aside + times["line up"] * fits

    def lying(self, joining: Joining) -> Sequence[float]:
        extra = sum(_awkwardness(r.prelude, r.waivers, self.times) for r in joining.removals)
        return (extra,) * WAYS_UP

    def following(self, joining: Joining, before: Joining | None, tool: Tool | None) -> float:
        return self.times["next kind"] * (before is None or before.kind != joining.kind)


def _awkwardness(prelude: Sequence[Move], waivers: Sequence[Waiver], times: Times) -> float:
    kinds = {waiver.kind for waiver in waivers}
    moves = sum(not (move.rotate and any(move.translate)) for move in prelude)
    extra = times["stretch"] * ("flexible" in kinds) + times["force"] * ("forced" in kinds)
    return extra + times["move"] * moves
