"""Counts the pixels of new parts, from the chosen view and from all round."""

from itertools import product

import numpy as np

from kumitate.guide.pictures.canvas import Canvas
from kumitate.guide.pictures.render import Display, Projection, render
from kumitate.guide.pictures.stock import around
from kumitate.model.arrays import frame_about

SIDE = 300
NO_LINES = ((0.0, 0.0),) * 4
# At a cube's faces, edges and corners. None is a standpoint that can be chosen.
ALL_ROUND = [frame_about(eye) for eye in product((-1.0, 0.0, 1.0), repeat=3) if any(eye)]


def new_area(shot, camera, ghosts=()):
    """In square millimetres of the model, with the pieces drawn apart as in the picture."""
    scene, stock = shot.scene, shot.sight.stock
    new, shifts = [body for piece in scene.pieces for body in piece.bodies], shot.explosion.shifts
    box = around(Display(stock, [new], shifts).boxes(Projection(camera)))
    scale = SIDE / np.ptp(box, axis=0)[:2].max()
    projection = Projection(camera).zoomed(scale, box.mean(axis=0), np.full(2, SIDE / 2))
    canvas, solid = Canvas((SIDE, SIDE), 1.0), [b for b in scene.still if b not in ghosts]
    render(canvas, Display(stock, [new, solid], shifts, new=1), projection, NO_LINES)
    return canvas.accent.sum() / scale**2


def share_of_best(shot):
    """What the picture shows of its new parts, over what the best view of them would."""
    best = max(new_area(shot, camera) for camera in (*ALL_ROUND, shot.camera))
    return new_area(shot, shot.camera, shot.ghosts()) / best if best else 1.0
