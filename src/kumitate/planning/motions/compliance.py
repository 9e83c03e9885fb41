"""Moves that need a part to give: a ring stretched off, or a small interference forced."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Literal

import numpy as np

from kumitate.geometry.kernels import depth
from kumitate.geometry.solid import Body, Solid
from kumitate.model.arrays import Vector
from kumitate.model.notice import Notice
from kumitate.model.plan import Waiver
from kumitate.planning.constraints.base import Strictness
from kumitate.planning.motions.base import Motion
from kumitate.planning.removal import Group, Removal

if TYPE_CHECKING:
    from kumitate.planning.problem import Problem
    from kumitate.planning.search import Search

WAYS = 6
STRETCH_SHARE = 0.25  # of a flexible part's width
FORCE_SHARE = 0.1  # of the narrower part's width
GRAZE = 0.9  # of the tolerance: a sweep stops at less, yet a graze this deep needs no waiver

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
                group = search.group(part, way, blocking, dead, search.base, gives)
                if group and (group, way) not in seen:
                    seen.add((group, way))
                    option = self.waived(group, way, search.present, force)
                    if not any(search.unturned(option)):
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

    def need(self, mover: int, still: int, way: Vector, force: float) -> float:
        """The waiver that the move needs: 0 for a mere graze, inf if the pair cannot give so much.

        Two rigid parts give by `force` at most.
        """
        scene, pair = self.scene, (mover, still)
        bendy = [part for part in pair if self.problem.hardware[part].flexible]
        if bendy:
            most = STRETCH_SHARE * max(map(self._width, bendy))
        else:
            # Depth cannot see a thin wall being pierced, so nothing gives by half its thickness.
            wall = max(0.45 * max(map(self._wall, pair)) - scene.tolerance, 0.0)
            most = min(force, FORCE_SHARE * min(map(self._width, pair)), wall)
        known, tried = self._needs.get((mover, still, way), (np.inf, -1e-9))
        if known == np.inf and most > tried:
            drawn = (scene.allowance(mover, still) or scene.slack) - scene.slack
            floor, bodies = (
                drawn + GRAZE * scene.tolerance,
                (scene.bodies[mover], scene.bodies[still]),
            )
            found = depth.deepest(*bodies, way, floor, scene.tolerance / 4, floor + most)
            known = found if found == np.inf else round(found - floor, 4)
            if not bendy and 0 < known < np.inf and self._pierces(mover, still, way, found):
                known, most = np.inf, np.inf
            self._needs[mover, still, way] = known, most
        return known if known <= most else np.inf

    def gives(self, mover: int, still: int, way: Vector, force: float = 0.0) -> bool:
        """Whether the pair is in each other's way, but by no more than it can give."""
        problem = self.problem
        if still in problem.blocking[Strictness.RULES].bonds(mover, (still,)):
            return False
        if still in problem.threads[mover] or (force and still in problem.units.get(mover, ())):
            return False
        return self.scene.blocks(mover, still, way) and self.need(mover, still, way, force) < np.inf

    def waived(
        self, group: Group, way: Vector, present: Collection[int], force: float = 0.0
    ) -> Removal:
        """The group's move with a waiver for each pair in its way, all of which must give."""
        ids, waivers, cautions = self.scene.ids, [], []
        rest = set(present) - group
        for part in sorted(group):
            for other in self.scene.blockers(part, way, rest):
                pair, needed = (ids[part], ids[other]), self.need(part, other, way, force)
                if needed:
                    waivers.append(Waiver(pair, self.kind(part, other), needed))
                if needed and waivers[-1].kind == "forced":
                    message = (
                        f"{pair[0]} catches on {pair[1]} by {needed + self.scene.tolerance:.2f} mm "
                        "on its way out and must be forced; check the design."
                    )
                    cautions.append(Notice("forced", message, pair))
        return Removal(group, way, waivers=tuple(waivers), cautions=tuple(cautions))

    def _pierces(self, mover: int, still: int, way: Vector, found: float) -> bool:
        """Whether the parts' cores meet. Shrinking leaves a third of even the thinnest wall."""
        scene = self.scene
        coarse = scene.tolerance * 2 ** float(np.ceil(np.log2(3 * found / scene.tolerance)))
        cores = []
        for body in (scene.bodies[mover], scene.bodies[still]):
            if (body.solid, coarse) not in self._cores:
                self._cores[body.solid, coarse] = Solid.of(body.solid.mesh, coarse)
            cores.append(Body(self._cores[body.solid, coarse], body.pose))
        return not scene.cross(*cores) and scene.collides(cores[0], cores[1], way, None)

    def _width(self, part: int) -> float:
        return float(np.median(np.ptp(self.scene.bodies[part].solid.mesh.bounds, axis=0)))

    def _wall(self, part: int) -> float:
        """The mean thickness, as volume over half the area."""
        mesh = self.scene.bodies[part].solid.mesh
        return 2 * abs(mesh.volume) / float(mesh.areas.sum())
