"""One part slid out in a few moves while all else stays, for groups too large to search whole."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from kumitate.model.arrays import Floats, Vector, vector
from kumitate.model.plan import Move
from kumitate.model.pose import Pose
from kumitate.planning.limits import Effort
from kumitate.planning.motions.carrier import Carrier
from kumitate.planning.motions.stops import Stops
from kumitate.planning.removal import Removal

if TYPE_CHECKING:
    from kumitate.planning.search import Search

MOST_SLIDES = 3  # before the last move
STOPS = 3
Place = tuple[Floats, tuple[Move, ...]]


def slide_out(search: Search, effort: Effort) -> Removal | None:
    """Every part gets one slide before any gets two, so the fewest moves come first."""
    trees = [Slides(Carrier(search.problem, m, search.present, effort)) for m in search.movers]
    for _ in range(MOST_SLIDES + 1):
        for tree in trees:
            if found := tree.advance():
                return found
    return None


class Slides:
    def __init__(self, carrier: Carrier) -> None:
        self.carrier, problem = carrier, carrier.problem
        self.lead = max(carrier.moved, key=lambda part: (problem.bulk[part], part))
        self.ways = problem.scene.directions.own(self.lead)
        self.stops = Stops(problem.scene, self.ways[::2], STOPS)
        self.level: list[Place] = [(np.zeros(3), ())]
        self.seen = {self._key(np.zeros(3))}

    def advance(self) -> Removal | None:
        """Try to leave from each place reached so far, and find the places one slide further."""
        carrier, level, self.level = self.carrier, self.level, []
        for offset, moves in level:
            start = Pose.of(position=offset)
            for way in self.ways:
                if carrier.effort.spent:
                    return None
                if moves and np.linalg.norm(np.cross(way, moves[-1].translate)) < 1e-6:
                    continue
                reach = carrier.reach(start, way)
                if reach == np.inf:
                    return Removal(carrier.moved, way, moves)
                for stop in self._stops(offset, way, reach):
                    shift = stop * np.array(way)
                    if (key := self._key(offset + shift)) not in self.seen:
                        self.seen.add(key)
                        move = Move(carrier.problem.names(carrier.moved), vector(shift))
                        self.level.append((offset + shift, (*moves, move)))
        return None

    def _stops(self, offset: Floats, way: Vector, reach: float) -> list[float]:
        scene = self.carrier.scene
        if reach <= 2 * scene.tolerance:
            return []
        around = self.carrier.others & scene.neighbours[self.lead]
        around |= {self.carrier.stopper} if self.carrier.stopper is not None else set()
        found = [
            s for o in sorted(around) for s in self.stops.between(self.lead, o, offset, way, reach)
        ]
        return self.stops.thinned([*found, reach / 2], reach, scene.tolerance)

    def _key(self, offset: Floats) -> bytes:
        return bytes(np.rint(offset / self.carrier.scene.tolerance / 2).astype(np.int32))
