"""The points of a piece that tell best where it goes, from which its guides are drawn."""

import numpy as np

from kumitate.guide.pictures.render import Projection, depths_of
from kumitate.guide.pictures.scenes import Piece
from kumitate.guide.pictures.stock import Stock, around
from kumitate.model.arrays import Floats, Indices, frame_about

_PARALLEL = 0.999
_IN_LINE = 0.01  # of a piece's width, between two axes
_ROUND = 1.1  # how much farther from its middle than its sides a round piece may reach
_CELLS = 96  # across a piece, in which to look for where it touches
_TOUCHING = 2.0  # cells
_CORNERS = np.array([(1, 1), (-1, -1), (1, -1), (-1, 1)])


def axis_of(stock: Stock, piece: Piece) -> Floats | None:
    """A point on the axis of hardware that goes in along it."""
    own = stock.hardware(piece.bodies[0])
    if len(piece.bodies) == 1 and own and own.point and own.axis and not piece.trail:
        return np.array(own.point) if abs(np.dot(own.axis, piece.way)) > _PARALLEL else None
    return None


def landings(stock: Stock, piece: Piece, work: Indices, apart: float) -> Floats:
    """Up to four points of the piece at home on the work, at least so far apart.

    They are its axis; or else its holes and pegs that meet the work's; or else the corners of
    where it comes to rest; or else those beside the work; or else its middle.
    """
    frame, bodies = frame_about(piece.way), np.array(piece.bodies)
    box = around(stock.extents(bodies, frame, tight=True))
    middle, half = box.mean(axis=0), np.ptp(box, axis=0)[:2] / 2
    found = np.zeros((0, 3))
    if (point := axis_of(stock, piece)) is not None:
        middle = frame @ point
    elif 2 * half.max() > apart and not _is_round(stock, bodies, frame, middle, half):
        boxes = stock.extents(work, frame) - box[::-1]
        near = work[((boxes[:, 0] < apart) & (boxes[:, 1] > -apart)).all(axis=1)]
        found = _shared_axes(stock, bodies, near, frame, _IN_LINE * 2 * half.max())
        found = found if len(found) else _contacts(stock, bodies, near, frame, box)
        found = found if len(found) else _flanks(stock, bodies, near, frame, apart / 4)
    if not len(found):
        return np.asarray(np.array([[*middle[:2], box[0, 2]]]) @ frame)
    spread = (found[:, :2] - middle[:2]) / half.clip(1e-9)
    kept: list[Floats] = []
    for corner in found[(spread @ _CORNERS.T).argmax(axis=0)]:
        if all(np.linalg.norm((corner - other)[:2]) > apart / 2 for other in kept):
            kept.append(corner)
    return np.asarray(np.array(kept) @ frame)


def _is_round(stock: Stock, bodies: Indices, frame: Floats, middle: Floats, half: Floats) -> bool:
    arms = (stock.points(body) @ frame[:2].T - middle[:2] for body in bodies)
    return all(np.linalg.norm(own, axis=1).max() < _ROUND * half.min() for own in arms)


def _shared_axes(
    stock: Stock, bodies: Indices, work: Indices, frame: Floats, within: float
) -> Floats:
    own, others = _cylinders(stock, bodies, frame), _cylinders(stock, work, frame)
    offsets = np.linalg.norm(own[:, None, :2] - others[:, :2], axis=2)
    return np.asarray(own[(offsets < within).any(axis=1)])


def _cylinders(stock: Stock, bodies: Indices, frame: Floats) -> Floats:
    """The leading end of each hole or peg along the frame's z. A rounded corner is neither."""
    ends = []
    for body in bodies:
        shape, pose = stock.shapes[body], stock.poses[body]
        mesh, way = shape.mesh, frame[2] @ pose.rotation
        for patch, face in shape.faces.items():
            if face.kind == "cylinder" and abs(np.dot(face.axis, way)) > _PARALLEL:
                points = mesh.vertices[mesh.triangles[mesh.patches == patch].ravel()]
                points = pose.place(points) @ frame.T
                if len(points) and np.hypot(*np.ptp(points, axis=0)[:2]) > 1.9 * face.radius:
                    ends.append((*(frame @ pose.place(face.point))[:2], points[:, 2].min()))
    return np.array(ends).reshape(-1, 3)


def _flanks(stock: Stock, bodies: Indices, work: Indices, frame: Floats, within: float) -> Floats:
    """The leading vertices that come to lie next to the work."""
    points = np.vstack([stock.points(body) for body in bodies]) @ frame.T
    points = points[points[:, 2] < points[:, 2].min() + within]
    beside = np.zeros(len(points), bool)
    for low, high in stock.extents(work, frame):
        beside |= ((points > low - within) & (points < high + within)).all(axis=1)
    return np.asarray(points[beside])


def _contacts(stock: Stock, bodies: Indices, work: Indices, frame: Floats, box: Floats) -> Floats:
    """Where the piece's underside lies on the top of the work."""
    scale, centre = _CELLS / np.ptp(box, axis=0)[:2].max(), np.full(2, _CELLS / 2)
    maps = []
    for seen, camera in ((work, frame), (bodies, frame * [[1], [1], [-1]])):
        plain = Projection(camera)
        projection = plain.zoomed(scale, plain(box.mean(axis=0) @ frame), centre)
        maps.append(depths_of(stock, seen, projection, _CELLS))
    rows, columns = np.nonzero(np.abs(maps[0] + maps[1]) < _TOUCHING)
    spots = np.column_stack([columns - _CELLS / 2, _CELLS / 2 - rows, -maps[1][rows, columns]])
    return np.asarray(spots / scale + box.mean(axis=0))
