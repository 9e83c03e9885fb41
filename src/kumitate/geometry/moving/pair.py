"""Two bodies, one of which moves. An overlap excuses what is drawn overlapping, and no more."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from kumitate.geometry.cores import in_parallel
from kumitate.geometry.kernels.passing import sweep, tracing
from kumitate.geometry.kernels.passing.carve import carved
from kumitate.geometry.kernels.passing.marching import march
from kumitate.geometry.kernels.passing.shadows import lines_between
from kumitate.geometry.memory import shared
from kumitate.geometry.moving.turning import clear_share
from kumitate.geometry.solid import Body, Solid
from kumitate.model.arrays import Floats, Vector
from kumitate.model.plan import Move
from kumitate.model.pose import Pose

GRAZE = 0.9  # of the tolerance: a sweep stops at less, yet a graze this deep needs no waiver
SAMPLES = 48  # of each surface, beside the points of the overlap
FEW_LINES = 300  # settle most blocked moves, before the many that bound a depth
STOPS = 24  # at which a point of an overlap is looked at, in one turning move


@dataclass(frozen=True, eq=False)
class Interference:
    """Two bodies as they are drawn, `depth` deep in each other around these world points."""

    bodies: tuple[Body, Body]
    depth: float
    points: Floats

    @cached_property
    def carved(self) -> tuple[tuple[Solid, ...], tuple[Solid, ...]]:
        """Each without the material that they share."""
        one, other = in_parallel(lambda pair: carved(*pair), [self.bodies, self.bodies[::-1]])
        return one, other

    @cached_property
    def probes(self) -> tuple[Floats, Floats]:
        """Points of each body, in its own frame, most of them in the overlap."""
        one, other = (
            np.vstack([body.local(self.points), body.solid.samples[:SAMPLES]])
            for body in self.bodies
        )
        return one, other

    @cached_property
    def poses(self) -> tuple[Floats, Floats]:
        """Each body in the other's frame."""
        return self.bodies[0].seen_from(self.bodies[1]), self.bodies[1].seen_from(self.bodies[0])


@dataclass(frozen=True, eq=False)
class Pair:
    """`side` is the mover's place among the bodies of `drawn`.

    With the overlap carved out, the rest gets the exact sweep of any pair that touches. The
    overlap itself is then followed along lines, to see that it gets no deeper than it is drawn.
    """

    mover: Body
    still: Body
    drawn: Interference | None = None
    side: int = 0

    def moved(self, motion: Pose, other: Pose | None = None) -> Pair:
        still = self.still if other is None else self.still.moved(other)
        return Pair(self.mover.moved(motion), still, self.drawn, self.side)

    def reversed(self) -> Pair:
        return Pair(self.still, self.mover, self.drawn, 1 - self.side)

    @property
    def sunken(self) -> Floats:
        """The mover's points that are drawn in the overlap, in the world."""
        if self.drawn is None:
            return np.zeros((0, 3))
        return self.mover.world(self.drawn.probes[self.side][: len(self.drawn.points)])

    def hits(self, way: Vector, distance: float = np.inf) -> bool:
        """Whether the mover meets the other within this distance along the unit vector."""
        if self.drawn is None:
            return sweep.hits(self.mover, self.still, way, distance)

        def work() -> float:
            sinks = self._traced(self._probes(), way, tracing.ANY, distance=distance)
            swept = (sweep.hits(a, b, way, distance) for a, b in self._pieces())
            return float(sinks[tracing.FOUND] < np.inf or any(swept))

        return bool(self._shared(way, ("hits", distance), work))

    def travel(self, way: Vector, within: float = np.inf, play: float = -1.0) -> float:
        """How far the mover can go before its true surface meets the other's; inf for ever.

        Beyond `within` it may be inf too, and below `play` 0.
        """
        if (drawn := self.drawn) is None:
            return sweep.true_contact(self.mover, self.still, way, within, play)

        def work() -> float:
            found = self._traced(self._probes(), way, tracing.EARLIEST)[tracing.FOUND]
            found -= drawn.depth + self._graze
            if found < 1.5 * self.mover.solid.tolerance:
                return 0.0
            for a, b in self._pieces():
                found = found and min(found, sweep.true_contact(a, b, way, play=play))
            return float(found)

        return self._shared(way, ("travel", play), work)

    def share(
        self,
        move: Move,
        end: float = 1.0,
        go_on: Callable[[], bool] = lambda: True,
        least: float = 0.0,
    ) -> float:
        """How much of a move that may turn is clear, up to `end`. See `clear_share`."""
        if move.rotate is None:
            length = max(float(np.linalg.norm(move.translate)), 1e-300)
            x, y, z = (value / length for value in move.translate)
            return min(self.travel((x, y, z)) / length, end) if go_on() else 0.0
        end = self.shallow_share(move, end)
        for a, b in self._pieces() if end else ():
            end = end and clear_share(a, b, move, end, go_on, least)
        return end

    def shallow_share(self, move: Move, end: float = 1.0) -> float:
        """For how much of a turn the overlap, if there is one, gets no deeper."""
        if (drawn := self.drawn) is None:
            return end
        points = drawn.probes[self.side], drawn.probes[1 - self.side]
        limit, pose = self._graze, drawn.poses[self.side]
        bodies = self.mover, self.still
        return march(
            *bodies, pose, points, move, limit=limit, sunk=drawn.depth, stops=STOPS, end=end
        )

    def waiver(self, way: Vector, most: float, lines: int, distance: float = np.inf) -> float:
        """A bound on how much deeper than the tolerance the move takes them, overlap aside.

        It is 0 for a mere graze, and inf if they are seen to go deeper by more than `most`.
        The more `lines` are followed, the closer is the bound.
        """
        tolerance, give_up = self.mover.solid.tolerance, self._graze + most

        def deepest(points: Floats, limit: float) -> float:
            bounds = {"limit": limit, "give_up": give_up, "distance": distance}

            def traced(lines: Floats) -> float:
                return float(self._traced(lines, way, tracing.DEEPEST, **bounds)[tracing.LIMIT])

            # Always two halves, so that the answer does not depend on the machine.
            many = len(points) > 4 * FEW_LINES
            return max(in_parallel(traced, [points[::2], points[1::2]] if many else [points]))

        def work() -> float:
            found, gap = deepest(self._probes(8), self._graze), np.inf
            for count in sorted({FEW_LINES, lines}):
                if found <= give_up and gap > tolerance / 4:
                    points, gap = lines_between(
                        self.mover, self.still, way, count, tolerance / 8, distance
                    )
                    found = deepest(points, found)
            if found > give_up:
                return np.inf
            # Depth changes no faster than the line moves, and is followed in small steps along it.
            bound = found + gap + tolerance / 8 - tolerance
            return 0.0 if found == self._graze else max(float(np.ceil(bound * 1e4) / 1e4), 0.0)

        return self._shared(way, ("waiver", most, lines, distance), work)

    @property
    def _graze(self) -> float:
        return GRAZE * self.mover.solid.tolerance

    def _pieces(self) -> list[tuple[Body, Body]]:
        if self.drawn is None:
            return [(self.mover, self.still)]
        solids = product(self.drawn.carved[self.side], self.drawn.carved[1 - self.side])
        return [(Body(a, self.mover.pose), Body(b, self.still.pose)) for a, b in solids]

    def _probes(self, times: int = 1) -> Floats:
        """World points of both, by turns."""
        bodies, count = (self.mover, self.still), times * SAMPLES
        spread = np.stack([body.world(body.solid.samples[:count]) for body in bodies], axis=1)
        if self.drawn is None:
            return spread.reshape(-1, 3)
        own, other = self.sunken, self.reversed().sunken
        moved = np.abs(own[0] - other[0]).max() > 1e-3 * self.mover.solid.tolerance
        return np.vstack([own, *[other] * bool(moved), spread.reshape(-1, 3)])

    def _traced(self, lines: Floats, way: Vector, mode: int, **bounds: float) -> Floats:
        pose, sunk = (self.drawn.poses[self.side], self.drawn.depth) if self.drawn else (None, 0.0)
        bounds = {"limit": self._graze, "sunk": sunk, **bounds}
        return tracing.trace(self.mover, self.still, pose, lines, way, mode, **bounds)

    def _shared(
        self, way: Vector, question: tuple[object, ...], work: Callable[[], float]
    ) -> float:
        if drawn := self.drawn:
            question += (drawn.depth, drawn.poses[self.side].tobytes())
        return shared(self.mover, self.still, way, question, work)
