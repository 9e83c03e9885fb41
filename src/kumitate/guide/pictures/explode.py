"""Draws pieces apart along their ways out, each clear of all that it would be fitted over."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from kumitate.geometry.kernels.raster.sight import reach
from kumitate.guide.pictures.scenes import Scene
from kumitate.guide.pictures.stock import Stock, around
from kumitate.model.arrays import Floats, Indices, Vector, frame_about

GAP = 0.09  # of the work's diagonal
WIDE_GAP = 0.7  # of a piece's width at least, so that its seat shows beneath it
WIDEST_GAP = 0.28  # of the work's diagonal
SMALL_GAP = 1.6  # times a piece's length at most, so that an inset can hold it with its seat
_FEW = 40  # moving bodies, whose vertices are worth going through for tight boxes
_BESIDE = 0.1  # of a piece's width: walls this near must be cleared too

Column = tuple[float, float, float, float]  # the lowest x and y, and the highest


@dataclass(frozen=True, eq=False)
class Explosion:
    """`shifts` go by body. Each piece has come `lengths` along its way, and `gaps` of that is air.

    The rest of its shift is that of a host which has moved across its way.
    """

    shifts: Floats
    lengths: Floats
    gaps: Floats


def explode(
    stock: Stock,
    scene: Scene,
    stretch: Mapping[int, float] | None = None,
    start: Floats | None = None,
) -> Explosion:
    """`stretch` multiplies the gaps of some pieces. `start` has shifts from earlier scenes."""
    shifts = stock.at_rest() if start is None else start.copy()
    size = math.dist(*around(stock.boxes[scene.bodies]).tolist())
    lengths, gaps = np.zeros((2, len(scene.pieces)))
    ways = {way: _Way(stock, scene, way, shifts) for way in {piece.way for piece in scene.pieces}}
    fitted = 0
    for number, piece in enumerate(scene.pieces):
        way, rows = ways[piece.way], slice(fitted, fitted + len(piece.bodies))
        bodies, along = scene.bodies[rows], way.frame[2]
        if piece.host is not None:
            ride = shifts[piece.host]
            shifts[bodies] += ride if piece.seated else ride - along * (along @ ride)
        own = around(way.boxes(rows))
        x, y, z = (own[1] - own[0]).tolist()
        gap = max(
            min(SMALL_GAP * max(x, y, z), (max(x, y, z) + GAP * size) / 2, GAP * size),
            WIDE_GAP * min(x, y),
        )
        gaps[number] = min(gap, WIDEST_GAP * size) * (stretch or {}).get(number, 1.0)
        lengths[number] = way.cleared(own, gaps[number], fitted) - own[0, 2] + gaps[number]
        shifts[bodies] += lengths[number] * along
        fitted = rows.stop
    return Explosion(shifts, lengths, gaps)


class _Way:
    """A scene in a frame whose z is one way out. It follows `shifts` as the pieces are moved."""

    def __init__(self, stock: Stock, scene: Scene, way: Vector, shifts: Floats) -> None:
        self.stock, self.scene, self.frame, self.shifts = stock, scene, frame_about(way), shifts
        self._boxes = stock.extents(scene.bodies, self.frame)
        moving = len(scene.bodies) - len(scene.still)
        if moving <= _FEW:
            self._boxes[:moving] = stock.extents(scene.bodies[:moving], self.frame, tight=True)
        self._still = self.boxes(slice(moving, None))

    def boxes(self, rows: slice) -> Floats:
        shifts = self.shifts[self.scene.bodies[rows]] @ self.frame.T
        return np.asarray(self._boxes[rows] + shifts[:, None])

    def cleared(self, own: Floats, gap: float, fitted: int) -> float:
        """How far out lies the last thing that the piece in this box is still in, or over.

        The scene's first `fitted` bodies are those of the pieces before it.
        """
        (left, near, top), (right, far, high) = own.tolist()
        x, y, height = _BESIDE * (right - left), _BESIDE * (far - near), high - top
        wide = left - x, near - y, right + x, far + y
        narrow = left + x, near + y, right - x, far - y
        rows = _meeting(self._still, wide, top)
        lows, highs = self._still[rows, :, 2].T.tolist()
        for low, row, high in sorted(zip(lows, rows.tolist(), highs, strict=True)):
            # Work that stands far along the way, as across a frame, need not be passed.
            while high > top and low < (ceiling := top + 2 * gap + height):
                if (found := self._reach(self.scene.still[row], wide, top, ceiling)) <= top:
                    break
                top = found
        if not fitted:
            return float(top)
        boxes = self.boxes(slice(fitted))
        rows = _meeting(boxes, narrow, top)
        rows = rows[self._boxes[rows, 0, 2] < top + height]  # nor a piece that belongs there
        for row in rows[np.argsort(-boxes[rows, 1, 2], kind="stable")]:
            if boxes[row, 1, 2] <= top:
                break
            top = max(top, self._reach(self.scene.bodies[row], narrow, top, np.inf))
        return float(top)

    def _reach(self, body: int, column: Column, floor: float, ceiling: float) -> float:
        matrix, mesh = self.frame @ self.stock.poses[body].matrix[:3], self.stock.shapes[body].mesh
        matrix[:, 3] += self.frame @ self.shifts[body]
        box = np.array([(*column[:2], floor), (*column[2:], ceiling)])
        return reach(mesh.vertices, mesh.triangles, matrix, box)


def _meeting(boxes: Floats, column: Column, above: float) -> Indices:
    left, near, right, far = column
    across = (boxes[:, 0, 0] < right) & (boxes[:, 1, 0] > left) & (boxes[:, 1, 2] > above)
    return np.flatnonzero(across & (boxes[:, 0, 1] < far) & (boxes[:, 1, 1] > near))
