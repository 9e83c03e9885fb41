"""What couples joints: lead screws, meshing teeth and belts."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np
import shapely

from kumitate.geometry.kernels.depth import depths, signed
from kumitate.kinematics.finding.clues import Hint, Rank
from kumitate.kinematics.finding.linkage import Linkage
from kumitate.kinematics.finding.pivots import Journal
from kumitate.kinematics.finding.slides import staying_on
from kumitate.kinematics.finding.survey import Survey
from kumitate.model.arrays import Floats, frame_about
from kumitate.model.hardware import Evidence
from kumitate.recognition.evidence import doubt, weigh
from kumitate.recognition.fits import Barrel
from kumitate.recognition.hardware.revolved import PARALLEL, Line
from kumitate.recognition.probing import spokes
from kumitate.recognition.units import words

_LEAD_SCREW = re.compile(
    r"(lead|ball|drive) ?screw|acme|trapez|(?<![a-z])(tr? ?8|tr ?\d\d|sfu ?\d{4})(?!\d)|丝杆"
)
_STATED_LEAD = re.compile(r"(?:tr? ?\d+ ?[x*] ?|sfu ?\d\d|lead ?)(\d+(?:\.\d+)?)")
_GEAR = re.compile(r"gear|pinion|rack|ritzel|zahn|歯車|齿轮")
_LONG_SCREW = 8  # diameters
_HUB = 2.5  # diameters from an end, within which a bore is a coupling's or a support's
_SAMPLES = 2880
_LEAST_TEETH = 3
_EVEN = 0.12  # by which the spacings of teeth may differ
_MESHING = 0.3  # and the pitches of two that mesh, measured off their pitch lines
_TANGENT = 0.95
_PROBES = 1500


@dataclass(frozen=True, eq=False)
class Drive:
    """A gear or rack mate, with its lines in the world."""

    kind: Literal["gear", "rack"]
    parts: tuple[int, int]
    lines: tuple[Line, Line]
    value: float
    evidence: Evidence


def screw_hints(
    survey: Survey, journals: Sequence[Journal], turned: Sequence[Line]
) -> Iterator[Hint]:
    """Nuts along a long rod that is called a lead screw, or that a motor or a bearing turns."""
    threaded = []
    for thread in (made.thread for made in survey.product.connections if made.thread):
        male, female = survey.scene.index[thread.male], survey.scene.index[thread.female]
        line, radius = Line(np.array(thread.point), np.array(thread.axis)), thread.diameter / 2
        if survey.pieces[male].form.kind == "rod":
            threaded.append(
                Journal(
                    line,
                    Barrel(male, radius, survey.span([male], line)),
                    Barrel(female, radius, thread.span),
                )
            )
    for journal in {own.nodes: own for own in (*journals, *threaded)}.values():
        shaft, hole, across = journal.shaft, journal.hole, 2 * journal.shaft.radius
        piece, line = survey.pieces[shaft.part], journal.centred
        name = words.plain(" ".join(piece.part.path[-2:]) or piece.part.name)
        named, driven = (
            bool(_LEAD_SCREW.search(name)),
            any(own.holds(line, survey.clearance) for own in turned),
        )
        midway = min(hole.span[0] - shaft.span[0], shaft.span[1] - hole.span[1]) > _HUB * across
        nut = "nut" in words.plain(survey.pieces[hole.part].part.name)
        if (
            not ((named or driven) and (midway or nut) and shaft.length > _LONG_SCREW * across)
            or survey.roles[hole.part] == "bearing"
        ):
            continue
        # Sellers also write the length there, as in T8x300.
        stated = [n for n in map(float, _STATED_LEAD.findall(name)) if n < _LONG_SCREW * across]
        helix = piece.form.helix(hollow=False)
        lead = piece.declared.pitch or next(iter(stated), None) or (helix and helix.pitch)
        why = f"{survey.label(hole.part)} is a nut on the lead screw {survey.label(shaft.part)}"
        evidence = (
            weigh(geometry=why) if lead else doubt(f"{why}, whose lead is taken to be its diameter")
        )
        lead = (lead or across) * (-1 if helix and helix.left_handed else 1)
        travel = staying_on(shaft.span, hole.span)
        yield Hint(
            Rank.DRIVE,
            journal.nodes,
            "screw",
            line,
            "thread",
            evidence,
            travel=travel,
            lead=lead,
            needs_loop=not named,
        )


def find_drives(survey: Survey, linkage: Linkage) -> list[Drive]:
    carried: dict[int, list[Hint]] = {}
    between = linkage.between()
    for ends, (hint, *_) in between.items():
        for link in ends if hint.kind in ("revolute", "prismatic") else ():
            carried.setdefault(link, []).append(hint)
    meshes: dict[tuple[int, int], Drive] = {}
    for pair in survey.pairs:
        low, high = sorted(map(linkage.link, pair))
        if (
            low == high
            or (low, high) in meshes
            or (low, high) in between
            or any(map(survey.is_fastener, pair))
        ):
            continue
        options = product(*(carried.get(linkage.link(part), ()) for part in pair))
        # A ring gear's link may have many joints. Its teeth go round the one that fits them best.
        if fits := [own for hints in options if (own := _mesh(survey, pair, hints))]:
            meshes[low, high] = min(fits, key=lambda own: own[0])[1]
    belts = (part for part, role in enumerate(survey.roles) if role == "belt")
    return [
        *meshes.values(),
        *(drive for belt in belts for drive in _belted(survey, linkage, carried, belt)),
    ]


def _near(survey: Survey, part: int, other: int) -> Floats:
    """The part's points that are within a clearance of the other."""
    body = survey.scene.bodies[part]
    points = np.vstack([survey.points([part]), body.world(body.solid.samples)])
    low, high = survey.scene.bounds[other] + [[-survey.clearance], [survey.clearance]]
    points = points[((points > low) & (points < high)).all(axis=1)]
    points = points[:: 1 + len(points) // _PROBES]
    return np.asarray(points[signed(survey.scene.bodies[other], points)[0] > -survey.clearance])


def _velocity(hint: Hint, point: Floats) -> Floats:
    """For a degree of a turn, or a millimetre of a slide."""
    if hint.kind == "prismatic":
        return hint.line.axis
    return np.radians(np.cross(hint.line.axis, point - hint.line.point))


def _pitch(survey: Survey, part: int, hint: Hint, near: Floats) -> float | None:
    """The degrees or millimetres from tooth to tooth, on the path that these points would take."""
    line, parts = hint.line, survey.things[part]
    if hint.kind == "prismatic":
        line = Line(near.mean(axis=0), line.axis)
        places = np.linspace(*survey.span(parts, line), _SAMPLES)
        return _spacing(survey, parts, places, line.point + np.outer(places, line.axis))
    reaches = ((survey.points(parts) - line.point) @ spokes(line).T).max(axis=0)
    if reaches.min() < -survey.extent(parts) / 2:  # the axis is nowhere near it
        return None
    places, ways = np.linspace(0.0, 360.0, _SAMPLES, endpoint=False), spokes(line, _SAMPLES)
    centre, radius = line.at(float(line.heights(near).mean())), line.distances(near).mean()
    # The points may lie at the very tips of the teeth, or at their roots.
    for shift in (0.0, survey.clearance / 2, -survey.clearance / 2):
        if spacing := _spacing(survey, parts, places, centre + (radius + shift) * ways):
            return 360 / round(360 / spacing)
    return None


def _spacing(survey: Survey, parts: Collection[int], places: Floats, path: Floats) -> float | None:
    """Between the places at which the path enters material, if most of those are evenly spaced."""
    sunk = np.max([depths(survey.scene.bodies[own], path)[0] for own in parts], axis=0)
    spacings = np.diff(places[1:][(sunk[1:] > 0) & (sunk[:-1] <= 0)])
    if len(spacings) < _LEAST_TEETH or sunk.max() < survey.scene.tolerance:  # facets are no teeth
        return None
    even = spacings[np.abs(spacings / np.median(spacings) - 1) < _EVEN]
    return float(even.mean()) if len(even) >= max(_LEAST_TEETH, len(spacings) / 2) else None


def _mesh(
    survey: Survey, pair: tuple[int, int], hints: Sequence[Hint]
) -> tuple[float, Drive] | None:
    """With how badly the two pitches agree."""
    if all(hint.kind == "prismatic" for hint in hints):
        return None
    near = np.vstack([_near(survey, *pair), _near(survey, *pair[::-1])])
    if not len(near):
        return None
    velocities = [_velocity(hint, near.mean(axis=0)) for hint in hints]
    speeds = [float(np.linalg.norm(own)) for own in velocities]
    # Where teeth meet, both go the same way.
    if abs(velocities[0] @ velocities[1]) <= _TANGENT * speeds[0] * speeds[1]:
        return None
    one, other = (_pitch(survey, part, hint, near) for part, hint in zip(pair, hints, strict=True))
    names = " and ".join(map(survey.label, pair))
    misfit = abs(math.log(one * speeds[0] / (other * speeds[1]))) if one and other else _MESHING
    if one and other and misfit < _MESHING:
        ratio, evidence = other / one, weigh(geometry=f"the teeth of {names} mesh")
    elif all(_GEAR.search(words.plain(survey.pieces[part].part.name)) for part in pair) and not (
        one or other
    ):
        ratio, evidence = (
            speeds[0] / speeds[1],
            doubt(f"{names} roll on each other, and are named as gears"),
        )
    else:
        return None
    return misfit, _coupled(
        pair, hints, math.copysign(ratio, velocities[0] @ velocities[1]), evidence
    )


def _coupled(
    parts: Sequence[int], hints: Sequence[Hint], factor: float, evidence: Evidence
) -> Drive:
    """The second moves by `factor` times the first."""
    if hints[0].kind == "prismatic":
        return _coupled(parts[::-1], hints[::-1], 1 / factor, evidence)
    lines = hints[0].line, hints[1].line
    if hints[1].kind == "prismatic":
        return Drive("rack", (parts[1], parts[0]), lines[::-1], -math.degrees(factor), evidence)
    return Drive("gear", (parts[0], parts[1]), lines, -factor, evidence)


def _belted(
    survey: Survey, linkage: Linkage, carried: dict[int, list[Hint]], belt: int
) -> Iterator[Drive]:
    """The wheels that it runs over on one frame, and a carriage on that frame that grips it."""
    riders: dict[int, tuple[int, Hint, Floats]] = {}
    for part in sorted(survey.close[belt] - survey.passive, key=lambda k: -survey.pieces[k].volume):
        link, near = linkage.link(part), _near(survey, part, belt)
        for hint in carried.get(link, ()) if len(near) else ():
            wheel = hint.kind == "revolute" and survey.is_round([part], hint.line)
            if wheel or (hint.kind == "prismatic" and linkage.ends(hint)[1] == link):
                riders.setdefault(link, (part, hint, near))
    wheels = [own for own in riders.values() if own[1].kind == "revolute"]
    if not wheels:
        return
    first, leader, grip = min(wheels, key=lambda own: own[1].rank)
    frame = set(linkage.ends(leader)) - {linkage.link(first)}
    axis, evidence = leader.line.axis, weigh(geometry=f"the belt {survey.label(belt)} joins them")
    rate, teeth = _rim(survey, belt, first, leader, grip, axis)
    for part, hint, near in riders.values():
        if part == first or frame.isdisjoint(linkage.ends(hint)):
            continue
        if hint.kind == "prismatic":
            # The strand that it grips runs on from the side of the wheel that it lies on.
            way = _velocity(leader, near.mean(axis=0)) @ hint.line.axis
            if abs(hint.line.axis @ axis) < 1 - PARALLEL and way:
                yield _coupled((first, part), (leader, hint), math.copysign(rate, way), evidence)
        elif abs(hint.line.axis @ axis) > PARALLEL:
            own, pitch = _rim(survey, belt, part, hint, near, axis)
            factor = math.copysign(pitch / teeth, rate * own) if pitch and teeth else rate / own
            yield _coupled((first, part), (leader, hint), factor, evidence)


def _rim(
    survey: Survey, belt: int, wheel: int, hint: Hint, near: Floats, axis: Floats
) -> tuple[float, float | None]:
    """How far the belt runs round `axis` in a degree of the wheel, and its teeth's pitch."""
    frame, body = frame_about(axis)[:2], survey.scene.bodies[belt]
    flat = shapely.polygons((survey.points([belt]) @ frame.T)[body.solid.mesh.triangles])
    band = shapely.union_all(flat[shapely.area(flat) > 0])
    outlines = shapely.polygons(shapely.get_exterior_ring(shapely.get_parts(band)))
    closed = shapely.area(outlines).sum() > 2 * band.area
    loop = shapely.union_all(outlines) if closed else band.convex_hull
    inside = shapely.contains_xy(loop, *(frame @ hint.line.point))
    gripped = _near(survey, belt, wheel)
    radius = float(np.median(hint.line.distances(gripped if len(gripped) else near)))
    rate = math.radians(radius) * np.sign(hint.line.axis @ axis) * (1 if inside else -1)
    return float(rate), _pitch(survey, wheel, hint, near)
