"""One way to split a subassembly, and its form as a step of a plan."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Set
from dataclasses import dataclass, field, replace
from itertools import filterfalse
from typing import TYPE_CHECKING

import numpy as np

from kumitate.model.arrays import Vector, opposite, vector
from kumitate.model.hardware import Tool
from kumitate.model.notice import Notice
from kumitate.model.plan import Move, Step, Waiver
from kumitate.model.pose import Pose

if TYPE_CHECKING:
    from kumitate.planning.problem import Problem

Group = frozenset[int]

CLEARANCE = 0.3  # the last move ends this share of the group's size beyond its neighbours


@dataclass(frozen=True)
class Removal:
    """After the moves of `prelude`, `parts` leave along `way` for ever."""

    parts: Group
    way: Vector
    prelude: tuple[Move, ...] = ()
    waivers: tuple[Waiver, ...] = ()
    tool: Tool | None = None
    cautions: tuple[Notice, ...] = ()
    shifts: Mapping[int, Pose] = field(default_factory=dict)  # where a search left each part

    @property
    def interference(self) -> float:
        return max((waiver.depth for waiver in self.waivers), default=0.0)

    def mirrored(self, present: Collection[int]) -> Removal:
        """The same straight separation, with the other half moving."""
        return replace(self, parts=frozenset(present) - self.parts, way=opposite(self.way))


@dataclass(frozen=True)
class Cut:
    """A removal, and the parts that were together when it was checked."""

    present: Group
    removal: Removal

    def kept(self, target: int) -> Group:
        moved = self.removal.parts
        return moved if target in moved else self.present - moved


def as_step(problem: Problem, removal: Removal, present: Set[int]) -> Step:
    rest = list(filterfalse(removal.parts.__contains__, present))
    moved = problem.names(removal.parts)
    shift = vector(np.array(removal.way) * _last_length(problem, removal, present))
    return Step(
        remove=moved,
        rest=(staying := problem.names(rest)),
        moves=(*with_work_still(removal.prelude, moved, staying), Move(moved, shift)),
        waivers=removal.waivers,
        cost=problem.cost(removal.parts, rest),
        tool=removal.tool,
        cautions=(*removal.cautions, *problem.cautions(removal, present)),
    )


def with_work_still(
    moves: tuple[Move, ...], leaving: tuple[str, ...], staying: tuple[str, ...]
) -> tuple[Move, ...]:
    """To shift all that stays is to shift the other half back, which is what a person would do."""
    if any(move.rotate for move in moves):
        return moves
    return tuple(
        Move(leaving, opposite(own.translate)) if own.parts == staying else own for own in moves
    )


def _last_length(problem: Problem, removal: Removal, present: Collection[int]) -> float:
    """Far enough to be plainly off. The path is clear at any length."""
    way, scene = np.array(removal.way), problem.scene
    near = {o for part in removal.parts for o in scene.neighbours[part] if o in present}
    near -= removal.parts
    size = math.dist(*scene.box(removal.parts).tolist())
    rear = min(problem.scene.extent(part, removal.way)[0] for part in removal.parts)
    front = max((problem.scene.extent(part, removal.way)[1] for part in near), default=rear)
    done = 0.0 if removal.shifts else sum(float(way @ move.translate) for move in removal.prelude)
    # Beside a long frame, a part is off long before it has passed the frame's far end.
    length = min(max(front - rear - done, 0.0), 6 * size) + CLEARANCE * size
    return float(f"{length + (size if removal.shifts else 0):.3g}")
