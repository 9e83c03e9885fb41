"""Turn, then pull: bayonets, keys and quarter-turn latches."""

from __future__ import annotations

from collections.abc import Iterator, Set
from typing import TYPE_CHECKING

import numpy as np

from kumitate.geometry.surfaces import surfaces_of
from kumitate.model.arrays import Vector, opposite, vector
from kumitate.model.plan import Move, Turn
from kumitate.model.pose import Pose
from kumitate.planning.motions.base import Motion
from kumitate.planning.motions.carrier import Carrier
from kumitate.planning.removal import Removal

if TYPE_CHECKING:
    from kumitate.planning.problem import Problem
    from kumitate.planning.search import Search

MOST_AXES = 6
ANGLE_STEP = 2.5  # degrees between the angles at which pulling is tried
LEAST_TURN = 4.0
ROUGH_STEP = 10.0  # degrees between the angles at which a turn is first looked at
EFFORT = 50e3


class Twist(Motion):
    """A turn about a contact axis that frees a part, after a push along the axis if need be."""

    def search(self, search: Search) -> Removal | None:
        if self.scene.assembly.planar:  # the pull would be out of the plane
            return None
        effort, present, found = search.limits.effort("turns", EFFORT), search.present, None
        for part, point, axis in _contact_axes(self.problem, search.wanted or present):
            moved = search.relaxed.bonded(search.wanted or {part}, present)
            while not found and moved != present and not effort.spent:
                found, stopper = _twist(Carrier(self.problem, moved, present, effort), point, axis)
                if stopper is None or search.wanted:
                    break
                # What cannot turn against the part may turn with it.
                moved = search.relaxed.bonded(moved | {stopper}, present)
        search.note("turning and pulling", effort, found)
        return found


def _twist(carrier: Carrier, point: Vector, axis: Vector) -> tuple[Removal | None, int | None]:
    names, ways = carrier.problem.names(carrier.moved), (axis, opposite(axis))
    reaches = [(way, carrier.reach(Pose(), way)) for way in ways]
    pushes = [
        (Move(names, vector(np.array(way) * reach)),)
        for way, reach in reaches
        if 2 * carrier.scene.tolerance <= reach < np.inf
    ]
    jammed_by = None
    for push in ((), *pushes):
        start, options = push[0].pose() if push else Pose(), []
        for full in (360.0, -360.0):
            # A close bore is slow to turn through exactly, so that waits until it would help.
            turning = Move(names, rotate=Turn(point, axis, full))
            most = full * carrier.share(start, turning, ROUGH_STEP / 360)
            jammed_by = carrier.stopper if jammed_by is None else jammed_by
            if abs(most) >= LEAST_TURN:
                options += [
                    found
                    for way in ways
                    if (found := _window(carrier, start, Turn(point, axis, most), way))
                ]
        for turn, way in sorted(options, key=lambda option: abs(option[0].degrees)):
            if carrier.share(start, move := Move(names, rotate=turn)) == 1:
                return Removal(carrier.moved, way, (*push, move)), None
    return None, jammed_by


def _window(carrier: Carrier, start: Pose, most: Turn, way: Vector) -> tuple[Turn, Vector] | None:
    """The middle of the first run of angles from which the parts pull out."""
    steps = int(np.ceil(abs(most.degrees) / ANGLE_STEP))
    angles = [ANGLE_STEP * np.sign(most.degrees) * step for step in range(1, steps)]
    free: list[float] = []
    for angle in (*angles, most.degrees):
        if carrier.leaves(Pose.about(most.axis, angle, most.point) @ start, way):
            free.append(float(angle))
        elif free or carrier.effort.spent:
            break
    return (Turn(most.point, most.axis, free[len(free) // 2]), way) if free else None


def _contact_axes(problem: Problem, group: Set[int]) -> Iterator[tuple[int, Vector, Vector]]:
    """The lines of the widest cylinders of each part, the smaller parts first."""
    for part in sorted(group, key=lambda part: (problem.bulk[part], part))[:MOST_AXES]:
        placed = problem.parts[part]
        assert placed.shape is not None
        lines: list[tuple[Vector, Vector]] = []
        for surface in surfaces_of(placed.shape):
            if surface.kind == "plane" or surface.coverage < 90 or len(lines) == 2:
                continue
            point, axis = placed.pose.place(surface.point), placed.pose.turn(surface.axis)
            if not any(_same_line(point, axis, *line, problem.scene.tolerance) for line in lines):
                lines.append((vector(point), problem.scene.directions.intern(axis)))
                yield part, *lines[-1]


def _same_line(point: np.ndarray, axis: np.ndarray, at: Vector, along: Vector, near: float) -> bool:
    return abs(axis @ along) > 0.9999 and bool(np.linalg.norm(np.cross(point - at, axis)) < near)
