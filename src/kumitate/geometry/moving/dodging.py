"""Whether a flexible part can bend aside round what is in its way.

It may be pushed to one side, stretched or drawn in, across the way that it goes. Each of these is
one smooth displacement, so it cannot tear itself off something that runs through it.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from kumitate.geometry.kernels.depth import depths
from kumitate.geometry.kernels.passing.shadows import lines_between
from kumitate.geometry.kernels.passing.tracing import rays
from kumitate.geometry.solid import Body
from kumitate.model.arrays import Floats, Vector, frame_about

BEND_SHARE = 0.15  # of its own width, or else twice its thickness: how far it can be pushed aside
POINTS = 300
SIDES = 16
AMOUNTS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 1.0)


def can_dodge(flexible: Body, obstacle: Body, way: Vector, beside: Iterable[Body] = ()) -> bool:
    """`beside` are the other parts that it goes past, which may leave it no room."""
    solid, onward = flexible.solid, np.array(way)
    lines = lines_between(flexible, obstacle, way, POINTS, solid.tolerance)[0]
    points = np.vstack([lines, flexible.world(solid.samples[:POINTS])])
    points = points[_outside(obstacle, points)]
    far = np.linalg.norm(np.ptp(np.vstack([flexible.bounds, obstacle.bounds]), axis=0))
    spans = rays(obstacle, points, points + far * onward)
    caught = spans[:, 0] < np.inf
    if not caught.any():
        return True

    reach = max(2 * solid.thickness, BEND_SHARE * solid.width)
    spots, (start, end) = points[caught], (spans[caught, 0].min(), spans[caught, 1].max())
    gaps = np.linalg.norm(points[:, None] - spots[:: 1 + len(spots) // 64], axis=2).min(axis=1)
    points = np.vstack([spots, points[~caught & (gaps < 2 * reach)]])
    start = max(start - 2 * solid.tolerance, 0.0)
    before, passage = points + start * onward, (end - start) * onward
    low = np.minimum(before, before + passage).min(axis=0) - reach
    high = np.maximum(before, before + passage).max(axis=0) + reach
    near = [b for b in beside if (b.bounds[0] < high).all() and (b.bounds[1] > low).all()]
    walls = [(body, _outside(body, points)) for body in (obstacle, *near)]
    centres = (spots.mean(axis=0), flexible.bounds.mean(axis=0), obstacle.bounds.mean(axis=0))

    def clear(starts: Floats, ends: Floats) -> bool:
        found = (rays(body, starts[free], ends[free], every=False) for body, free in walls)
        return all(np.isinf(spans).all() for spans in found)

    return any(
        clear(before + aside, before + aside + passage) and clear(before, before + aside)
        for aside in _displacements(points, len(spots), centres, way, reach)
    )


def _outside(body: Body, points: Floats) -> np.ndarray:
    """What is drawn squeezed into a part is excused as any overlap is."""
    return depths(body, points)[0] < body.solid.tolerance / 2


def _displacements(
    points: Floats, spots: int, centres: Iterable[Floats], way: Vector, reach: float
) -> Iterator[Floats]:
    """The first few points are the `spots` that catch."""
    across = frame_about(way)[:2]
    fields = []
    for centre in centres:
        arms = (points - centre) @ across.T @ across
        radii = np.linalg.norm(arms, axis=1, keepdims=True)
        core = max(float(np.median(radii[:spots])), reach)
        fields += [sense * arms / np.maximum(radii, core) for sense in (1, -1)]
    angles = np.arange(SIDES) * 2 * np.pi / SIDES
    fields += list(np.column_stack([np.cos(angles), np.sin(angles)]) @ across)
    return (amount * reach * field for field in fields for amount in AMOUNTS)
