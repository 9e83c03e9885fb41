"""How far some parts can turn or slide, each way, before they meet the others."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np

from kumitate.geometry.kernels.passing import sweep
from kumitate.geometry.kernels.passing.marching import march
from kumitate.geometry.kernels.passing.swinging import Swung, swing
from kumitate.geometry.kernels.tree import INNER, NORMAL
from kumitate.geometry.kernels.warming import warm_up_joints
from kumitate.geometry.scene import Scene
from kumitate.model.arrays import Floats, frame_about, heading, vector
from kumitate.model.mates import Motion
from kumitate.model.plan import Move, Turn

Parts = tuple[int, int]

_POINTS, _STOPS = 300, 60  # of each part that is followed by points; and looks at each of those
_SUNK_FACE = 7  # tolerances: a face that is drawn up to so deep in another may rub on along it
# A pair that allows less than this, both ways together, binds.
_TURN_PLAY = 12.0  # degrees: the slack of teeth, or of the facets of a bore and its shaft
_SLIDE_PLAY = 12  # tolerances


@dataclass(frozen=True)
class Stop:
    """After `distance` degrees or millimetres, the first of `parts` meets the second."""

    distance: float = math.inf
    parts: Parts | None = None


@dataclass(frozen=True)
class Leeway:
    """`stops` are backwards and forwards. They leave aside the `binding` pairs, which allow
    neither, as a spline does.
    """

    stops: tuple[Stop, Stop]
    binding: tuple[Parts, ...] = ()

    @property
    def range(self) -> float:
        return self.stops[0].distance + self.stops[1].distance


def leeway(scene: Scene, pairs: Iterable[Parts], motion: Motion, give_up: bool = False) -> Leeway:
    """For pairs of a moving and a still part. With `give_up`, the first that binds ends it.

    Pairs that are clear as drawn are swept exactly. Those that overlap are followed by points,
    and stop where they go deeper.
    """
    warm_up_joints()
    exact = _Turning(scene, motion) if motion.kind == "turn" else _Sliding(scene, motion)
    stops, binding = [Stop(), Stop()], []
    # The nearer a stop, the less there is to search, so those that touch come first.
    for pair in sorted(
        pairs, key=lambda own: (own[1] not in scene.neighbours[own[0]], scene.overlapping(*own))
    ):
        if not exact.may_meet(*pair):
            continue
        found = None if scene.overlapping(*pair) else exact.contacts(pair, stops)
        faceted = motion.kind == "turn" and pair[1] in scene.neighbours[pair[0]]
        if found is None or (faceted and sum(found) < exact.play):
            ends = (min(stop.distance + exact.play, exact.whole) for stop in stops)
            followed = [
                _followed(scene, pair, motion, sign * end)
                for sign, end in zip((-1, 1), ends, strict=True)
            ]
            found = followed if found is None or min(followed) > exact.whole / 4 else found
        if sum(found) < exact.play:
            binding.append(pair)
            if give_up:
                break
        else:
            stops = [
                Stop(own, pair) if own < stop.distance else stop
                for own, stop in zip(found, stops, strict=True)
            ]
    return Leeway((stops[0], stops[1]), tuple(binding))


class _Turning:
    whole, play = 360.0, _TURN_PLAY

    def __init__(self, scene: Scene, motion: Motion) -> None:
        self.scene, self.frame, self.point = scene, frame_about(motion.axis), np.array(motion.point)
        self.scale = scene.assembly.size / 20
        self.swung, self.ranges = cache(self._swung), cache(self._ranges)

    def _seen(self, part: int, points: Floats) -> Floats:
        return np.asarray((self.scene.bodies[part].world(points) - self.point) @ self.frame.T)

    def _ranges(self, part: int) -> tuple[float, float, float, float]:
        """Bounds on its heights, and on its distances from the axis."""
        x, y, heights = self._seen(part, self.scene.bodies[part].solid.mesh.vertices).T
        nearest = math.hypot(max(x.min(), -x.max(), 0.0), max(y.min(), -y.max(), 0.0))
        return heights.min(), heights.max(), nearest, np.hypot(x, y).max()

    def _swung(self, part: int) -> Swung:
        corners = self.scene.bodies[part].solid.triangles[:, INNER:NORMAL].reshape(-1, 3)
        return Swung.of(self._seen(part, corners).reshape(-1, 3, 3), self.scale)

    def may_meet(self, mover: int, still: int) -> bool:
        a, b, skin = self.ranges(mover), self.ranges(still), self.scene.slack / 2
        return all(min(a[k + 1], b[k + 1]) - max(a[k], b[k]) > skin for k in (0, 2))

    def contacts(self, pair: Parts, stops: list[Stop]) -> list[float]:
        # The true faces meet before the shrunk ones, so the search goes somewhat past a stop.
        ends = [
            math.radians(min(stop.distance + self.play, 2 * self.whole)) for stop in stops[::-1]
        ]
        best = np.column_stack([ends, (0.0, 0.0)])
        swing(self.swung(pair[0]), self.swung(pair[1]), self.scale, best)
        return [
            max(math.degrees(angle - self.scene.slack / radius), 0.0) if radius else math.inf
            for angle, radius in best[::-1].tolist()
        ]


class _Sliding:
    def __init__(self, scene: Scene, motion: Motion) -> None:
        self.scene, self.axis = scene, np.array(motion.axis)
        self.across = [vector(way) for way in frame_about(motion.axis)[:2]]
        self.whole, self.play = scene.assembly.size, _SLIDE_PLAY * scene.tolerance

    def may_meet(self, mover: int, still: int) -> bool:
        spans = ((self.scene.extent(mover, w), self.scene.extent(still, w)) for w in self.across)
        return all(min(a[1], b[1]) - max(a[0], b[0]) > self.scene.slack / 2 for a, b in spans)

    def contacts(self, pair: Parts, stops: list[Stop]) -> list[float]:
        mover, still = (self.scene.bodies[part] for part in pair)
        ways = (heading(sign * self.axis) for sign in (-1, 1))
        return [max(sweep.true_contact(mover, still, way), 0.0) for way in ways]


def _followed(scene: Scene, parts: Parts, motion: Motion, end: float) -> float:
    """How far towards `end` no point of either gets too deep in the other; inf if all the way."""
    pair, axis = scene.pair(*parts), np.array(motion.axis)
    depth, pose = (pair.drawn.depth, pair.drawn.poses[pair.side]) if pair.drawn else (0.0, None)
    limit = min(depth, _SUNK_FACE * scene.tolerance) + 2 * scene.tolerance
    one, other = (body.solid.samples[:_POINTS] for body in (pair.mover, pair.still))

    def clear(amount: float) -> float:
        turn, shift = (amount, 0.0) if motion.kind == "turn" else (0.0, amount)
        move = Move((), vector(shift * axis), Turn(motion.point, motion.axis, turn))
        bounds = {"limit": limit, "sunk": depth, "stops": _STOPS}
        return march(pair.mover, pair.still, pose, (one, other), move, **bounds)

    if not end or (share := clear(end)) >= 1:
        return math.inf
    # Once more over the stretch that was found, in steps that are so much the finer.
    end *= min(share + 1 / _STOPS, 1.0)
    return abs(end) * clear(end)
