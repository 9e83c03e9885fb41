"""The exact sweep: how far one body can move in a straight line before it meets another.

There are no time steps. Both shrunk surfaces are projected along the direction; where a triangle
that faces forward overlaps one that faces back, the gap between them is the distance to contact.
"""

import numpy as np

from kumitate.geometry.kernels.jit import kernel, plain
from kumitate.geometry.kernels.passing.view import (
    ROUNDING,
    Placed,
    gap_between,
    next_pair,
    placed_tables,
    viewed,
)
from kumitate.geometry.kernels.polygon import polygon_table
from kumitate.geometry.kernels.tree import INNER, TRUE, new_walk
from kumitate.geometry.kernels.vec import corners_of
from kumitate.geometry.memory import remembered
from kumitate.geometry.solid import Body
from kumitate.model.arrays import Vector

SHORT = 1 - 1e-6  # a glancing stop keeps the shrunk faces just apart
LEVEL = 0.1  # of the tolerance: of contacts that come so close together, any may be the first
COSTLY = 20_000  # triangles; a sweep of fewer takes less time than looking it up


@kernel
def _sweep(a: Placed, b: Placed, way: Vector, limit: float, enough: float, level: float) -> float:
    """The distance to the first true contact; 0 once the shrunk ones meet within `enough`."""
    (one, other), polygon, walk = viewed(a, b, way), polygon_table(), new_walk()
    top, column, best, true_best = plain(1), plain(INNER), limit, np.inf
    while True:
        top, i, j = next_pair(one, other, column, (-ROUNDING, best + ROUNDING), walk, top)
        if top < 0:
            return true_best
        inner = corners_of(a[0], i, column, one[2]), corners_of(b[0], j, column, other[2])
        least, most, _ = gap_between(inner[0], inner[1], polygon)
        if most >= 0 and least < best:
            if max(least, 0.0) <= enough:
                return 0.0
            best = least - level
            true = (
                corners_of(a[0], i, plain(TRUE), one[2]),
                corners_of(b[0], j, plain(TRUE), other[2]),
            )
            true_best = max(min(gap_between(true[0], true[1], polygon)[0], best * SHORT), 0.0)


def hits(mover: Body, still: Body, way: Vector, distance: float = np.inf) -> bool:
    """Whether the shrunk surfaces meet within the distance. `way` is a unit vector."""

    def swept() -> bool:
        return (
            _sweep(placed_tables(mover), placed_tables(still), way, float(distance), np.inf, 0.0)
            == 0
        )

    a, b = mover.solid, still.solid
    if min(len(a.triangles), len(b.triangles)) < COSTLY or len(a.dropped) or len(b.dropped):
        return swept()
    return remembered(mover, still, ("hits", way, float(distance)), swept)


def true_contact(
    mover: Body, still: Body, way: Vector, within: float = np.inf, play: float = -1.0
) -> float:
    """The distance at which the true faces meet whose shrunk ones meet first, or inf.

    A move that ends against a face takes its length from here, or the shrinkage would add up.
    It is inf too if they do not meet `within` a distance, and may be 0 if it is under `play`:
    to find the nearest of many faces that touch takes long.
    """
    bounds = float(within), float(play), LEVEL * mover.solid.tolerance
    return _sweep(placed_tables(mover), placed_tables(still), way, *bounds)
