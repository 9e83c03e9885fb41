"""Measures how much of some groups of bodies can be seen, from each of a few standpoints."""

import threading
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from kumitate.geometry.cores import in_parallel
from kumitate.geometry.kernels.raster.sight import CELLS, look, map_depths
from kumitate.guide.pictures.stock import Stock, is_closed
from kumitate.model.arrays import Floats, Indices, Vector, cross

Table = TypeVar("Table", bound=NDArray[Any])


class Standpoint(NamedTuple):
    """Degrees round from the front towards the right, and above the horizon."""

    round: float
    above: float

    @classmethod
    def towards(cls, eye: Vector, up: Vector, front: Vector) -> "Standpoint":
        right, rise, ahead = np.array([np.cross(up, front), up, front]) @ eye
        turn, above = np.degrees([np.arctan2(right, ahead), np.arcsin(np.clip(rise, -1, 1))])
        return cls(float(turn), float(np.clip(above, -89.9, 89.9)))  # so that up stays defined

    def camera(self, up: Vector, front: Vector) -> Floats:
        """Rows that point right, up and at the eye."""
        turn, rise = np.radians(self)
        axes = np.array([cross(np.array(up), np.array(front)), up, front])
        right, level = (
            np.array([[np.cos(turn), 0, -np.sin(turn)], [np.sin(turn), 0, np.cos(turn)]]) @ axes
        )
        tilt = np.array([[np.cos(rise), -np.sin(rise)], [np.sin(rise), np.cos(rise)]])
        return np.vstack([right, tilt @ (axes[1], level)])


# From the first of these every face of a box shows at least half its area, and no edges line up.
STANDPOINTS = tuple(
    Standpoint(turn, above)
    for above, turns in (
        (32, (38, -38, 142, -142)),
        (58, (30, -30, 150, -150)),
        (16, (24, -24, 66, -66)),
        (-32, (38, -38, 142, -142)),
    )
    for turn in turns
)
FLAT = (Standpoint(0, 0),)


@dataclass(frozen=True, eq=False)
class Lineup:
    """Bodies in their places. The first `solid` hide things; `groups` are ranges to look for."""

    bodies: Indices
    places: Floats
    solid: int
    groups: Indices


class Sight:
    """For work that lies one way up. It maps each kind of body when it first meets it."""

    def __init__(self, stock: Stock, up: Vector, front: Vector, eye: Vector | None = None) -> None:
        """With `eye`, it has just the standpoint on that side."""
        self.stock, self.up, self.front = stock, up, front
        own = (Standpoint.towards(eye, up, front),) if eye else STANDPOINTS
        self.right = np.cross(up, front)
        self.standpoints: tuple[Standpoint, ...] = FLAT if stock.product.assembly.planar else own
        self.cameras = np.array([own.camera(up, front) for own in self.standpoints])
        self._maps = np.zeros((0, len(self.cameras), CELLS, CELLS), np.uint8)
        self._frames = np.zeros((0, len(self.cameras), 2, 3))
        self._mapped = np.zeros(0, bool)
        self._mapping = threading.Lock()

    def areas(self, lineup: Lineup) -> Floats:
        """By standpoint and group: its whole area, and the area of it that is seen."""
        kinds, nothing = self.meet(lineup.bodies), np.zeros(0)
        return np.array([self._look(lineup, kinds, n, nothing) for n in range(len(self.cameras))])

    def covers(self, lineup: Lineup, view: int) -> tuple[Floats, Floats]:
        """The areas from one standpoint, and the most of any group that each solid body hides."""
        shares = np.zeros(lineup.solid)
        return self._look(lineup, self.meet(lineup.bodies), view, shares), shares

    def _look(self, lineup: Lineup, kinds: Indices, view: int, shares: Floats) -> Floats:
        areas = np.empty((len(lineup.groups), 2))
        where = kinds, lineup.places, lineup.solid, lineup.groups
        look(self._maps, self._frames, self.cameras[view], view, *where, areas, shares)
        return areas

    def meet(self, bodies: Indices) -> Indices:
        """The bodies' kinds, all of which then have maps."""
        with self._mapping:
            self._map(bodies)
        return np.asarray(self.stock.kinds[bodies])

    def _map(self, bodies: Indices) -> None:
        stock = self.stock
        kinds = stock.kinds[bodies]
        if kinds.max() >= len(self._mapped):
            room = int(stock.kinds.max()) + 1 + len(self._mapped)
            self._maps, self._frames = _grown(self._maps, room), _grown(self._frames, room)
            self._mapped = _grown(self._mapped, room)
        if self._mapped[kinds].all():
            return
        fresh = {int(stock.kinds[body]): body for body in bodies[~self._mapped[kinds]]}

        def map_kind(kind: int) -> None:
            cameras, shape = np.zeros((len(self.cameras), 3, 4)), stock.shapes[fresh[kind]]
            cameras[:, :, :3] = self.cameras @ stock.poses[fresh[kind]].rotation.round(6)
            surface = shape.mesh.vertices, shape.mesh.triangles, is_closed(shape)
            map_depths(*surface, cameras, self._maps[kind], self._frames[kind])

        in_parallel(map_kind, list(fresh))
        self._mapped[list(fresh)] = True


def _grown(table: Table, rows: int) -> Table:
    larger = np.zeros((rows, *table.shape[1:]), table.dtype)
    larger[: len(table)] = table
    return cast(Table, larger)
