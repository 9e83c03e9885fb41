"""Subassemblies on the bench."""

from __future__ import annotations

from collections.abc import Iterator, Set
from dataclasses import dataclass, replace

import numpy as np

from kumitate.model.plan import Locked
from kumitate.model.product import Unit
from kumitate.planning.blocking.graph import Blocking
from kumitate.planning.constraints.base import Strictness
from kumitate.planning.problem import Problem
from kumitate.planning.removal import Group, Removal

_UNITS = {
    "bought": "They are a bought unit.",
    "bodies": "They are one part, drawn as several bodies.",
    "double": "They are one part, drawn twice in one place.",
}


@dataclass(frozen=True)
class Subassembly:
    """After a manoeuvre its parts may be out of place, and it is then a problem of its own."""

    problem: Problem
    parts: Group

    @property
    def names(self) -> tuple[str, ...]:
        return self.problem.names(self.parts)

    @property
    def is_unit(self) -> bool:
        """Whether it is all within one bought unit."""
        units = self.problem.units
        return bool(units) and self.parts <= units.get(next(iter(self.parts)), frozenset())

    @property
    def blocking(self) -> Blocking:
        return self.problem.blocking[Strictness.CLAMPS if self.is_unit else Strictness.UNITS]

    @property
    def is_double(self) -> bool:
        return self.is_unit and self._unit.kind == "double"

    def left_whole(self) -> Locked:
        advice = "" if self.is_double else " It is left whole; --split-solids takes it apart."
        return Locked(self.names, False, _UNITS[self._unit.kind] + advice, "unit")

    def explained(self, locked: Locked) -> Locked:
        if not self.is_unit:
            return locked
        return replace(locked, reason=f"{_UNITS[self._unit.kind]} {locked.reason}")

    @property
    def _unit(self) -> Unit:
        return self.problem.product.unit_of[self.problem.scene.ids[min(self.parts)]]

    def smaller_half_moving(self, removal: Removal, base: int) -> Removal:
        """The base stays, unless it is not fixed and its half is much the smaller."""
        problem, bulk = self.problem, self.problem.bulk
        moved = sum(bulk[part] for part in removal.parts)
        plain = not ((removal.prelude and not removal.shifts) or removal.waivers or removal.tool)
        if not plain or (base not in removal.parts and moved <= bulk[base]):
            return removal
        other = removal.mirrored(self.parts)
        rest = sum(bulk[part] for part in other.parts)
        if problem.parts[base].fixed:
            swap = base in removal.parts
        else:
            swap = rest < 2 * moved if base in removal.parts else 2 * rest < moved
        return (swap and self.reversed(removal)) or removal

    def reversed(self, removal: Removal) -> Removal | None:
        """With the other half moving, if it is a slide and the rules allow that."""
        problem, other = self.problem, removal.mirrored(self.parts)
        bends = removal.tool or any(waiver.kind == "flexible" for waiver in removal.waivers)
        if bends or (removal.prelude and not removal.shifts):
            return None
        bonded = problem.blocking[Strictness.RULES].bonded(other.parts, self.parts)
        return other if bonded == other.parts and problem.permits(other.parts, self.parts) else None

    def halves(self, removal: Removal) -> Iterator[Subassembly]:
        """What stays, then what leaves, each put back so that its first part is as drawn."""
        for half in (self.parts - removal.parts, removal.parts):
            yield self._put_back(half, removal)

    def _put_back(self, half: Set[int], removal: Removal) -> Subassembly:
        problem, scene = self.problem, self.problem.scene
        if not removal.shifts and scene.drawn is scene:
            return Subassembly(problem, frozenset(half))
        now = {part: problem.parts[part].pose for part in half}
        now = {part: removal.shifts[part] @ now[part] for part in half} if removal.shifts else now
        back = scene.drawn.assembly.by_id[scene.ids[min(half)]].pose @ now[min(half)].inverse()
        shifts = {part: back @ now[part] @ problem.parts[part].pose.inverse() for part in half}
        if all(
            np.abs(s.matrix - np.eye(4)).max() <= 1e-4 * scene.tolerance for s in shifts.values()
        ):
            return Subassembly(problem, frozenset(half))
        return Subassembly(problem.rearranged(shifts), frozenset(range(len(half))))
