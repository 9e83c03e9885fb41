"""Tilting a part out: a seeded random tree over full rigid motions, steered by the contacts."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from kumitate.geometry.kernels.least_squares import shortfall
from kumitate.geometry.kernels.proximity import bearings
from kumitate.model.arrays import Floats, Vector, heading, unit, vector
from kumitate.model.plan import Move, Turn
from kumitate.model.pose import Pose
from kumitate.planning.limits import Effort
from kumitate.planning.motions.base import Motion
from kumitate.planning.motions.carrier import DISTANCE_EFFORT, Carrier
from kumitate.planning.removal import Removal

if TYPE_CHECKING:
    from kumitate.planning.search import Search

EFFORT, MOST_MOVERS = 50e3, 3
STRIDE = 0.6  # of the moving parts' radius
JAMMED = 25  # tries from the start with no progress


@dataclass(frozen=True)
class Node:
    pose: Pose
    moves: tuple[Move, ...]


class Tilt(Motion):
    def search(self, search: Search) -> Removal | None:
        """Tries the smallest parts in turn, sharing the effort between them."""
        effort, chosen = search.limits.effort("random", EFFORT), search.movers[:MOST_MOVERS]
        each = effort.left / max(len(chosen), 1)
        for moved in chosen:
            share = Effort(effort.limits, effort.search, each)
            if found := RandomTree(Carrier(self.problem, moved, search.present, share)).search():
                return found
            effort.left *= not share.spent
        search.note("a random search over rigid motions", effort)
        return None


class RandomTree:
    def __init__(self, carrier: Carrier) -> None:
        self.carrier, self.scene, problem = carrier, carrier.scene, carrier.problem
        self.names = problem.names(carrier.moved)
        self.centre = problem.scene.centre(carrier.moved)
        corners = self.scene.bounds[sorted(carrier.moved)].reshape(-1, 3)
        self.radius = float(np.linalg.norm(corners - self.centre, axis=1).max())
        self.own = np.array(
            [way for part in sorted(carrier.moved) for way in problem.scene.directions.own(part)]
        )
        self.planar = problem.scene.directions.planar
        # A twist is a shift of the centre and a turn scaled by the radius: both are lengths.
        self.mask = np.array([1, 1, 0, 0, 0, 1] if self.planar else [1] * 6, dtype=float)
        self.random = np.random.default_rng(0)

    def search(self) -> Removal | None:
        nodes, places, tries = [Node(Pose(), ())], [self._place(Pose())], 0
        while not self.carrier.effort.spent and (len(nodes) > 1 or tries < JAMMED):
            tries += 1
            # The node nearest a far random place lies on the frontier of the tree.
            twist = self._random_twist()
            goal = self._place(self._move(Pose(), twist * self.random.uniform(0.5, 5)).pose())
            nearest = int(np.argmin(((np.array(places) - goal) ** 2).sum(axis=1)))
            node = nodes[
                nearest if self.random.random() < 0.7 else self.random.integers(len(nodes))
            ]
            while child := self._extended(node, twist):
                place = self._place(child.pose)
                if (
                    np.linalg.norm(np.array(places) - place, axis=1).min()
                    < 2 * self.scene.tolerance
                ):
                    break
                nodes.append(node := child)
                places.append(place)
                if way := self._way_out(node, twist):
                    return Removal(self.carrier.moved, way, self._shortened(node.moves))
        return None

    def _random_twist(self) -> Floats:
        twist = self.random.normal(size=6) * self.mask
        style = self.random.random()
        if style < 0.5:
            twist[:3] *= style < 0.25
            twist[3:] *= style >= 0.25
        return unit(twist) * STRIDE * self.radius

    def _place(self, pose: Pose) -> Floats:
        return np.append(pose.place(self.centre), pose.rotation.ravel() * self.radius / 2)

    def _move(self, start: Pose, twist: Floats) -> Move:
        spin = float(np.linalg.norm(twist[3:]))
        if spin < 1e-6 * self.radius:
            return Move(self.names, vector(twist[:3]))
        degrees = float(np.degrees(spin / self.radius))
        turn = Turn(vector(start.place(self.centre)), vector(twist[3:] / spin), degrees)
        return Move(self.names, vector(twist[:3]), turn)

    def _extended(self, node: Node, twist: Floats) -> Node | None:
        if not self.carrier.effort.affords(self.scene, self.carrier.pairs, DISTANCE_EFFORT):
            return None
        twist = self._along_contacts(node.pose, twist)
        if np.linalg.norm(twist) < self.scene.tolerance:
            return None
        share = self.carrier.share(node.pose, self._move(node.pose, twist))
        if share * np.linalg.norm(twist) < self.scene.tolerance:
            return None
        move = self._move(node.pose, twist * (share if share == 1 else 0.9 * share))
        return Node(move.pose() @ node.pose, (*node.moves, move))

    def _along_contacts(self, pose: Pose, twist: Floats) -> Floats:
        """The nearest twist that pushes into no face which the parts now touch."""
        scene, rows = self.scene, [np.zeros((1, 6))]
        for one, other in self.carrier.pairs:
            self.carrier.effort.charge(scene, (one, other), DISTANCE_EFFORT)
            still, gap = scene.bodies[other], 3 * scene.tolerance
            normals, _, corners = bearings(still, scene.bodies[one].moved(pose), gap, gap)
            normals = np.repeat(Pose(still.pose).turn(normals), corners.shape[1], axis=0)
            arms = Pose(still.pose).place(corners.reshape(-1, 3)) - pose.place(self.centre)
            rows.append(np.hstack([normals, np.cross(arms, normals) / self.radius]) * self.mask)
        return -shortfall(np.vstack(rows).T, -twist)

    def _way_out(self, node: Node, twist: Floats) -> Vector | None:
        ways = [*node.pose.turn(self.own), *self.own, np.array(node.moves[-1].translate), twist[:3]]
        headings = (heading(way) for way in ways if np.linalg.norm(way) > 1e-6)
        return next((way for way in headings if self.carrier.leaves(node.pose, way)), None)

    def _shortened(self, moves: tuple[Move, ...]) -> tuple[Move, ...]:
        """The same end pose in fewer moves, wherever one move can stand for several."""
        from scipy.spatial.transform import Rotation

        poses = [Pose()]
        for move in moves:
            poses.append(move.pose() @ poses[-1])
        self.carrier.effort.left = np.inf
        result, here = [], 0
        while here < len(moves):
            for there in range(min(len(moves), here + 12), here, -1):
                start, end = poses[here], poses[there]
                turn = Rotation.from_matrix(end.rotation @ start.rotation.T).as_rotvec()
                shift = end.place(self.centre) - start.place(self.centre)
                move = self._move(start, np.append(shift, turn * self.radius))
                if there == here + 1 or self.carrier.share(start, move) == 1:
                    result.append(moves[here] if there == here + 1 else move)
                    here = there
                    break
        return tuple(result)
