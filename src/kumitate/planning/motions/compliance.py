"""Moves that need a part to give: a ring stretched off, or a small interference forced."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Literal

import numpy as np

from kumitate.geometry.kernels.passing import sweep
from kumitate.geometry.moving.dodging import can_dodge
from kumitate.geometry.moving.pair import FEW_LINES, Pair
from kumitate.geometry.solid import Body, Solid
from kumitate.model.arrays import Vector, opposite
from kumitate.model.notice import Notice
from kumitate.model.plan import Waiver
from kumitate.planning.constraints.base import Strictness
from kumitate.planning.motions.base import Motion
from kumitate.planning.removal import Group, Removal

if TYPE_CHECKING:
    from kumitate.planning.problem import Problem
    from kumitate.planning.search import Search

WAYS = 6
LINES = 30_000
STRETCH_SHARE = 0.25  # of a flexible part's width
FORCE_SHARE = 0.1  # of the narrower part's width

Kind = Literal["flexible", "forced"]


class Compliant(Motion):
    """What bending and forcing share."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._needs: dict[tuple[int, int, Vector], tuple[float, float]] = {}
        self._cores: dict[tuple[Solid, float], Solid] = {}

    def options(self, search: Search, strictness: Strictness, force: float) -> Iterator[Removal]:
        """The groups that leave if flexible parts give, and rigid ones by `force` at most."""
        blocking, seen, anchored = (
            self.problem.blocking[strictness],
            set(),
            dict[Vector, set[int]](),
        )
        for part in search.seeds:
            for way in search.ways(part)[:WAYS] if part != search.base else ():
                if search.limits.expired:
                    return
                dead, gives = (
                    anchored.setdefault(way, {search.base}),
                    partial(self.gives, way=way, force=force),
                )
                while group := search.group(part, way, blocking, dead, search.base, gives):
                    if (group, way) in seen:
                        break
                    # If a closer look shows that a pair cannot give, the group has to grow.
                    seen.add((group, way))
                    option = self.waived(group, way, search.present, force)
                    if option and not any(search.unturned(option)):
                        yield option

    def gentlest(self, search: Search, options: Iterable[Removal]) -> Removal | None:
        return min(
            options,
            key=lambda o: (round(o.interference, 3), len(o.waivers), search.size(o)),
            default=None,
        )

    def kind(self, one: int, other: int) -> Kind:
        hardware = self.problem.hardware
        return "flexible" if hardware[one].flexible or hardware[other].flexible else "forced"

    def need(self, mover: int, still: int, way: Vector, force: float, *, rough: bool) -> float:
        """The waiver that the move needs: 0 for a mere graze, inf if the pair cannot give so much.

        Two rigid parts give by `force` at most. Only inf is sure if the answer may be `rough`.
        """
        scene, pair = self.scene, self.scene.pair(mover, still)
        solids = pair.mover.solid, pair.still.solid
        bendy = [scene.bodies[p] for p in (mover, still) if self.problem.hardware[p].flexible]
        if bendy:
            most = STRETCH_SHARE * max(body.solid.width for body in bendy)
        else:
            # Nothing gives by half its thickness, which would be to pass right through.
            wall = max(0.45 * max(solid.thickness for solid in solids) - scene.tolerance, 0.0)
            most = min(force, FORCE_SHARE * min(solid.width for solid in solids), wall)
        # `least` is the give at which the answer was sought, and at which a waiver holds.
        known, least = self._needs.get((mover, still, way), (np.inf, -1e-9))
        if known == np.inf and most > least:
            if (guess := pair.waiver(way, most, FEW_LINES)) == np.inf or rough:
                return guess
            known, least = pair.waiver(way, most, LINES), most
            if bendy and 0 < known < np.inf:
                known = known if self._dodges(mover, still, way, ()) else np.inf
            elif known < np.inf and self._pierces(pair, way, known):
                known = least = np.inf
            self._needs[mover, still, way] = known, least
        return known if most >= least or known <= most else np.inf

    def gives(self, mover: int, still: int, way: Vector, force: float = 0.0) -> bool:
        """Whether the pair is in each other's way, but seems able to give so much."""
        problem = self.problem
        if still in problem.blocking[Strictness.RULES].bonds(mover, (still,)):
            return False
        if still in problem.threads[mover] or (force and still in problem.units.get(mover, ())):
            return False
        blocks = self.scene.blocks(mover, still, way)
        return blocks and self.need(mover, still, way, force, rough=True) < np.inf

    def waived(
        self, group: Group, way: Vector, present: Collection[int], force: float = 0.0
    ) -> Removal | None:
        """The group's move with a waiver for each pair in its way.

        None if one cannot give after all, or a flexible part has no room to bend aside.
        """
        ids, waivers, cautions = self.scene.ids, [], []
        rest = set(present) - group
        for part in sorted(group):
            for other in self.scene.blockers(part, way, rest):
                pair, needed = (
                    (ids[part], ids[other]),
                    self.need(part, other, way, force, rough=False),
                )
                if needed == np.inf:
                    return None
                if not needed:
                    continue
                waivers.append(Waiver(pair, self.kind(part, other), needed))
                if waivers[-1].kind == "flexible":
                    if not self._dodges(part, other, way, (group, rest)):
                        return None
                elif frozenset(pair) not in self.problem.tight:
                    depth = needed + self.scene.tolerance
                    message = (
                        f"{pair[0]} catches on {pair[1]} by up to {depth:.2f} mm "
                        "on its way out and must be forced; check the design."
                    )
                    cautions.append(Notice("forced", message, pair))
        return Removal(group, way, waivers=tuple(waivers), cautions=tuple(cautions))

    def _dodges(
        self, mover: int, still: int, way: Vector, halves: Sequence[Collection[int]]
    ) -> bool:
        """Whether a flexible one of the two can bend round the other, and the rest of its half."""
        bodies, (moving, resting) = self.scene.bodies, halves or ((), ())
        sides = (mover, still, way, resting), (still, mover, opposite(way), moving)
        return any(
            can_dodge(bodies[one], bodies[other], on, (bodies[p] for p in half if p != other))
            for one, other, on, half in sides
            if self.problem.hardware[one].flexible
        )

    def _pierces(self, pair: Pair, way: Vector, waiver: float) -> bool:
        """Whether the parts' cores meet. Shrinking leaves a third of even the thinnest wall."""
        tolerance = self.scene.tolerance
        coarse = tolerance * 2 ** float(np.ceil(np.log2(3 + 3 * waiver / tolerance)))
        cores = []
        for body in (pair.mover, pair.still):
            if (body.solid, coarse) not in self._cores:
                self._cores[body.solid, coarse] = Solid.of(body.solid.mesh, coarse)
            cores.append(Body(self._cores[body.solid, coarse], body.pose))
        return not self.scene.cross(*cores) and sweep.hits(cores[0], cores[1], way)
