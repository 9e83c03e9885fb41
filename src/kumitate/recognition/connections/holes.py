"""The empty holes of all parts, gathered into stacks on common lines."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from kumitate.geometry.surfaces import Surface, surfaces_of
from kumitate.geometry.surfaces.groups import ASKEW, alike, dot, one_sense
from kumitate.model.arrays import Floats, Indices
from kumitate.model.shape import Mesh, Shape, once_per_shape
from kumitate.recognition.findings import Findings
from kumitate.recognition.hardware.revolved import PARALLEL, Line
from kumitate.recognition.probing import sounded
from kumitate.recognition.standards.threads import Size
from kumitate.recognition.vocabulary import size_hint

_RADII = 0.6, 25.0  # mm: from the tap drill of M1.6 to the counterbore of M24
_HALF = 165, 195  # degrees: a slot's end. More is a hole, perhaps slit or shaped for printing
_DRILL_POINT = 0.25  # a cone that narrows to this share of its radius is a hole's floor
_SEAM = 0.05  # mm between the stretches of one hole
_SAME_WAY = 0.01  # in each part of a unit vector
IN_LINE = 0.3  # mm: about the play in a clearance hole
# Gaps that a stack may have, in diameters: between two parts, before a drawn nut, within a tube.
_GAP, _GAP_TO_NUT, _HOLLOW = 1.0, 3.0, 15.0
_SHANKS = ("screw", "bolt", "stud", "pin")
_NO_PASSAGE = ("spring", "o-ring", "belt", "retaining-ring", "key", "cap")

# The columns of a table of holes. A cone is `WIDE` at the end that the sign of `FLARE` gives.
CENTRE, AXIS = slice(0, 3), slice(3, 6)
HALF, RADIUS, WIDE, FLARE, PART = range(6, 11)


class Hole(NamedTuple):
    """One stretch of one width along a stack's line. A drawn nut or insert has its `thread`."""

    low: float
    high: float
    radius: float
    wide: float
    flare: float
    part: int
    thread: Size | None = None

    def reversed(self) -> "Hole":
        return self._replace(low=-self.high, high=-self.low, flare=-self.flare)


@dataclass(frozen=True)
class Stack:
    line: Line
    holes: tuple[Hole, ...]

    def reversed(self) -> "Stack":
        return Stack(self.line.reversed(), tuple(sorted(hole.reversed() for hole in self.holes)))


@once_per_shape
def _rows(shape: Shape) -> tuple[Floats, Floats]:
    """Its holes, without `PART`; and its slots: one end's hole, then the other's centre."""
    holes, ends = [], []
    for surface in surfaces_of(shape):
        sized = surface.hollow and _RADII[0] < surface.radius < _RADII[1]
        if not sized or surface.coverage < _HALF[0]:
            continue
        for low, high in _stretches(shape.mesh, surface):
            narrow = surface.radius - abs(surface.slope) * (high - low)
            centre = surface.point + surface.axis * (low + high) / 2
            row = (*centre, *surface.axis, (high - low) / 2, narrow, surface.radius, surface.slope)
            if surface.coverage > _HALF[1] and narrow > _DRILL_POINT * surface.radius:
                holes.append(row)
            elif surface.kind == "cylinder":
                opening = (
                    shape.mesh.areas[surface.triangles] @ shape.mesh.normals[surface.triangles]
                )
                ends.append((*row, *opening / np.linalg.norm(opening)))
    return np.reshape(holes, (-1, PART)), _slots(np.reshape(ends, (-1, PART + 3)))


def _stretches(mesh: Mesh, surface: Surface) -> list[tuple[float, float]]:
    """One surface holds both ears of a fork."""
    heights = (mesh.vertices[mesh.triangles[surface.triangles]] - surface.point) @ surface.axis
    lows, highs = np.sort(heights.min(axis=1)), np.sort(heights.max(axis=1))
    parted = lows[1:] > highs[:-1] + _SEAM
    return list(zip([lows[0], *lows[1:][parted]], [*highs[:-1][parted], highs[-1]], strict=True))


def _slots(ends: Floats) -> Floats:
    """Pairs each half cylinder with the nearest like one that opens towards it."""
    found = []
    for end in ends[ends[:, PART:] @ ASKEW > 0]:
        offsets = ends[:, CENTRE] - end[CENTRE]
        apart = offsets @ end[PART:]
        facing = (ends[:, PART:] @ end[PART:] < -PARALLEL) & (apart > 0)
        facing &= np.linalg.norm(offsets, axis=1) - apart < _SEAM**2
        facing &= np.abs(ends[:, RADIUS] - end[RADIUS]) < _SEAM
        if facing.any():
            found.append((*end[:PART], *ends[np.where(facing, apart, np.inf).argmin(), CENTRE]))
    return np.reshape(found, (-1, PART + 3))


def table_of(found: Findings) -> Floats:
    """Every hole in the world. Hardware counts as one row, whatever is drawn inside it."""
    tables = [np.zeros((0, PART + 1))]
    slots: list[Floats] = []
    for piece in found.pieces:
        role, form, pose = found.role(piece.number), piece.form, piece.part.pose
        if piece.number in found.spares or role in _NO_PASSAGE:
            continue
        if role in (*_SHANKS, "nut", "insert"):
            radius = form.radius if role in _SHANKS else form.bore
            if radius:
                centre, axis = piece.line.at(sum(form.span) / 2), piece.line.axis
                row = *centre, *axis, form.length / 2, radius, radius, 0, piece.number
                tables.append(np.array([row]))
                continue
        holes, ends = _rows(piece.shape)
        for rows, into in ((holes, tables), (ends, slots)):
            if len(rows):
                placed = pose.place(rows[:, CENTRE]), pose.turn(rows[:, AXIS]), rows[:, HALF:PART]
                far = [pose.place(rows[:, PART:])] if rows is ends else []
                into.append(np.column_stack([*placed, np.full(len(rows), piece.number), *far]))
    table = np.vstack(tables)
    table = np.vstack([table, *(_through(slot, table) for rows in slots for slot in rows)])
    axes = one_sense(table[:, AXIS])
    table[:, FLARE] *= dot(axes, table[:, AXIS])
    table[:, AXIS] = axes
    return table


def _through(slot: Floats, table: Floats) -> Floats:
    """The slot as a hole in line with each hole that opens into it."""
    run, offsets = slot[PART + 1 :] - slot[CENTRE], table[:, CENTRE] - slot[CENTRE]
    heights = offsets @ slot[AXIS]
    near = np.abs(heights) < slot[HALF] + table[:, HALF] + 2 * _GAP * slot[RADIUS]
    near &= (np.abs(table[:, AXIS] @ slot[AXIS]) > PARALLEL) & (table[:, PART] != slot[PART])
    feet = offsets[near] - np.outer(heights[near], slot[AXIS])
    feet = feet[
        np.linalg.norm(feet - np.outer((feet @ run / (run @ run)).clip(0, 1), run), axis=1)
        < IN_LINE
    ]
    rows = np.tile(slot[: PART + 1], (len(feet), 1))
    rows[:, CENTRE] += feet
    return rows


def stacks_of(found: Findings, table: Floats) -> Iterator[Stack]:
    """Runs of holes that follow one another on a line, with no drawn shank in them."""
    if not len(table):
        return
    labels = _lines(table)
    order = np.argsort(labels, kind="stable")
    leaders = order[np.searchsorted(labels[order], labels)]
    heights = dot(table[:, CENTRE] - table[leaders, CENTRE], table[leaders, AXIS])
    spans = heights - table[:, HALF], heights + table[:, HALF]
    rows = np.column_stack([leaders, *spans, table[:, RADIUS:]])[order].tolist()
    for leader, own in groupby(rows, key=lambda row: int(row[0])):
        holes = {Hole(*row[1:-1], int(row[-1])) for row in own}  # type: ignore[call-arg]
        shanks = [hole for hole in holes if found.role(hole.part) in _SHANKS]
        line = Line(table[leader, CENTRE], table[leader, AXIS])
        for run in _runs(found, line, sorted(holes.difference(shanks))):
            if not any(s.low < h.high and h.low < s.high for s in shanks for h in run):
                yield Stack(line, tuple(run))


def _lines(table: Floats) -> Indices:
    """Equal for rows on one line. Each place is compared twice, since gaps in one may chain."""
    labels = alike(table[:, AXIS], np.full(3, _SAME_WAY))
    axes = table[np.unique(labels, return_index=True)[1][labels], AXIS]
    feet = table[:, CENTRE] - axes * dot(table[:, CENTRE], axes)[:, None]
    return alike(np.column_stack([labels, feet, feet]), np.full(7, IN_LINE))


def _runs(found: Findings, line: Line, holes: list[Hole]) -> Iterator[list[Hole]]:
    run: list[Hole] = []
    for hole in holes:
        if found.role(hole.part) in ("nut", "insert"):
            hole = hole._replace(thread=size_hint(found.hardware[hole.part].size))
        if run:
            last = max(run, key=lambda each: each.high)
            width, gap = 2 * min(last.radius, hole.radius), hole.low - last.high
            if last.part == hole.part and _GAP * width < gap < _HOLLOW * width:
                joined = sounded(found.scene, line, (last.high, hole.low), width)[1] < 0
            else:
                joined = gap <= width * (_GAP_TO_NUT if last.thread or hole.thread else _GAP)
            if not joined:
                yield run
                run = []
        run.append(hole)
    if run:
        yield run


def near_misses(table: Floats, reach: float) -> Iterator[tuple[Floats, Floats, float]]:
    """Holes of two parts that meet mouth to mouth but not in line, and how far off they are.

    Mouths are sorted along one direction, so that each is compared with its neighbours alone.
    """
    along = table[:, AXIS] * table[:, HALF, None]
    tops, bottoms = table[:, CENTRE] + along, table[:, CENTRE] - along
    order = np.argsort(bottoms @ ASKEW)
    keys, window = (bottoms @ ASKEW)[order], table[:, RADIUS] + reach
    first, last = (np.searchsorted(keys, tops @ ASKEW + sign * window) for sign in (-1, 1))
    counts = last - first
    one = np.repeat(np.arange(len(table)), counts)
    other = order[np.arange(counts.sum()) + np.repeat(last - np.cumsum(counts), counts)]
    offsets = bottoms[other] - tops[one]
    gaps = dot(offsets, table[one, AXIS])
    aside = np.sqrt(np.maximum(dot(offsets, offsets) - gaps**2, 0.0))
    meet = (np.abs(gaps) < reach) & (dot(table[one, AXIS], table[other, AXIS]) > PARALLEL)
    meet &= (table[one, PART] != table[other, PART]) & (aside > IN_LINE)
    meet &= aside < np.minimum(table[one, RADIUS], table[other, RADIUS])
    yield from zip(table[one[meet]], table[other[meet]], aside[meet].tolist(), strict=True)
