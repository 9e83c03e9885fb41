"""Exact movable directions between two parts of a drawing, from their corners.

Two outlines can touch only where one has a corner. Near it, each part is a wedge, and the
directions that are barred are the inside of the base's wedge less the part's (a Minkowski
difference). Where two corners meet tip to tip, what is left is more than a half turn.
"""

from collections.abc import Iterator

import numpy as np

from kumitate.geometry.cones import PLANAR_SLACK
from kumitate.model.arrays import Floats
from kumitate.model.assembly import Part

_SLACK = float(np.degrees(PLANAR_SLACK))
Arc = tuple[float, float]  # start and width, in degrees


def rings_of(part: Part) -> list[Floats]:
    """The part's outline in the world, with the material on its left."""
    turn, shift = part.pose.rotation[:2, :2], part.pose.position[:2]
    rings = part.shape.outline if part.shape else ()
    return [(ring @ turn.T + shift)[:: 1 if np.linalg.det(turn) > 0 else -1] for ring in rings]


class _Outline:
    """Corners as complex numbers, each with the edge that leaves it and its wedge of material."""

    def __init__(self, rings: list[Floats]) -> None:
        loops = [ring[:, 0] + 1j * ring[:, 1] for ring in rings]
        loops = [loop[loop != np.roll(loop, 1)] for loop in loops]
        self.corners = np.concatenate(loops)
        self.edges = np.concatenate([np.roll(loop, -1) - loop for loop in loops])
        behind = np.concatenate([np.roll(loop, 1) - loop for loop in loops])
        self.starts = np.angle(self.edges, deg=True)
        self.widths = np.angle(behind / self.edges, deg=True) % 360

    def wedges(self, corner: int) -> list[Arc]:
        """A reflex corner is two convex ones."""
        start, width = float(self.starts[corner]), float(self.widths[corner])
        if width <= 180 + _SLACK:
            return [(start, width)]
        return [(start, width / 2), (start + width / 2, width / 2)]


def movable_ranges(
    base: list[Floats], part: list[Floats], reach: float
) -> list[tuple[float, float]] | None:
    """Closed ranges in which the part can start to move; None if they are `reach` apart."""
    one, other = _Outline(base), _Outline(part)
    barred = [*_barred(one, other, reach)]
    barred += [(start + 180, width) for start, width in _barred(other, one, reach)]
    return _complement(np.unique(np.round(barred, 9), axis=0)) if barred else None


def _barred(base: _Outline, part: _Outline, reach: float) -> Iterator[Arc]:
    """What each corner of the part is kept from by the base's nearest corner, or else its edges."""
    lengths = np.abs(base.edges)
    for corner, point in enumerate(part.corners):
        local = (point - base.corners) * base.edges.conj() / lengths
        nearest = int(np.abs(local).argmin())
        if abs(local[nearest]) <= reach:
            for own in part.wedges(corner):
                yield from (_hull(wedge, (own[0] + 180, own[1])) for wedge in base.wedges(nearest))
            continue
        beside = (np.abs(local.imag) <= reach) & (local.real > 0) & (local.real < lengths)
        inwards = part.starts[corner] + part.widths[corner] / 2
        # Not the far side of a wall that is thinner than the reach.
        facing = np.sin(np.radians(inwards - base.starts)) < 0
        yield from ((start, 180.0) for start in base.starts[beside & facing].tolist())


def _hull(one: Arc, other: Arc) -> Arc:
    """The narrowest arc over both. Facets that cross a little would make it over a half turn."""
    arcs = [
        (first[0], max(first[1], (second[0] - first[0] + _SLACK) % 360 - _SLACK + second[1]))
        for first, second in ((one, other), (other, one))
    ]
    start, width = min(arcs, key=lambda arc: arc[1])
    return (start, width) if width <= 180 else (start + width / 2 - 90, 180.0)


def _complement(barred: Floats) -> list[tuple[float, float]]:
    """The closed ranges that lie in none of these open arcs."""
    starts, widths = barred.T
    ranges: list[tuple[float, float]] = []
    for end in np.unique((starts + widths).round(6) % 360).tolist():
        within = (end - starts) % 360
        known = any(abs((end - first + 180) % 360 - 180) < 2 * _SLACK for first, _ in ranges)
        if not known and not ((within > _SLACK) & (within < widths - _SLACK)).any():
            width = float(((starts - end + _SLACK) % 360).min()) - _SLACK
            ranges.append((end, round(end + width, 6) if width > _SLACK else end))
    return ranges
