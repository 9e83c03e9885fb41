"""Sets of movable directions: one half-space for each contact normal, intersected."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from kumitate.model.arrays import Floats, Indices, cross, frame_about, unit

# How far, as a sine, a direction may lean into a face and still count as sliding along it.
# The skewed facets of a meshed cylinder lean by up to a degree; a drawing's edges do not.
SLACK = 0.02
PLANAR_SLACK = 1e-3
_ROUNDING = 1e-9
_DIRECT = 24  # Up to this many normals, every pair is tried as a corner.
_NOTHING = np.zeros((0, 3))

Kind = Literal["empty", "isolated", "arc", "region", "all"]


@dataclass(frozen=True, eq=False)
class _Form:
    kind: Kind
    directions: Floats = field(default_factory=lambda: _NOTHING)


class Cone:
    """The closed set {d : normals @ d >= 0} on the sphere, or if `planar` on the circle z = 0."""

    def __init__(self, normals: ArrayLike = _NOTHING, planar: bool = False) -> None:
        self.planar = planar
        self.slack = PLANAR_SLACK if planar else SLACK
        self.normals = _unit_rows(normals, planar)

    def __and__(self, other: Cone) -> Cone:
        return Cone(np.vstack([self.normals, other.normals]), self.planar or other.planar)

    def __neg__(self) -> Cone:
        return Cone(-self.normals, self.planar)

    def __repr__(self) -> str:
        return f"Cone({self.kind}, {self.directions().round(3).tolist()})"

    @property
    def kind(self) -> Kind:
        """What the set is made of. An "arc" lies on one great circle, and may be all of it."""
        return self._form.kind

    @property
    def empty(self) -> bool:
        return self.kind == "empty"

    def contains(self, direction: ArrayLike) -> bool:
        along = unit(np.asarray(direction, dtype=np.float64))
        if self.planar and abs(along[2]) > self.slack:
            return False
        return bool((self.normals @ along >= -self.slack).all())

    def directions(self) -> Floats:
        """Representatives (k, 3), best first: the isolated ones, or the centroid, then corners."""
        return self._form.directions

    def ranges(self) -> list[tuple[float, float]]:
        """A planar cone as closed ranges of degrees anticlockwise from +x.

        Each starts in [0, 360), and ends above 360 if it passes through +x.
        """
        if not len(self.normals):
            return [(0.0, 360.0)]
        arcs = np.degrees(_arcs(self.normals[:, :2], self.slack))
        starts = [(round(float(start), 9) % 360, float(width)) for start, width in arcs]
        return sorted((start, round(start + width, 9)) for start, width in starts)

    @cached_property
    def _form(self) -> _Form:
        if not len(self.normals):
            axes = np.eye(3)[: 2 if self.planar else 3]
            return _Form("all", np.vstack([axes, -axes]) + 0.0)
        if self.planar:
            return _on_circle(self.normals, np.eye(3)[:2], self.slack)
        return _on_sphere(self.normals, self.slack)


def critical_directions(
    normals: ArrayLike, planar: bool = False, limit: int = 2000
) -> Floats | None:
    """The vertices of the arrangement of the normals' great circles; None if over `limit`.

    Every non-empty intersection of cones made from these normals holds one of them.
    """
    lines = _distinct_lines(_unit_rows(normals, planar))
    if not len(lines):
        return Cone(planar=planar).directions()
    if planar:
        vertices = np.cross(lines, (0.0, 0.0, 1.0))
    elif len(lines) == 1:
        vertices = frame_about(lines[0])[:2]
    else:
        vertices = _NOTHING
        # In blocks: a cylinder has many circles but one vertex, and a ball overflows at once.
        block = max(1, 20_000 // len(lines))
        for start in range(0, len(lines), block):
            crossings = np.cross(lines[start : start + block, None], lines[None, start:])
            vertices = _distinct_lines(np.vstack([vertices, _unit_rows(crossings, False)]))
            if 2 * len(vertices) > limit:
                return None
    return np.vstack([vertices, -vertices]) + 0.0 if 2 * len(vertices) <= limit else None


def _unit_rows(vectors: ArrayLike, planar: bool) -> Floats:
    rows = np.array(vectors, dtype=np.float64).reshape(-1, 3)
    if planar:
        rows[:, 2] = 0.0
    lengths = np.sqrt((rows * rows).sum(axis=1))
    keep = lengths > 1e-6
    return np.asarray(rows[keep] / lengths[keep, None])


def _distinct_lines(rows: Floats) -> Floats:
    """One of each set of parallel or opposite unit vectors."""
    rows = rows * np.where(rows @ (0.8017, 0.5345, 0.2677) < 0, -1.0, 1.0)[:, None]
    keys = np.rint((rows + 1) * 1e5).astype(np.int64) @ (1, 1 << 20, 1 << 40)
    return np.asarray(rows[np.sort(np.unique(keys, return_index=True)[1])])


def _arcs(normals: Floats, slack: float) -> Floats:
    """Rows (start, width) in radians. Only a gap of half a turn between normals leaves any."""
    angles = np.sort(np.arctan2(normals[:, 1], normals[:, 0]))
    widths = np.append(angles[1:], angles[0] + 2 * np.pi) - angles - np.pi
    starts = angles - np.pi / 2
    thin = widths < slack
    arcs = np.column_stack([starts + thin * widths / 2, np.where(thin, 0.0, widths)])
    return np.asarray(arcs[widths >= -2 * slack])


def _on_circle(normals: Floats, plane: Floats, slack: float) -> _Form:
    """The directions within the plane spanned by the two rows of `plane`."""
    flat = normals @ plane.T
    flat = flat[np.hypot(flat[:, 0], flat[:, 1]) > slack]
    if not len(flat):
        return _Form("arc", np.vstack([plane, -plane]))
    arcs = _arcs(flat, slack)
    if not len(arcs):
        return _Form("empty")
    start, width = arcs[arcs[:, 1].argmax()]
    angles = start + width * np.array([0.5, 0.0, 1.0]) if width else arcs[:, 0]
    directions = np.column_stack([np.cos(angles), np.sin(angles)]) @ plane
    return _Form("arc" if width else "isolated", directions.round(15) + 0.0)


def _principal(normals: Floats) -> Floats:
    """Rows from the direction most nearly perpendicular to the normals to the least."""
    return np.asarray(np.linalg.eigh(normals.T @ normals)[1].T)


def _on_sphere(normals: Floats, slack: float) -> _Form:
    principal = _principal(normals)
    heights = normals @ principal.T
    if np.abs(heights[:, :2]).max() <= slack:
        return _between_parallel_faces(heights[:, 2], principal[2])
    if np.abs(heights[:, 0]).max() <= slack:
        return _along_prism(normals, principal, slack)
    corners, margins = _corners(normals, heights, slack)
    near = corners[margins >= -2 * slack]
    if not len(near):
        return _Form("empty")
    # A face that no corner moves away from is one that the part can only slide along.
    sliding = (normals @ near.T).max(axis=1) <= 4 * slack
    if sliding.sum() >= 2 and (form := _sliding(normals, normals[sliding], slack)):
        return form
    exact = _apart(corners[margins >= -_ROUNDING])
    if len(exact) >= 3:
        return _region(exact)
    best = exact if len(exact) else corners[[margins.argmax()]]
    return _Form("isolated", best) if margins.max() >= -slack else _Form("empty")


def _between_parallel_faces(heights: Floats, normal: Floats) -> _Form:
    normal = normal * np.sign(heights[0])
    tangents = frame_about(normal)[:2]
    if heights.min() < 0 < heights.max():
        return _Form("arc", np.vstack([tangents, -tangents]) + 0.0)
    return _Form("region", np.vstack([normal, tangents, -tangents]) + 0.0)


def _along_prism(normals: Floats, principal: Floats, slack: float) -> _Form:
    """Every face is parallel to one axis: both ways along it, and whatever is open across it."""
    axis = principal[0] * (-1 if (normals @ principal[0]).sum() < -_ROUNDING else 1)
    across = _on_circle(normals, principal[1:], slack)
    kinds: dict[Kind, Kind] = {"empty": "isolated", "isolated": "arc", "arc": "region"}
    rows = [across.directions[:1], axis, -axis, across.directions[1:]]
    return _Form(kinds[across.kind], np.vstack(rows) + 0.0)


def _corners(normals: Floats, heights: Floats, slack: float) -> tuple[Floats, Floats]:
    """Where pairs of great circles cross, and each crossing's least height over the faces.

    Of many normals, only those are taken that cut off a corner found so far.
    """
    active = np.arange(len(normals))
    if len(normals) > _DIRECT:
        active = np.unique([heights.argmin(axis=0), heights.argmax(axis=0)])
    while True:
        chosen = normals[active]
        first, second = _pairs(len(chosen))
        crossings = _unit_rows(cross(chosen[first], chosen[second]), False)
        corners = np.vstack([crossings, -crossings])
        margins = (corners @ chosen.T).min(axis=1, initial=1.0)
        corners, margins = corners[margins >= -2 * slack], margins[margins >= -2 * slack]
        over_all = corners @ normals.T
        cut = over_all.min(axis=1) < np.minimum(margins, 0.0) - slack / 2
        if not cut.any():
            return corners, margins
        worst = np.argsort(over_all[cut].min(axis=1))[:16]
        active = np.union1d(active, over_all[cut][worst].argmin(axis=1))


@lru_cache(maxsize=64)
def _pairs(count: int) -> tuple[Indices, ...]:
    return np.triu_indices(count, 1)


def _sliding(normals: Floats, sliding: Floats, slack: float) -> _Form | None:
    """The directions along the `sliding` faces: a line if they cross, or else a plane."""
    principal = _principal(sliding)
    if np.abs(sliding @ principal[1]).max() <= 2 * slack:
        return _on_circle(normals, frame_about(principal[2])[:2], 2 * slack)
    senses = np.array([principal[0], -principal[0]]) + 0.0
    margins = (senses @ normals.T).min(axis=1)
    order = np.argsort(-margins)
    found = senses[order][margins[order] >= -slack]
    return _Form("isolated", found) if len(found) else None


def _apart(directions: Floats) -> Floats:
    """Without the repeats that arise where three circles meet."""
    repeated = np.triu(directions @ directions.T > 1 - _ROUNDING, 1).any(axis=0)
    return np.asarray(directions[~repeated])


def _region(corners: Floats) -> _Form:
    """A spherical polygon. Its centroid is the sum of its edges' poles, weighted by length."""
    u, v, _ = frame_about(corners.sum(axis=0))
    ring = corners[np.argsort(np.arctan2(corners @ v, corners @ u))]
    following = np.roll(ring, -1, axis=0)
    poles = cross(ring, following)
    sines = np.linalg.norm(poles, axis=1)
    lengths = np.arctan2(sines, (ring * following).sum(axis=1))
    centroid = unit((lengths / np.maximum(sines, _ROUNDING)) @ poles)
    return _Form("region", np.vstack([centroid, ring]) + 0.0)
