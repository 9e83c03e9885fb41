"""Forward kinematics along the tree, as a product of exponentials."""

from dataclasses import dataclass

import numpy as np

from kumitate.mating.equations import poses_of
from kumitate.mating.motions import displacements_along
from kumitate.mating.screws import LEAST_SCALE, carried, cross
from kumitate.model.arrays import Floats
from kumitate.model.mechanism import Mechanism


@dataclass(frozen=True, eq=False)
class Posture:
    """Displacements from the solved pose, for joint values of shape (..., axes).

    `bodies` (..., bodies, 4, 4) has each link's, and then for each joint that closes a loop,
    where that joint would put its second link. `carriers` (..., axes, 4, 4) carry each axis.
    """

    bodies: Floats
    carriers: Floats


class Kinematics:
    def __init__(self, mechanism: Mechanism) -> None:
        self.mechanism = mechanism
        self.motions = [axis.motion for axis in mechanism.axes]
        self.turning = np.array([motion.kind == "turn" for motion in self.motions], np.bool_)
        self.link_of = np.array([mechanism.link_of[part.id] for part in mechanism.assembly.parts])
        link = {own.name: number for number, own in enumerate(mechanism.links)}
        self.closures = [(link[j.links[1]], j) for j in mechanism.joints if j.closes_loop]
        self.moves = np.zeros((len(link) + len(self.closures), len(self.motions)))
        self.joints: list[tuple[int, int, range]] = []
        first, spare = 0, iter(range(len(link), len(self.moves)))
        for joint in mechanism.joints:
            parent = link[joint.links[0]]
            child = next(spare) if joint.closes_loop else link[joint.links[1]]
            own = range(first, first := first + len(joint.axes))
            self.moves[child] = self.moves[parent]
            self.moves[child, own] = 1
            self.joints.append((parent, child, own))
        origins = [joint.frame.position for joint in mechanism.joints] or [np.zeros(3)]
        self.size = max(mechanism.assembly.size, float(np.ptp(origins, axis=0).max()), LEAST_SCALE)
        # How far, in millimetres, a unit of each value carries a typical point.
        self.reach = np.where(self.turning, np.radians(self.size / 2), 1.0)
        self._lines = np.reshape([(m.axis, m.point) for m in self.motions], (-1, 2, 3))
        self._advance = np.array([m.lead / 360 if m.kind == "turn" else 1.0 for m in self.motions])

    def posture(self, values: Floats) -> Posture:
        steps = displacements_along(self.motions, values)
        bodies = np.tile(np.eye(4), (*values.shape[:-1], len(self.moves), 1, 1))
        carriers = np.empty_like(steps)
        for parent, child, axes in self.joints:
            displacement = bodies[..., parent, :, :]
            for axis in axes:
                carriers[..., axis, :, :] = displacement
                displacement = displacement @ steps[..., axis, :, :]
            bodies[..., child, :, :] = displacement
        return Posture(bodies, carriers)

    def poses(self, posture: Posture) -> Floats:
        """World from part, shape (..., parts, 4, 4)."""
        solved = poses_of(self.mechanism.assembly)
        return np.asarray(posture.bodies[..., self.link_of, :, :] @ solved)

    def twists(self, posture: Posture) -> Floats:
        """The twist (..., axes, 6) about the world's origin, for a unit rate of each value."""
        axes = carried(posture.carriers[..., :3, :3], self._lines[:, 0])
        turns = axes * np.radians(self.turning.astype(np.float64))[:, None]
        points = placed(posture.carriers, self._lines[:, 1])
        velocities = cross(points, turns) + axes * self._advance[:, None]
        return np.concatenate([turns, velocities], axis=-1)


def placed(matrices: Floats, points: Floats) -> Floats:
    return carried(matrices[..., :3, :3], points) + matrices[..., :3, 3]
