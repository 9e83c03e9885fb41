"""The side effects of a step: what drops, what springs out, and when to turn the work over."""

from __future__ import annotations

from collections.abc import Iterable, Set
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from kumitate.geometry.scene import Scene
from kumitate.model.arrays import Vector
from kumitate.model.plan import Step
from kumitate.planning.blocking.coherence import is_coherent
from kumitate.planning.costs.turning_over import DOWNWARD
from kumitate.planning.problem import Problem
from kumitate.planning.removal import Removal

if TYPE_CHECKING:
    from kumitate.planning.subassembly import Subassembly

HANDFUL = 2
MOST_TO_TURN = 60  # parts; of more, only a step's surroundings are balanced


class Effects:
    """Follows one piece on the bench, remembering which way up it lies."""

    def __init__(self, problem: Problem, up: Vector | None = None) -> None:
        self.problem, self.up, self.base = problem, up or problem.product.up, -1
        self.chosen: Vector | None = None  # how the plan for building has it lie
        self._in_hand: Set[int] = frozenset()  # named at an earlier step, and held since

    def described(
        self, step: Step, removal: Removal, piece: Subassembly, halves: Iterable[Subassembly]
    ) -> Step:
        present, gap = piece.parts, self._gap(removal, piece, halves)
        if self.problem.scene.assembly.planar:
            return replace(step, gap=gap)  # a drawing lies flat
        up, drops = self._best_way_up(removal, present)
        self._in_hand = drops | self._in_hand if up == self.up else drops
        self.up = up
        return replace(step, up=self.up, hold=self.problem.names(drops), gap=gap)

    def _best_way_up(self, removal: Removal, present: Set[int]) -> tuple[Vector, frozenset[int]]:
        """The work is turned if it lies on the part, or if that keeps something from dropping.

        Nobody turns it for a part that is in hand already, or that this fastener was holding.
        """
        if self.chosen:
            return self.chosen, self._dropping(removal, present, self.chosen)
        if removal.parts <= self._in_hand and len(self._in_hand) <= HANDFUL:
            return self.up, self._dropping(removal, present, self.up)
        freed = self.problem.held_by(min(removal.parts))
        ups = dict.fromkeys((self.up, self.problem.product.up, removal.way))
        options = []
        for up in (up for up in ups if np.dot(removal.way, up) >= DOWNWARD):
            drops = self._dropping(removal, present, up)
            if up != self.up:
                drops |= self._spilled(present, up) - removal.parts
            options.append((up, drops))
            if not drops or (len(options) == 1 and not drops.isdisjoint(freed)):
                return up, drops
        return options[0]

    def _dropping(self, removal: Removal, present: Set[int], up: Vector) -> frozenset[int]:
        if self.problem.scene.assembly.planar or removal.shifts:
            return frozenset()
        held = self._held(present, removal.parts)
        stability = self.problem.stability
        # Holding what the step lets go keeps up whatever rests on that in turn.
        let_go = stability.around(removal.parts) - removal.parts
        return stability.falling(present, held, up, removal.parts) & let_go

    def _spilled(self, present: Set[int], up: Vector) -> frozenset[int]:
        """What turning the work over would shake out of it."""
        if len(present) > MOST_TO_TURN:
            return frozenset()
        held, falling = self._held(present, frozenset()), self.problem.stability.falling
        found = falling(present, held, up)
        return found and found - falling(present, held, self.up)

    def _held(self, present: Set[int], leaving: Set[int]) -> list[int]:
        if self.base not in present or self.base in leaving:
            self.base = self.problem.base_of(present - leaving)
        self._in_hand = {part for part in self._in_hand if part in present}
        return [self.base, *sorted(self._in_hand - leaving)]

    def _gap(
        self, removal: Removal, piece: Subassembly, halves: Iterable[Subassembly]
    ) -> float | None:
        """The widest gap at which assembly must hold parts that this step leaves apart."""
        scene, present = piece.problem.scene, piece.parts
        if not removal.shifts:
            touching = any((scene.neighbours[p] & present) - removal.parts for p in removal.parts)
            if touching and is_coherent(scene, removal.parts, present):
                return None
            if not touching:
                return _apart(scene, removal.parts, present - removal.parts)
        gaps = []
        for half in halves:
            clumps = sorted(half.problem.scene.clumps(half.parts), key=len)
            gaps += [_apart(half.problem.scene, clump, half.parts - clump) for clump in clumps[:-1]]
        return max(gaps, default=None)


def _apart(scene: Scene, ones: Set[int], others: Set[int]) -> float:
    best, rows = 10 * scene.assembly.size, np.array(sorted(others))
    for one in sorted(ones):
        low, high = scene.bounds[one]
        outside = np.maximum(scene.bounds[rows, 0] - high, low - scene.bounds[rows, 1])
        least = np.linalg.norm(outside.clip(0), axis=1)
        for row in np.argsort(least):
            if least[row] >= best:
                break
            best = scene.distance(one, int(rows[row]), best)
    return float(f"{best:.4g}")
