"""The lines along which two bodies could meet on a straight move."""

from dataclasses import dataclass

import numpy as np

from kumitate.geometry.kernels import sweep
from kumitate.geometry.solid import Body
from kumitate.model.arrays import Floats, Vector, frame_about

INSET = 0.01  # of a shadow, so that a line through its corner still meets both faces
CROWD = 8  # times as many points are laid on many shadows as are kept


@dataclass(frozen=True)
class Lines:
    """Points on the mover's forward faces. No shadow ahead is farther than `gap` from one."""

    points: Floats
    gap: float


def lines_between(
    mover: Body, still: Body, way: Vector, most: int, finest: float, distance: float = np.inf
) -> Lines:
    """So many through the shadows ahead, and some through those behind, the widest first."""
    shadows = sweep.shadows(mover, still, way, distance)
    ahead = shadows[:, sweep.AHEAD] > -mover.solid.tolerance
    corners, across = shadows[:, : sweep.AHEAD].reshape(-1, 3, 3), frame_about(way)[:2].T
    flat = corners @ across
    sides = flat[:, (2, 0, 1)] - flat[:, (1, 2, 0)]  # each is opposite its corner
    lengths = np.hypot(sides[:, :, 0], sides[:, :, 1])
    longest = lengths.max(axis=1, initial=1e-300)
    widths = np.abs(sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0]) / longest
    order = np.argsort(-widths, kind="stable")
    order = order[widths[order] > 1e-3 * finest]
    front, back = order[ahead[order]], order[~ahead[order]]

    # Few shadows each get a grid of their own. Many lie on each other, and share their points.
    cell, laid_at_most = finest, most if 8 * len(front) < most else CROWD * (most + len(front))
    spans = np.column_stack([longest[front], widths[front]])
    while (np.ceil(spans / cell) + 1).prod(axis=1).sum() > laid_at_most:
        cell *= 1.25
    apex = lengths[front].argmax(axis=1)[:, None] + (0, 1, 2)
    laid = _laid(corners[front[:, None], apex % 3], *spans.T / cell)
    points, kept = _thinned(laid, across, cell, most)
    behind = _thinned(corners[back].mean(axis=1), across, 4 * cell, most // 4)[0]
    return Lines(np.vstack([points, behind]), (cell / 2 + kept) * np.sqrt(2))


def _laid(corners: Floats, lengths: Floats, widths: Floats) -> Floats:
    """A grid on each triangle, from the side opposite its first corner up to that corner."""
    columns, rows = (np.ceil(cells).astype(np.intp) + 1 for cells in (lengths, widths))
    which = np.repeat(np.arange(len(corners)), columns * rows)
    place = np.arange(len(which)) - (np.cumsum(columns * rows) - columns * rows)[which]
    row, column = np.divmod(place, columns[which])
    up, on = row / (rows[which] - 1), column / (columns[which] - 1)
    weights = np.column_stack([up, (1 - up) * (1 - on), (1 - up) * on]) * (1 - INSET) + INSET / 3
    return np.asarray(np.einsum("ij,ijk->ik", weights, corners[which]))


def _thinned(points: Floats, across: Floats, cell: float, most: int) -> tuple[Floats, float]:
    """The first point in each cell of a grid, made coarser until they are few; and the cell."""
    flat, cell = points @ across, cell / 4
    while len(points) > most:
        cells = np.floor((flat - flat[0]) / cell).astype(np.int64)
        kept = np.unique(cells[:, 0] * (1 << 31) + cells[:, 1], return_index=True)[1]
        if len(kept) <= most:
            return points[np.sort(kept)], cell
        cell *= max(np.sqrt(len(kept) / most), 1.25)
    return points, 0.0
