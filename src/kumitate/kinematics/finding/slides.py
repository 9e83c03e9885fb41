"""Slides: a short carriage that wraps a long even section, or runs along one on rollers."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from kumitate.geometry.kernels.depth import signed
from kumitate.geometry.surfaces import axes_of, surfaces_of
from kumitate.kinematics.finding.clues import Hint, Rank, Tie
from kumitate.kinematics.finding.survey import Survey
from kumitate.model.arrays import Floats, frame_about, unit
from kumitate.model.mates import Limits
from kumitate.model.shape import Shape, once_per_shape
from kumitate.recognition.evidence import doubt, weigh
from kumitate.recognition.hardware.revolved import PARALLEL, Line
from kumitate.recognition.units import words

Span = tuple[float, float]

_GUIDE_WORDS = re.compile(r"rail|carriage|slider?(?![a-z])|schiene|schlitten|レール|导轨|滑块")
_SQUARE = 0.02  # the cosine between a wall and the way along it
_APART = 0.9  # and between two walls that give a direction
_HALF_TURN = np.pi + 0.02  # walls that leave a wider gap do not guide
_LEAST_WALL = 0.01  # of the area that bears
_MOST_WALLS = 6
_LONG, _LONG_IF_OPEN = 1.5, 2.0  # a guide over a carriage that wraps it, and over one that does not
_FLUSH = 0.1  # of a carriage's length
_KEPT_IN = 0.25  # of its length, by which a telescope stays engaged
_EVEN = 0.7  # of a rail's area, which runs along it
_SLENDER = 5  # a rail's length over its width
_RIM = 0.7  # of a roller's radius
_ONE_SIDE = 0.6  # the mean of the directions in which a roller touches
_LEAST_ROLLERS = 2
_PROBES = 400


def staying_on(guide: Span, carriage: Span) -> Limits:
    """How far the carriage may go either way, and still be guided."""
    shorter, longer = sorted((guide[1] - guide[0], carriage[1] - carriage[0]))
    kept = shorter if 2 * shorter < longer else _KEPT_IN * shorter
    return min(guide[0] + kept - carriage[1], 0.0), max(guide[1] - kept - carriage[0], 0.0)


@dataclass(frozen=True, eq=False)
class _Patch:
    """Where two parts bear on each other. The normal points into the second."""

    parts: tuple[int, int]
    normal: Floats
    area: float
    corners: Floats


def section_hints(
    survey: Survey, taken: Collection[int], link: Callable[[int], int]
) -> Iterator[Hint]:
    """Between groups of parts, for which `link` gives a label."""
    between: dict[tuple[int, int], list[_Patch]] = defaultdict(list)
    for pair in survey.pairs:
        one, other = sorted(pair, key=link)
        if link(one) != link(other) and not any(
            part in taken or survey.is_fastener(part) for part in pair
        ):
            contact = survey.contact(one, other)
            rows = zip(contact.normals, contact.areas.tolist(), contact.corners, strict=True)
            between[link(one), link(other)] += (_Patch((one, other), *row) for row in rows)
    for patches in between.values():
        least = _LEAST_WALL * sum(patch.area for patch in patches)
        walls = sorted((patch for patch in patches if patch.area > least), key=lambda p: -p.area)
        tried: list[Floats] = []
        for first, second in combinations(walls[:_MOST_WALLS], 2):
            if abs(first.normal @ second.normal) < _APART:
                way = unit(np.cross(first.normal, second.normal))
                if all(abs(way @ known) < PARALLEL for known in tried):
                    tried.append(way)
                    yield from _along(
                        survey, [w for w in walls if abs(w.normal @ way) < _SQUARE], way
                    )


def _along(survey: Survey, walls: list[_Patch], way: Floats) -> Iterator[Hint]:
    angles = np.sort(np.arctan2(*(frame_about(way)[:2] @ np.array([w.normal for w in walls]).T)))
    widest = np.diff(angles, append=angles[0] + 2 * np.pi).max()
    if widest > _HALF_TURN:
        return
    line, pair, spans = Line(walls[0].corners.mean(axis=0), way), walls[0].parts, []
    for side, sign in enumerate((1, -1)):
        faces = [_face(survey, w.parts[side], sign * w.normal, w.corners, line) for w in walls]
        if len(flat := [face for face in faces if face]) < 2:
            return
        spans.append(tuple(np.median(flat, axis=0).tolist()))
    (guide, long), (carriage, short) = sorted(
        zip(pair, spans, strict=True), key=lambda e: e[1][0] - e[1][1]
    )
    length, wrapped = short[1] - short[0], widest < 2 * np.pi - _HALF_TURN
    said = [words.plain(name) for k in pair for name in survey.pieces[k].part.path[-2:]]
    bought = any(words.bought_noun(name) == "guide" for name in said)
    named = bought or any(map(_GUIDE_WORDS.search, said))
    low, high = survey.span([guide], line)
    first, last = survey.span([carriage], line)
    at_end = min(first - low, high - last) < _FLUSH * length
    if long[1] - long[0] < length * (_LONG if wrapped or named else _LONG_IF_OPEN) or (
        at_end and not bought
    ):
        return  # what sits on the very end of a bar holds it
    lies = "wraps" if wrapped else "lies along"
    why = f"{survey.label(carriage)} {lies} a longer even section of {survey.label(guide)}"
    evidence = (
        weigh(geometry=why, name="they are named as a guide" * named)
        if wrapped or named
        else doubt(why)
    )
    rank = (
        Rank.ROLLERS
        if bought and survey.extent([guide]) > _LONG * survey.extent([carriage])
        else Rank.FIT
    )
    travel, least = staying_on(long, short), length * (_KEPT_IN if named else 1 / 2)
    # It is heard before any peg, since moving it is a sterner test.
    yield Hint(
        rank,
        (guide, carriage),
        "prismatic",
        line,
        "section",
        evidence,
        survey.size + length,
        travel,
        least=least,
    )


def _face(survey: Survey, part: int, normal: Floats, corners: Floats, line: Line) -> Span | None:
    """The stretch of the line that the part's flat face under this patch runs along."""
    piece = survey.pieces[part]
    pose, mesh, middle = piece.part.pose, piece.shape.mesh, corners.mean(axis=0)
    own, point = normal @ pose.rotation, (middle - pose.position) @ pose.rotation
    planes = [s for s in surfaces_of(piece.shape) if s.kind == "plane" and s.axis @ own > PARALLEL]
    plane = min(planes, key=lambda s: abs((point - s.point) @ own), default=None)
    if plane is None or abs((point - plane.point) @ own) > 4 * survey.clearance:
        return None
    heights = line.heights(pose.place(mesh.vertices[mesh.triangles[plane.triangles].ravel()]))
    return float(heights.min()), float(heights.max())


@once_per_shape
def _run(shape: Shape) -> Floats | None:
    """The way along a slender bar, tube or extrusion."""
    mesh = shape.mesh
    for axis in axes_of(shape)[:_MOST_WALLS]:
        sides = np.ptp(mesh.vertices @ frame_about(axis).T, axis=0)
        even = mesh.areas[np.abs(mesh.normals @ axis) < _SQUARE].sum() > _EVEN * mesh.areas.sum()
        if even and sides[2] > _SLENDER * sides[:2].min() and sides[2] > 2 * sides[:2].max():
            return np.asarray(axis)
    return None


def roller_clues(survey: Survey) -> Iterator[Hint | Tie]:
    """Rollers count as part of their carriage, whose slide is the joint."""
    on_rail: dict[int, list[tuple[int, Line]]] = defaultdict(list)
    for pair in survey.pairs:
        for wheel, rail in (pair, pair[::-1]):
            if line := _rolls_on(survey, wheel, rail):
                on_rail[rail].append((wheel, line))
    for rail, wheels in on_rail.items():
        if len({survey.things[wheel] for wheel, _ in wheels}) < _LEAST_ROLLERS:
            continue
        why = weigh(geometry=f"{len(wheels)} rollers run along {survey.label(rail)}")
        for wheel, line in wheels:
            radius = survey.pieces[wheel].form.outer
            travel = staying_on(survey.span([rail], line), (-radius, radius))
            yield Hint(
                Rank.ROLLERS,
                (rail, wheel),
                "prismatic",
                line,
                "rollers",
                why,
                travel=travel,
                least=4 * radius,
            )
            for part in hub_of(survey, wheel):
                yield Tie(Rank.SEAT, (wheel, part))


def hub_of(survey: Survey, wheel: int) -> set[int]:
    """The wheel, with the bearings, spacers and axle within it."""
    piece = survey.pieces[wheel]
    inside = [survey.pieces[part] for part in survey.around([wheel], 0.0)]
    coaxial = (
        own for own in inside if own.form.kind != "other" and own.form.outer <= piece.form.outer
    )
    return {wheel}.union(
        *(
            survey.things[own.number]
            for own in coaxial
            if piece.line.holds(own.line, survey.clearance)
        )
    )


def _rolls_on(survey: Survey, wheel: int, rail: int) -> Line | None:
    """The line of travel, if the rim alone touches the rail, at one side."""
    piece, form = survey.pieces[wheel], survey.pieces[wheel].form
    if (
        survey.roles[wheel] not in ("part", "bearing")
        or form.kind == "other"
        or not form.bore
        or form.length > 2 * form.outer
    ):
        return None
    if (
        survey.extent([rail]) < 2 * _SLENDER * form.outer
        or (own := _run(survey.pieces[rail].shape)) is None
    ):
        return None
    way, points = survey.pieces[rail].part.pose.turn(own), survey.points([wheel])
    if abs(way @ piece.line.axis) > _SQUARE or not survey.is_round([wheel], piece.line):
        return None
    body = survey.scene.bodies[wheel]
    points = np.vstack(
        [points[:: 1 + len(points) // _PROBES], body.world(body.solid.samples[:_PROBES])]
    )
    points = points[signed(survey.scene.bodies[rail], points)[0] > -survey.clearance]
    radii = piece.line.distances(points)
    if not len(points) or radii.min() < _RIM * form.outer:
        return None
    arms = points - piece.line.point - np.outer(piece.line.heights(points), piece.line.axis)
    side = (arms / radii[:, None]).mean(axis=0)
    touching = np.linalg.norm(side) > _ONE_SIDE and abs(side @ way) < 1 - _ONE_SIDE
    return Line(piece.line.at(sum(form.span) / 2), way) if touching else None
