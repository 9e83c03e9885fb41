"""Turn, then pull: bayonets, keys and quarter-turn latches."""

from __future__ import annotations

from collections.abc import Iterator, Set

import numpy as np

from kumitate.geometry.surfaces import surfaces_of
from kumitate.geometry.turning import clear_share
from kumitate.model.arrays import Vector, opposite, vector
from kumitate.model.plan import Move, Turn
from kumitate.model.pose import Pose
from kumitate.planning.blocking.graph import Blocking
from kumitate.planning.limits import Effort
from kumitate.planning.problem import Group, Problem
from kumitate.planning.removal import Removal

MOST_AXES = 6
ANGLE_STEP = 2.5  # degrees between the angles at which pulling is tried
LEAST_TURN = 4.0
DISTANCE_EFFORT = 20  # a distance query against a sweep


class Carrier:
    """Checks moves of some parts against the rest of their group, from wherever they now are."""

    def __init__(self, problem: Problem, moved: Group, group: Set[int], effort: Effort) -> None:
        self.problem, self.scene, self.moved, self.effort = problem, problem.scene, moved, effort
        self.others = frozenset(group - moved)
        self.pairs = [(one, other) for one in sorted(moved) for other in sorted(self.others)]
        # Whatever is likeliest to stop a move at least cost is asked first.
        neighbours, allowance = self.scene.neighbours, self.scene.allowance
        self.pairs.sort(
            key=lambda pair: (allowance(*pair) is not None, pair[1] not in neighbours[pair[0]])
        )
        self.stopper: int | None = None

    def share(self, start: Pose, move: Move) -> float:
        """How much of the move is clear. `stopper` is then the part that ends it."""
        scene, share = self.scene, 1.0
        self.stopper = None
        for one, other in self.pairs:
            mover, allowed = scene.bodies[one].moved(start), scene.allowance(one, other)

            def go_on(pair: tuple[int, int] = (one, other)) -> bool:
                self.effort.charge(
                    scene, pair, DISTANCE_EFFORT if scene.allowance(*pair) is None else 2
                )
                return not self.effort.spent

            found = clear_share(
                mover, scene.bodies[other], move, allowed, scene.tolerance, share, go_on
            )
            if found < share:
                share, self.stopper = found, other
            if not share:
                break
        return share

    def reach(self, start: Pose, way: Vector) -> float:
        """How far a straight move can go. `stopper` is then the part that ends it."""
        scene, reach = self.scene, np.inf
        for one, other in self.pairs:
            self.effort.charge(scene, (one, other))
            mover, allowed = scene.bodies[one].moved(start), scene.allowance(one, other)
            found = scene.travel_of(mover, scene.bodies[other], way, allowed)
            if found < reach:
                reach, self.stopper = found, other
            if reach < 2 * scene.tolerance:
                break
        return reach

    def leaves(self, start: Pose, way: Vector) -> bool:
        scene = self.scene
        for one, other in self.pairs:
            self.effort.charge(scene, (one, other))
            mover = scene.bodies[one].moved(start)
            if scene.collides(mover, scene.bodies[other], way, scene.allowance(one, other)):
                return False
        return True


def turn_and_pull(
    blocking: Blocking, group: Set[int], effort: Effort, leaving: Set[int] | None = None
) -> Removal | None:
    """A turn about a contact axis that frees a part, after a push along the axis if need be."""
    problem = blocking.problem
    for part, point, axis in _contact_axes(problem, leaving or group):
        moved = bonded(blocking, leaving or {part}, group)
        while moved != group and not effort.spent:
            carrier = Carrier(problem, moved, group, effort)
            found, stopper = _twist(carrier, point, axis)
            if found:
                return found
            if stopper is None:
                break
            # What cannot turn against the part may turn with it.
            moved = bonded(blocking, moved | {stopper}, group)
    return None


def bonded(blocking: Blocking, seeds: Set[int], group: Set[int]) -> Group:
    found, queue = set(seeds), list(seeds)
    while queue:
        more = {other for other in blocking.bonds(queue.pop(), group) if other in group} - found
        found |= more
        queue += more
    return frozenset(found)


def movers(blocking: Blocking, group: Set[int]) -> list[Group]:
    """Each part but the largest, with what is bonded to it, the smallest first."""
    by_size = sorted(group, key=lambda part: (blocking.problem.bulk[part], part))[:-1]
    found = dict.fromkeys(bonded(blocking, {part}, group) for part in by_size)
    return [moved for moved in found if moved != group]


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
            most = full * carrier.share(start, Move(names, rotate=Turn(point, axis, full)))
            jammed_by = carrier.stopper if jammed_by is None else jammed_by
            if abs(most) >= LEAST_TURN:
                options += [
                    found
                    for way in ways
                    if (found := _window(carrier, start, Turn(point, axis, most), way))
                ]
        if options:
            turn, way = min(options, key=lambda option: abs(option[0].degrees))
            return Removal(carrier.moved, way, (*push, Move(names, rotate=turn))), None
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
                lines.append((vector(point), problem.directions.intern(axis)))
                yield part, *lines[-1]


def _same_line(point: np.ndarray, axis: np.ndarray, at: Vector, along: Vector, near: float) -> bool:
    return abs(axis @ along) > 0.9999 and bool(np.linalg.norm(np.cross(point - at, axis)) < near)
