"""Dashed lines from the pieces to where they go, with an arrow for the way."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from kumitate.guide.pictures.canvas import WHITE, Canvas
from kumitate.guide.pictures.explode import Explosion
from kumitate.guide.pictures.landings import axis_of, landings
from kumitate.guide.pictures.render import Projection
from kumitate.guide.pictures.scenes import Scene
from kumitate.guide.pictures.stock import Stock, around
from kumitate.model.arrays import Bools, Floats, frame_about, unit

MOST_GUIDED = 100  # pieces; the lines of more would hide them
_WIDTH = 0.2  # mm
_ARC = 70.0, 270.0  # degrees, at least and at most
_FAINT = 110.0
_NARROW = 9.0  # mm on paper, within which one line down the middle will do
_ROOM = 5.0  # mm of unbroken line that an arrowhead needs


def guides_of(
    stock: Stock, scene: Scene, explosion: Explosion, scale: float
) -> Iterator[list[Floats]]:
    """For each piece, polylines from it to its seat."""
    fitted = 0
    for number, piece in enumerate(scene.pieces[:MOST_GUIDED]):
        shift, travel = (
            explosion.shifts[piece.bodies[0]],
            explosion.lengths[number] * np.array(piece.way),
        )
        screws = (own for own in scene.pieces if own.host in piece.bodies and own.way == piece.way)
        if piece.trail:
            yield [np.array([piece.trail[-1] + travel, *piece.trail[::-1]]) + shift - travel]
        # The guides of screws that pass through a part are its guides too.
        elif sum(axis_of(stock, own) is not None for own in screws) < 2:
            work = np.concatenate([scene.bodies[:fitted], scene.still])
            starts = landings(stock, piece, work, _NARROW / scale) + shift
            yield [np.array([start, start - travel]) for start in starts]
        fitted += len(piece.bodies)


def turns_of(stock: Stock, scene: Scene, explosion: Explosion, eye: Floats) -> Iterator[Floats]:
    """For each piece that must be turned, an arc on its near side, in the sense of taking off."""
    for piece in scene.pieces[:MOST_GUIDED]:
        if piece.turn:
            frame = frame_about(math.copysign(1, piece.turn.degrees) * unit(piece.turn.axis))
            box = around(stock.extents(np.array(piece.bodies), frame, tight=True))
            span = math.radians(min(max(abs(piece.turn.degrees), _ARC[0]), _ARC[1]))
            angles = math.atan2(frame[1] @ eye, frame[0] @ eye) + np.linspace(-span, span, 60) / 2
            radius = 0.7 * np.ptp(box, axis=0)[:2].max()
            arc = radius * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
            yield (arc + box.mean(axis=0)) @ frame + explosion.shifts[piece.bodies[0]]


def draw_guides(
    canvas: Canvas, projection: Projection, guides: list[list[Floats]], *, assembling: bool
) -> None:
    tips: list[Floats] = []
    for lines in guides:
        runs = []
        for line in lines:
            points, seen = _seen(canvas, _within(projection(line), canvas))
            dashes = points[seen & canvas.dashes(len(points))]
            canvas.dots(dashes, 2.5 * _WIDTH, WHITE)
            canvas.dots(dashes, _WIDTH)
            breaks = np.flatnonzero(np.diff(seen, prepend=False, append=False)).reshape(-1, 2)
            runs += [(start, points[start:stop]) for start, stop in breaks]
        # On the stretch that is nearest to the piece, since a later one may be beyond the work.
        roomy = [(start, run) for start, run in runs if len(run) > 2 * canvas.density * _ROOM]
        if roomy:
            run = min(roomy, key=lambda own: own[0])[1][:: 1 if assembling else -1]
            place = len(run) // 2 + round(2 * canvas.density * _ROOM / 4)
            if all(np.linalg.norm(run[place, :2] - tip) > _ROOM for tip in tips):
                tips.append(run[place, :2])
                canvas.arrowhead(run[place], run[place] - run[place - 4])


def draw_paths(canvas: Canvas, projection: Projection, lines: Iterable[Floats]) -> None:
    """Faint guides with no arrows, for a picture of the whole."""
    for line in lines:
        points, seen = _seen(canvas, projection(line))
        canvas.dots(points[seen & canvas.dashes(len(points))], _WIDTH / 2, _FAINT)


def _seen(canvas: Canvas, line: Floats) -> tuple[Floats, Bools]:
    """Points along a line, and which of them nothing hides."""
    points = canvas.along(line)
    on, pixels = canvas.pixels(points)
    return points, on & (points[:, 2] > canvas.depths[pixels] - 2 / canvas.density)


def draw_turn(canvas: Canvas, projection: Projection, arc: Floats, *, assembling: bool) -> None:
    points, shown = _seen(canvas, projection(arc[:: -1 if assembling else 1]))
    seen = points[shown]
    if len(seen) > 2 * canvas.density * _ROOM:
        canvas.dots(seen, 4 * _WIDTH, WHITE)
        canvas.dots(seen[: -round(2 * canvas.density)], 2 * _WIDTH)
        canvas.arrowhead(seen[-1], seen[-1] - seen[-round(4 * canvas.density)])


def _within(line: Floats, canvas: Canvas) -> Floats:
    """An inset can make a straight line far longer than the paper, which would be slow to draw."""
    length = float(np.linalg.norm((line[-1] - line[0])[:2]))
    most = float(np.linalg.norm(line[0, :2]) + np.linalg.norm(canvas.size))
    if len(line) > 2 or length <= most:
        return line
    return np.array([line[0], line[0] + (line[1] - line[0]) * most / length])
