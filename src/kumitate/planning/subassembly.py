"""Subassemblies on the bench."""

from __future__ import annotations

from collections.abc import Iterator, Set
from dataclasses import dataclass, replace

import numpy as np

from kumitate.model.plan import Locked
from kumitate.planning.blocking.graph import Strictness
from kumitate.planning.problem import Group
from kumitate.planning.removal import Removal
from kumitate.planning.removals import Removals


@dataclass(frozen=True)
class Subassembly:
    """A subassembly. After a manoeuvre its parts may be out of place, in a problem of its own."""

    removals: Removals
    parts: Group

    @property
    def names(self) -> tuple[str, ...]:
        return self.removals.problem.names(self.parts)

    @property
    def is_unit(self) -> bool:
        """Whether it is all within one bought unit."""
        units = self.removals.problem.units
        return bool(units) and self.parts <= units.get(min(self.parts), frozenset())

    @property
    def strictness(self) -> Strictness:
        return Strictness.CLAMPS if self.is_unit else Strictness.UNITS

    def left_whole(self) -> Locked:
        reason = "They are a bought unit, which is left whole; --split-solids takes it apart."
        return Locked(self.names, False, reason, "unit")

    def explained(self, locked: Locked) -> Locked:
        if not self.is_unit:
            return locked
        return replace(locked, reason=f"They are a bought unit. {locked.reason}")

    def halves(self, removal: Removal) -> Iterator[Subassembly]:
        """What stays, then what leaves, each put back so that its first part is as drawn."""
        for half in (self.parts - removal.parts, removal.parts):
            yield self._put_back(half, removal)

    def _put_back(self, half: Set[int], removal: Removal) -> Subassembly:
        problem = self.removals.problem
        if not removal.shifts and problem.scene.drawn is problem.scene:
            return Subassembly(self.removals, frozenset(half))
        now = {part: problem.parts[part].pose for part in half}
        now = {part: removal.shifts[part] @ now[part] for part in half} if removal.shifts else now
        drawn = problem.scene.drawn.assembly.by_id[problem.scene.ids[min(half)]].pose
        back = drawn @ now[min(half)].inverse()
        shifts = {part: back @ now[part] @ problem.parts[part].pose.inverse() for part in half}
        near = 1e-4 * problem.scene.tolerance
        if all(
            np.allclose(shift.matrix, np.eye(4), rtol=0, atol=near) for shift in shifts.values()
        ):
            return Subassembly(self.removals, frozenset(half))
        return Subassembly(Removals(problem.rearranged(shifts)), frozenset(range(len(half))))
