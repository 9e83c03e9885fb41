"""Tanaka and Iwama's non-monotone procedure: go to the end of the range, form the equations again.

Its directions come from the contacts of the place that has been reached, so they can be any.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from kumitate.geometry.scene import Scene
from kumitate.model.arrays import Floats, Vector, heading, vector
from kumitate.model.plan import Move
from kumitate.model.pose import Pose
from kumitate.planning.equations import Execution, equations_of, range_of
from kumitate.planning.limits import Effort
from kumitate.planning.motions.base import Motion
from kumitate.planning.removal import Group, Removal

if TYPE_CHECKING:
    from kumitate.planning.search import Search

MOST_PARTS, MOST_FACES = 12, 160  # curved contacts split the equations into too many pieces
MOST_MOVES = 12
MOST_WALLS, MOST_LEGS = 24, 3
EFFORT, FORMING = 40e3, 150  # in all; and for each pair, each time that the equations are formed


@dataclass(frozen=True)
class Place:
    offsets: Mapping[int, Floats]
    moves: tuple[Move, ...] = ()


class EndOfRange(Motion):
    def search(self, search: Search) -> Removal | None:
        if len(search.present) > MOST_PARTS:
            return None
        effort = search.limits.effort("ranges", EFFORT)
        found = self._breadth_first(search, effort)
        search.note("moving to the end of each range that the contacts allow", effort, found)
        return found

    def _breadth_first(self, search: Search, effort: Effort) -> Removal | None:
        """The fewest moves come first. A place that was reached before is a loop, and fails."""
        level = [Place({part: np.zeros(3) for part in sorted(search.present)})]
        seen, least = {self._key(level[0].offsets)}, 2 * self.scene.tolerance
        near, present = self.scene.neighbours, search.present
        touching = [(one, other) for one in present for other in near[one] & present if one < other]
        for _ in range(MOST_MOVES if effort.affords(self.scene, touching, FORMING) else 0):
            places, level = level, []
            for place in places:
                shifts = {part: Pose.of(position=own) for part, own in place.offsets.items()}
                scene = self.problem.rearranged(shifts).scene
                for group, way in self._executable(scene, place, search, effort):
                    names = self.problem.names(group)
                    reach = range_of(scene, names, np.array(way))[0]
                    if reach == np.inf and search.accepts(group):
                        return Removal(
                            group, way, place.moves, shifts=shifts if place.moves else {}
                        )
                    if not least < reach < np.inf:
                        continue
                    shift = reach * np.array(way)
                    offsets = {p: own + shift * (p in group) for p, own in place.offsets.items()}
                    if (key := self._key(offsets)) not in seen:
                        seen.add(key)
                        level.append(Place(offsets, (*place.moves, Move(names, vector(shift)))))
                if effort.spent:
                    return None
        return None

    def _executable(
        self, scene: Scene, place: Place, search: Search, effort: Effort
    ) -> Iterator[tuple[Group, Vector]]:
        """Each group that can start to move, with its directions in the order of trying."""
        pairs = [self.problem.numbers(scene.ids[p] for p in pair) for pair in scene.contacts]
        for one, other in pairs:
            effort.charge(self.scene, (one, other), FORMING)
        equations = equations_of(scene)
        cells = (cell for equation in equations for cell in equation.directions.cells)
        if sum(len(cell.cone.normals) for cell in cells if cell.point is None) > MOST_FACES:
            return
        base = self.problem.base_of(search.present)
        options: dict[tuple[Group, Vector], None] = {}
        for execution in equations.combined(equations.executions()):
            group = frozenset(self.problem.numbers(execution.parts))
            # Each equation has its opposite, in which the other parts move.
            free = execution.executable and base not in group
            if free and search.relaxed.bonded(group, search.present) == group:
                options |= dict.fromkeys((group, way) for way in _ways(execution, place))
        if place.moves and not scene.assembly.planar:
            names = place.moves[-1].parts
            group = frozenset(self.problem.numbers(names))
            options |= dict.fromkeys((group, way) for way in _round_the_corner(scene, names))
        for group, way in options:
            for one, other in pairs:
                effort.charge(self.scene, (one, other), 2)
            yield group, way

    def _key(self, offsets: Mapping[int, Floats]) -> bytes:
        rows = np.array(list(offsets.values()))
        return bytes(np.rint((rows - rows[0]) / (2 * self.scene.tolerance)).astype(np.int32))


def _round_the_corner(scene: Scene, names: Collection[str]) -> list[Vector]:
    """The lines that run along the most walls.

    In the corner of a channel the part's edges touch the walls of both legs. Edge against edge
    forbids less than either face does, so the equations are too strict there; the sweep decides.
    """
    group = {scene.index[name] for name in names}
    normals = scene.directions.joint_cone(group, set(range(len(scene.ids))) - group).normals
    normals = normals[:MOST_WALLS]
    lines = np.cross(normals[:, None], normals[None]).reshape(-1, 3)
    lengths = np.linalg.norm(lines, axis=1)
    lines = lines[lengths > 0.1] / lengths[lengths > 0.1, None]
    walls = (np.abs(lines @ normals.T) < 1e-3).sum(axis=1)
    guided = lines[walls > 2][np.argsort(-walls[walls > 2], kind="stable")]
    return scene.directions.both_ways(guided)[: 2 * MOST_LEGS]


def _ways(execution: Execution, place: Place) -> list[Vector]:
    """At first the middle of the set, and later the direction nearest the last; then its edges."""
    directions = execution.directions
    ways = [
        directions.middle,
        *(way for cell in directions.cells for way in cell.cone.directions()),
    ]
    if place.moves:
        last = np.array(heading(place.moves[-1].translate))
        ways += [last] * bool(directions.holds(last[None])[0])
        ways.sort(key=lambda way: -round(float(way @ last), 6))
    return [heading(way) for way in ways]
