"""Collisions between links, swept along a motion whose axes move evenly from frame to frame."""

from collections.abc import Collection, Iterator
from itertools import combinations, product

import numpy as np

from kumitate.geometry.cores import in_parallel
from kumitate.geometry.kernels import depth
from kumitate.geometry.kernels.passing.advancing import collisions
from kumitate.geometry.kernels.warming import warm_up_joints
from kumitate.geometry.moving.leeway import leeway
from kumitate.geometry.scene import Scene
from kumitate.geometry.solid import Body
from kumitate.kinematics.forward import placed
from kumitate.kinematics.tree import axes_between
from kumitate.mating.motions import displacements_along
from kumitate.mating.screws import carried, cross
from kumitate.model.arrays import Floats
from kumitate.model.mates import Motion
from kumitate.model.mechanism import Mechanism

_SCAN_STEPS = 2000  # in which the end of a collision is looked for, over one axis's whole range


def clashes(
    mechanism: Mechanism, scene: Scene, frames: Floats, ignored: Collection[frozenset[str]]
) -> Iterator[tuple[tuple[str, str], Floats]]:
    """Each two parts that collide, with rows (first, last) of when, counted in frames.

    Parts that overlap at the solved pose collide only when they go deeper than that.
    """
    warm_up_joints()
    members: dict[int, list[int]] = {}
    for number, part in enumerate(scene.ids):
        members.setdefault(mechanism.link_of[part], []).append(number)
    for one, other in combinations(members.values(), 2):
        signed = axes_between(mechanism, scene.ids[other[0]], scene.ids[one[0]])
        values = frames[:, [mechanism.axes.index(axis) for axis, _ in signed]] * [
            sign for _, sign in signed
        ]
        sweep = _Sweep(scene, [axis.motion for axis, _ in signed], values, one)
        pairs = [
            pair
            for pair in product(one, other)
            if frozenset(scene.ids[p] for p in pair) not in ignored
        ]
        for (mover, still), times in zip(pairs, in_parallel(sweep.times, pairs), strict=True):
            if len(times):
                yield (scene.ids[still], scene.ids[mover]), times


class _Sweep:
    """The motion of one link's parts, `movers`, as another link sees it."""

    def __init__(
        self, scene: Scene, motions: list[Motion], values: Floats, movers: list[int]
    ) -> None:
        self.scene, self.motions, self.history = scene, motions, None
        moving = np.flatnonzero(np.ptp(values, axis=0))
        if len(moving) == 1:
            # However often one axis goes to and fro, its range need be swept only once.
            self.column, self.history = moving[0], values[:, moving[0]]
            values = np.linspace(values.min(axis=0), values.max(axis=0), _SCAN_STEPS + 1)
        self.values = values if len(moving) else values[:1]
        self.count = len(values)
        turning = np.array([motion.kind == "turn" for motion in motions], np.float64)
        advance = [m.lead / 360 if m.kind == "turn" else 1.0 for m in motions]
        lines = np.reshape([(*m.axis, *m.point) for m in motions], (-1, 6))
        self.chain = np.column_stack([lines, np.radians(turning), advance])
        self.moves, self.steps = self._bounded(scene.bounds[movers])

    def _bounded(self, bounds: Floats) -> tuple[Floats, Floats]:
        """The displacement at each frame, and how far any point can go on the way to the next."""
        corners = np.array(
            list(product(*zip(bounds[:, 0].min(axis=0), bounds[:, 1].max(axis=0), strict=True)))
        )
        each, changes = (
            displacements_along(self.motions, self.values),
            np.abs(np.diff(self.values, axis=0)),
        )
        moves, steps = np.tile(np.eye(4), (len(self.values), 1, 1)), np.zeros(len(changes))
        for number, joint in reversed(list(enumerate(self.chain))):
            if joint[6] and changes[:, number].any():
                arms = (
                    corners @ np.swapaxes(moves[:-1, :3, :3], 1, 2)
                    + moves[:-1, None, :3, 3]
                    - joint[3:6]
                )
                # The joints beyond this one may carry a corner farther out on the way.
                steps += (
                    changes[:, number]
                    * joint[6]
                    * (np.sqrt((cross(arms, joint[:3]) ** 2).sum(axis=2).max(axis=1)) + steps)
                )
            steps += changes[:, number] * abs(joint[7])
            moves = each[:, number] @ moves
        return moves, steps

    def times(self, pair: tuple[int, int]) -> Floats:
        mover, still = (self.scene.bodies[part] for part in pair)
        (low, high), bounds = self.scene.bounds[pair[0]], self.scene.bounds[pair[1]]
        centres = placed(self.moves, (low + high) / 2)
        halves = (
            carried(np.abs(self.moves[:, :3, :3]), (high - low) / 2)
            + np.append(self.steps, 0.0)[:, None]
        )
        near = np.flatnonzero(
            ((centres - halves < bounds[1]) & (centres + halves > bounds[0])).all(axis=1)
        )
        if not len(near) or self._is_free(pair):
            return np.zeros((0, 2))
        first, last = near[0], min(near[-1] + 1, len(self.steps))
        travelled = np.concatenate([[0.0], np.cumsum(self.steps)])
        rows = slice(first, last + 1)
        found = first + collisions(mover, still, self.chain, self.values[rows], travelled[rows])
        if len(found) and (drawn := self.scene.pair(*pair).drawn):
            most = drawn.depth + self.scene.slack + self.scene.tolerance
            found = np.reshape(
                [
                    own
                    for span in found
                    for own in self._deeper(mover, still, most, span, travelled)
                ],
                (-1, 2),
            )
        if len(self.values) == 1:
            return np.tile((0.0, self.count - 1.0), (len(found), 1))
        return found if self.history is None else self._passes(found, self.history)

    def _is_free(self, pair: tuple[int, int]) -> bool:
        """Across a single joint, faces rub all the way, and the closed form is far quicker."""
        if len(self.motions) != 1 or self.motions[0].lead or self.scene.overlapping(*pair):
            return False
        swept = leeway(self.scene, [pair], self.motions[0])
        back, forth = (stop.distance for stop in swept.stops)
        return not swept.binding and -back <= self.values.min() and self.values.max() <= forth

    def _deeper(
        self, mover: Body, still: Body, most: float, span: Floats, travelled: Floats
    ) -> Iterator[tuple[float, float]]:
        """When two that overlap are too deep. Depth changes no faster than they move."""
        frames, start, last = np.arange(len(travelled)), None, 0.0
        time, end = float(span[0]), min(float(span[1]) + 1, float(frames[-1]))
        while True:
            pose = np.eye(4)
            values = np.array([np.interp(time, frames, column) for column in self.values.T])
            for step in displacements_along(self.motions, values):
                pose = pose @ step
            excess = depth.overlap(Body(mover.solid, pose @ mover.pose), still)[0] - most
            if excess > 0:
                start, last = time if start is None else start, time
            if start is not None and (excess <= 0 or time >= end):
                yield start, last
                start = None
            if time >= end:
                return
            goal = np.interp(time, frames, travelled) + abs(excess) + self.scene.tolerance
            time = min(float(np.interp(goal, travelled, frames)), end)

    def _passes(self, found: Floats, history: Floats) -> Floats:
        """When the one axis that moves is in the stretches of its range that collide."""
        before, rise = history[:-1], np.diff(history)
        times: list[Floats] = [np.zeros((0, 2))]
        for low, high in np.interp(found, np.arange(len(self.values)), self.values[:, self.column]):
            rows = np.flatnonzero(
                (np.minimum(before, history[1:]) <= high) & (np.maximum(before, history[1:]) >= low)
            )
            with np.errstate(divide="ignore", invalid="ignore"):
                shares = np.sort((np.array([low, high]) - before[rows, None]) / rise[rows, None])
            times.append(
                rows[:, None].astype(np.float64)
                + np.where(rise[rows, None] == 0, (0.0, 1.0), shares.clip(0, 1))
            )
        spans = np.vstack(times)
        spans = spans[np.argsort(spans[:, 0])]
        if not len(spans):
            return spans
        starts = np.flatnonzero(
            np.append(True, spans[1:, 0] > np.maximum.accumulate(spans[:-1, 1]))
        )
        return np.column_stack([spans[starts, 0], np.maximum.reduceat(spans[:, 1], starts)])
