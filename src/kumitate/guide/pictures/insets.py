"""Finds work that is too small to make out, and room on the paper to show it enlarged."""

from dataclasses import dataclass

import numpy as np

from kumitate.guide.pictures.canvas import NOTHING, Canvas
from kumitate.guide.pictures.render import Display, Projection, render
from kumitate.guide.pictures.stock import around
from kumitate.model.arrays import Floats

RADIUS = 23.0  # mm
SMALL = 5.5  # mm on paper, across a piece
LEAST_GAIN = 1.7
_LARGEST = 14.0  # mm across the small piece in the inset
_NEAR = 1.8  # times the radius that the piece needs, within which others are taken in
_CLEAR = 4.0  # mm round the inset
_FAR = 200.0  # mm from its source, at which an inset would be as bad as losing the work
_SKETCH = 1.0  # pixels to the millimetre, for finding free paper


@dataclass(frozen=True, eq=False)
class Inset:
    """The circle about `source` on the main picture is shown again about `centre`."""

    source: Floats
    gain: float
    centre: Floats

    def projection(self, main: Projection) -> Projection:
        return main.zoomed(self.gain, self.source, np.full(2, RADIUS))

    def draw(self, canvas: Canvas, enlarged: Canvas) -> None:
        source, radius = self.source[:2], RADIUS / self.gain
        way = (self.centre - source) / np.linalg.norm(self.centre - source)
        canvas.ring(source, radius, 0.22, 70.0)
        canvas.line(np.array([source + radius * way, self.centre]), 0.22, 70.0)
        canvas.paste(enlarged, self.centre)
        canvas.ring(self.centre, RADIUS, 0.35)


def detail(boxes: Floats, reaches: Floats, shown: Floats) -> tuple[Floats, float] | None:
    """The middle and the radius of what to enlarge, if any piece is too small.

    For each piece, `boxes` hold it on paper and `reaches` hold it with the mouth of its seat.
    `shown` is how well it can be seen.
    """
    sizes = np.linalg.norm(np.ptp(boxes, axis=1)[:, :2], axis=1) / np.sqrt(2)
    small = np.flatnonzero(sizes < SMALL)
    if not len(small):
        return None
    first = small[(shown[small] - 0.01 * sizes[small]).round(2).argmax()]
    widest = RADIUS / LEAST_GAIN

    def radius(box: Floats) -> float:
        return 0.56 * float(np.linalg.norm(np.ptp(box, axis=0)[:2]))

    box = reaches[first] if radius(reaches[first]) < widest else boxes[first]
    # Its neighbours come too while they fit, since a washer means little without its screw.
    wanted = max(RADIUS * sizes[first] / _LARGEST, radius(box))
    for other in np.argsort(np.linalg.norm(reaches.mean(axis=1) - box.mean(axis=0), axis=1)):
        both = around(np.array([box, reaches[other]]))
        joined = (np.ptp(both, axis=0) < np.ptp(box, axis=0) + np.ptp(reaches[other], axis=0)).all()
        if radius(both) < (widest if joined else min(widest, _NEAR * wanted)):
            box = both
    return box.mean(axis=0), min(max(radius(box), wanted), widest)


def make_room(
    display: Display, main: Projection, box: Floats, size: Floats, middle: Floats, radius: float
) -> tuple[Projection, Inset]:
    """Frees a corner near the detail, shrinking the work in `box` as little as it can."""
    sketch = Canvas(size, _SKETCH)
    render(sketch, Display(display.stock, display.things, display.shifts), main)
    filled = np.argwhere(sketch.things != NOTHING)[:, ::-1] / _SKETCH
    angles = np.linspace(0, 2 * np.pi, 24)
    ring = middle[:2] + radius * np.column_stack([np.cos(angles), np.sin(angles)])
    filled, box = (
        np.vstack([filled, ring]),
        around(np.array([box, (middle - radius, middle + radius)])),
    )
    half, edge = np.ptp(box, axis=0)[:2] / 2, RADIUS + 1
    corners = np.array([(x, y) for x in (size[0] - edge, edge) for y in (edge, size[1] - edge)])
    options = []
    for factor in np.arange(1.0, 0.3, -0.04):
        for corner in corners if (factor * half + 1 <= size / 2).all() else ():
            to = np.where(corner < size / 2, size - factor * half - 1, factor * half + 1)
            moved = factor * (filled - box.mean(axis=0)[:2]) + to
            if np.linalg.norm(moved - corner, axis=1).min() > RADIUS + _CLEAR:
                source = factor * (middle - box.mean(axis=0)) + (*to, 0.0)
                cost = np.linalg.norm(source[:2] - corner) / _FAR - factor
                options.append((float(cost), factor, source, corner, to))
    _, factor, source, corner, to = min(options, key=lambda option: option[0])
    return main.zoomed(factor, box.mean(axis=0), to), Inset(
        source, RADIUS / radius / factor, corner
    )
