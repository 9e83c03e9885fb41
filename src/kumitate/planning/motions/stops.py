"""Where a sliding part may usefully stop: where one of its faces comes level with another's."""

from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np

from kumitate.geometry.scene import Scene
from kumitate.model.arrays import Floats, Vector

MOST_LEVELS = 24
FACING = 0.995


class Stops:
    def __init__(self, scene: Scene, lines: Sequence[Vector], most: int) -> None:
        """A new way opens along one of the `lines` when faces that lie along it come level."""
        self.scene, self.tolerance = scene, scene.tolerance
        self.most = most
        across = [np.cross(one, other) for one in lines for other in lines if one < other]
        if scene.directions.planar:
            across = [np.cross(line, (0.0, 0.0, 1.0)) for line in lines]
        normals = scene.directions.both_ways(n for n in across if np.linalg.norm(n) > 0.1)
        self.normals = np.array(normals[::2]).reshape(-1, 3)
        self._levels: dict[tuple[int, int], tuple[Floats, Floats]] = {}
        self._gaps = cache(self._level_gaps)

    def between(
        self, mover: int, still: int, apart: Floats, way: Vector, reach: float
    ) -> tuple[float, ...]:
        """The distances short of `reach` at which opposed faces of the two come level."""
        if reach <= 2 * self.tolerance:
            return ()
        found: list[float] = []
        rates, done = (self.normals @ way).tolist(), (self.normals @ apart).tolist()
        for row, (rate, offset) in enumerate(zip(rates, done, strict=True)):
            if abs(rate) > 0.1:
                stops = (self._gaps(mover, still, row) - offset) / rate
                found += stops[(stops > self.tolerance) & (stops < reach)].tolist()
        return tuple(found)

    def thinned(self, stops: Iterable[float], reach: float, play: float) -> list[float]:
        """One stop in the middle of each run that the play cannot tell apart, the farthest first.

        A clearance opens a passage a little before the nominal place, and closes it as far after.
        """
        runs = [[reach, reach]]
        for stop in sorted(stops, reverse=True):
            if runs[-1][1] - stop <= 2 * play:
                runs[-1][0] = stop
            else:
                runs.append([stop, stop])
        middles = [(low + high) / 2 for low, high in runs if high > play]
        return middles[:: 1 + len(middles) // (self.most + 1)]

    def _level_gaps(self, mover: int, still: int, row: int) -> Floats:
        (front, back), (other_front, other_back) = (self._of(part, row) for part in (mover, still))
        gaps = np.append(other_back[:, None] - front, other_front[:, None] - back)
        return np.asarray(gaps[np.unique(np.rint(gaps / self.tolerance * 8), return_index=True)[1]])

    def _of(self, part: int, row: int) -> tuple[Floats, Floats]:
        """The levels of the part's widest faces that look forward and back, and of its two ends."""
        if (part, row) not in self._levels:
            body, normal = self.scene.bodies[part], self.normals[row]
            mesh, local = body.solid.mesh, normal @ body.pose[:3, :3]
            result = []
            along, looks = mesh.vertices @ local + body.pose[:3, 3] @ normal, mesh.normals @ local
            for sense in (1.0, -1.0):
                heights, facing = sense * along, np.flatnonzero(sense * looks > FACING)
                levels = np.append(heights[mesh.triangles[facing]].max(axis=1), heights.max())
                cells = np.rint(levels / self.tolerance * 2)
                _, first, which = np.unique(cells, return_index=True, return_inverse=True)
                areas = np.bincount(which, np.append(mesh.areas[facing], np.inf))
                result.append(sense * levels[first[np.argsort(-areas)[:MOST_LEVELS]]])
            self._levels[part, row] = result[0], result[1]
        return self._levels[part, row]
